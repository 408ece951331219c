"""Prints the accuracy table of docs/decoders.md.

usage: accuracy.py [FOLDER]

FOLDER holds score.py and data/SET/PERSON/{train,test}.csv.gz; the default is ../shared.
"""

import runpy
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from myograph.api import decode, open_recording, train

SETS = {"3dc": "intent", "myo": "intent", "shift": "intent", "legs": "intent", "shoulder": "trajectory"}


def main(folder: Path) -> None:
    scorer = runpy.run_path(str(folder / "score.py"))
    print("| set | people | mean | lowest | highest |\n|---|---|---|---|---|")
    for name, kind in SETS.items():
        score, form = (scorer["accuracy"], "{:.1f}%") if kind == "intent" else (scorer["r_squared"], "R² {:.3f}")
        scores = []
        for person in sorted((folder / "data" / name).iterdir()):
            model = train(kind, [open_recording(person / "train.csv.gz")])
            decoded = pd.DataFrame(decode(model, open_recording(person / "test.csv.gz"))).astype({"trial": int})
            scores.append(score(pd.read_csv(person / "test.csv.gz"), decoded))
        figures = " | ".join(form.format(summary(scores)) for summary in (np.mean, np.min, np.max))
        print(f"| `{name}` | {len(scores)} | {figures} |", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).resolve().parents[2] / "shared")
