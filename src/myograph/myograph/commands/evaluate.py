"""myograph evaluate"""

import json
from argparse import Namespace

from emg_core.model import load_model
from myograph.commands._reading import reading
from myograph.commands._text_table import print_table
from myograph.evaluation import evaluate


def run(arguments: Namespace) -> None:
    model = load_model(arguments.model)
    with reading(arguments, arguments.files) as recordings:
        scores = evaluate(model, recordings)
    if arguments.json:
        print(json.dumps(scores, indent=2))
        return
    if scores["simulated"]:
        print("SIMULATED EMG: these figures say nothing about a real person.")
    if model.kind == "intent":
        print(
            f"accuracy {scores['accuracy']:.1%} ({scores['smoothed_accuracy']:.1%} smoothed) "
            f"over {scores['decisions']} decisions\n"
        )
        print_table(("class", "recall"), [(name, f"{recall:.1%}") for name, recall in scores["recall"].items()])
    else:
        print(f"R² {_r2(scores['r2'])} over {scores['decisions']} estimates\n")
        rows = [(axis, _r2(s["r2"]), f"{1e3 * s['rms_error_m']:.1f} mm") for axis, s in scores["axes"].items()]
        print_table(("axis", "R²", "RMS error"), rows)


def _r2(value: float | None) -> str:
    return "undefined (no motion)" if value is None else f"{value:.3f}"
