"""The public recordings and their scorer, from the folder that the command line names; ../shared by default."""

import functools
import runpy
import sys
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from emg_core.model import Model
from emg_core.recording import Block, Recording, join_blocks
from emg_features.training_set import read_all
from myograph.api import MyographWarning, decode, open_recording

FOLDER = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).resolve().parents[2] / "shared"
SCORER = runpy.run_path(str(FOLDER / "score.py"))
warnings.simplefilter("ignore", MyographWarning)


@dataclass(frozen=True)
class Person:
    train: Recording
    test: Recording
    truth: pd.DataFrame


@functools.cache
def people(name: str) -> list[Person]:
    return [
        Person(
            *read_all([open_recording(folder / f"{part}.csv.gz") for part in ("train", "test")]),
            pd.read_csv(folder / "test.csv.gz"),
        )
        for folder in sorted((FOLDER / "data" / name).iterdir())
    ]


def trials(recording: Recording) -> Iterator[Block]:
    blocks = list(recording)
    for name in dict.fromkeys(block.trial for block in blocks):
        yield join_blocks([block for block in blocks if block.trial == name])


def decoded(model: Model, recording: Recording) -> pd.DataFrame:
    return pd.DataFrame(decode(model, recording)).astype({"trial": int})


def score_rows(person: Person, rows: pd.DataFrame) -> float:
    """Accuracy in percent, or R²."""
    return SCORER["accuracy" if "raw_class" in rows else "r_squared"](person.truth, rows)


def score(model: Model, person: Person) -> float:
    return score_rows(person, decoded(model, person.test))
