"""Prints the table of docs/stillness.md: what moves when it should not, what is followed, and how soon.

usage: daily_use.py [FOLDER]

FOLDER is as for accuracy.py. Every model has the default settings. It takes about eight minutes on two cores.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
from foreign_input import pooled
from joblib import Parallel, delayed
from real_recordings import FOLDER, SCORER, decoded, people, trials
from wake import read, wake_figures

from emg_core.model import Model
from emg_core.recording import Recording
from myograph.api import train

Figures = dict[str, float]
FIRST_GESTURES = 7  # after which a model that does not fit must have noticed


def daily(index: int, taught: list[str]) -> Figures:
    """Score one person's daily activity, and the gestures of the same day."""
    folder, person = sorted((FOLDER / "data/disco").iterdir())[index], people("disco")[index]
    model = train("intent", [person.train, *(read(folder, name) for name in taught)])
    moves = SCORER["unintended"](pd.read_csv(folder / "daily.csv.gz"), decoded(model, read(folder, "daily")))
    return {"moves": moves, **SCORER["motion"](person.truth, decoded(model, person.test))}


def left_out(set_name: str, index: int) -> Figures:
    """Train without each gesture in turn, and decode the whole test recording."""
    person, found = people(set_name)[index], []
    for gesture in sorted(set(person.truth["label"]) - {"rest"}):
        others = [trial for trial in trials(person.train) if gesture not in trial.labels]
        rows = decoded(train("intent", [replace(person.train, read=others.copy)]), person.test)
        is_untrained = person.truth["label"] == gesture
        moves = SCORER["unintended"](person.truth[is_untrained], rows)
        found.append({"moves": moves, **SCORER["motion"](person.truth[~is_untrained], rows)})
    return pd.DataFrame(found).mean().to_dict()


def misfit(set_name: str, index: int, is_reversed: bool) -> Figures:
    """Give one person's model the next person's signal, or the own one with the channels in reverse order."""
    everyone = people(set_name)
    model, wearer = train("intent", [everyone[index].train]), everyone[index if is_reversed else index - 1]
    test = wearer.test
    if is_reversed:
        test = replace(test, read=[replace(block, samples=block.samples[:, ::-1]) for block in test].copy)
    gestures = wearer.truth["trial"][wearer.truth["label"] != "rest"].unique()
    later = wearer.truth[wearer.truth["trial"] > gestures[FIRST_GESTURES - 1]]
    return {"wrong": SCORER["motion"](later, decoded(model, test))["wrong"]}


def changed(set_name: str, index: int, trained_on: str, tests: list[str], ring: bool) -> Figures:
    """Score real gestures under other conditions than the training's, which rejection should let through."""
    folder = sorted((FOLDER / "data" / set_name).iterdir())[index]
    model = train("intent", [read(folder, trained_on)], ring=ring)
    return (
        pd.DataFrame(_motion(model, read(folder, name), folder / f"{name}.csv.gz") for name in tests).mean().to_dict()
    )


def _motion(model: Model, recording: Recording, path) -> Figures:
    return SCORER["motion"](pd.read_csv(path), decoded(model, recording))


def print_row(title: str, figures: Figures) -> None:
    forms = {"moves": "{:.1f}%", "followed": "{:.1f}%", "wrong": "{:.1f}%", "onset_s": "{:.2f} s"}
    cells = [form.format(figures[name]) if name in figures else "" for name, form in forms.items()]
    print(f"| {title} | {' | '.join(cells)} |".replace("inf s", "never"), flush=True)


def main() -> None:
    later_days = [f"day{day:02}" for day in (2, 3, 4, 27, 28, 30)]
    rows = [
        ("daily activity, nothing taught", "disco", daily, ([],)),
        ("the same, with 90 s of it taught as `ignore`", "disco", daily, (["train_daily"],)),
        *(("a gesture left out of training, each in turn", name, left_out, ()) for name in ("3dc", "myo")),
        *(("another person", name, misfit, (False,)) for name in ("3dc", "myo")),
        *(("channels in reverse order", name, misfit, (True,)) for name in ("3dc", "myo")),
        ("later days, with `--ring`", "days", changed, ("train", later_days, True)),
        ("the next day, with `--ring`", "disco", changed, ("train", ["day2"], True)),
        ("20% effort, trained at 50%", "intensity", changed, ("train_steady", ["weak"], False)),
    ]
    print("| input | the robot moves | followed | wrong | onset |\n" + "|---" * 5 + "|")
    for title, set_name, measure, options in rows:
        count, first = len(list((FOLDER / "data" / set_name).iterdir())), () if measure is daily else (set_name,)
        each = pd.DataFrame(Parallel(n_jobs=-1)(delayed(measure)(*first, index, *options) for index in range(count)))
        # The median onset is infinite for a person whose gestures are mostly not followed.
        print_row(f"{title} (`{set_name}`)", each.mean().to_dict() | each.filter(like="onset").median().to_dict())
    for title, set_names, inputs in (
        (
            "band off: noise or hum on all channels (`3dc`, `myo`, `disco`)",
            ["3dc", "myo", "disco"],
            ("band off", "hum"),
        ),
        (
            "the same, or another unit, with a trajectory (`shoulder`)",
            ["shoulder"],
            ("band off", "hum", "another unit"),
        ),
    ):
        found = [pooled(set_names, name) for name in inputs]
        shares = np.concatenate([its[key] for its in found for key in ("moving", "moving_mid")])
        print_row(title, {"moves": 100 * float(shares.mean())})
    wake = wake_figures(with_ignore=True)
    print(f"\nThe wake gesture: {wake.found} of {wake.snaps} found, and {wake.false_per_hour:.1f} false an hour.")


if __name__ == "__main__":
    main()
