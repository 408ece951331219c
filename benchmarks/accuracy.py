"""Prints the accuracy tables of docs/intent.md and docs/trajectory.md.

usage: accuracy.py [FOLDER]

FOLDER holds score.py and data/SET/PERSON/{train,test}.csv.gz; the default is ../shared.
"""

from dataclasses import replace

import numpy as np
from real_recordings import people, score, trials
from scipy import signal

from emg_core.recording import Recording
from myograph.api import evaluate, train

INTENT_ROWS = (
    ("3dc", {}),
    ("myo", {}),
    ("myo", {"ring": True}),
    ("shift", {}),
    ("shift", {"ring": True}),
    ("legs", {}),
    *((name, {"preset": "hudgins"}) for name in ("3dc", "myo", "shift", "legs")),
)


def flags(options: dict) -> str:
    return " ".join(f"`--{name}`" if value is True else f"`--{name} {value}`" for name, value in options.items())


def notched(recording: Recording) -> Recording:
    """Without 100 Hz, where the set has interference that may give the position away."""
    notch = signal.iirnotch(100, 30, recording.layout.rate_hz)
    blocks = [replace(trial, samples=signal.filtfilt(*notch, trial.samples, axis=0)) for trial in trials(recording)]
    return replace(recording, read=blocks.copy)


def main() -> None:
    print("| set | options | people | mean | lowest | highest | rejected | wrong motions |\n" + "|---" * 8 + "|")
    for name, options in INTENT_ROWS:
        scores, safety = [], []
        for person in people(name):
            model = train("intent", [person.train], **options)
            scores.append(score(model, person))
            found = evaluate(model, [person.test])
            safety.append((found["rejected"], found["wrong_motion"]))
        figures = [f"{summary(scores):.1f}%" for summary in (np.mean, np.min, np.max)]
        figures += [f"{share:.1%}" for share in np.mean(safety, axis=0)]
        print(f"| `{name}` | {flags(options)} | {len(scores)} | {' | '.join(figures)} |", flush=True)

    print(
        "\n| decoder | R² | truth in the 95% region | deviation / RMS error | jerk / unfiltered |\n" + "|---" * 5 + "|"
    )
    (person,) = people("shoulder")
    without_100_hz = replace(person, train=notched(person.train), test=notched(person.test))
    for title, its, preset in (
        ("default", person, None),
        ("default, 100 Hz notched out", without_100_hz, None),
        ("`--preset mlr`", person, "mlr"),
    ):
        model = train("trajectory", [its.train], preset=preset)
        found = evaluate(model, [its.test])
        ratios = [axis["deviation_m"] / axis["rms_error_m"] for axis in found["axes"].values()]
        print(
            f"| {title} | {score(model, its):.3f} | {found['coverage']:.0%} | {min(ratios):.2f} to {max(ratios):.2f} | "
            f"1/{model.measured['jerk_reduction']:.0f} |"
        )


if __name__ == "__main__":
    main()
