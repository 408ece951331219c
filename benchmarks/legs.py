"""Prints the tables of docs/legs.md.

usage: legs.py [FOLDER]

FOLDER is as for accuracy.py.
"""

import os
import statistics
import time
from collections.abc import Callable
from dataclasses import replace

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from real_recordings import people, score

from emg_core.layout import Layout
from emg_core.recording import Recording, join_blocks, split_blocks
from emg_features.stream import FeatureStream
from emg_sim.walker.course import ROUTE, Body
from emg_sim.walker.sensors import simulate_walker
from intent_decoder.decoder import IntentDecoder
from intent_decoder.labelling.labeller import label_recording
from intent_decoder.labelling.settings import LabelSettings
from myograph.api import evaluate, train

WALKERS = 10
THREE_MODES = (("stand", 2), ("walk", 5), ("stair_ascent", 2), ("walk", 2))


def real() -> None:
    print(
        "| preset | "
        + " | ".join(f"person {n + 1}" for n in range(len(people("legs"))))
        + " | mean |\n"
        + "|---" * 4
        + "|"
    )
    for preset in ("hudgins", "covariance", "leg"):
        scores = [score(train("intent", [person.train], preset=preset), person) for person in people("legs")]
        print(f"| `{preset}` | {' | '.join(f'{its:.1f}%' for its in (*scores, np.mean(scores)))} |")
    found = [evaluate(train("intent", [person.train], preset="leg"), [person.test]) for person in people("legs")]
    print(f"\nsteady states {np.mean([its['steady_accuracy'] for its in found]):.1%}, {_transitions(found)}\n")


def _transitions(found: list[dict]) -> str:
    changes = [change for its in found for change in its["transitions"]]
    times_s = [change["prediction_s"] for change in changes if not change["missed"]]
    return f"{len(changes) - len(times_s)} of {len(changes)} | {min(times_s):+.2f} to {max(times_s):+.2f} s"


def without(recording: Recording, prefix: str) -> Recording:
    kept = [column for column, name in enumerate(recording.layout.names) if not name.startswith(prefix)]
    layout, block = Layout(tuple(recording.layout.channels[c] for c in kept), 1000), join_blocks(list(recording))
    block = replace(block, layout=layout, samples=block.samples.take(kept, axis=1))
    return replace(recording, layout=layout, read=[block].copy)


def simulated() -> None:
    print("| phases from | labels right | steady states | missed transitions | prediction time |\n" + "|---" * 5 + "|")
    for source, unused in (("force", "gyro"), ("gyroscope", "force")):
        shares, found = [], []
        for seed in range(WALKERS):
            body = Body(*np.random.default_rng(seed).uniform((0.95, 0.5, 0.85, 30, 500), (1.4, 0.72, 1.1, 44, 1000)))
            first, second = (without(simulate_walker("walk", seed + n, 120, body), unused) for n in (0, WALKERS))
            labelled, _ = label_recording(first, LabelSettings(ROUTE, repeat=True))
            shares.append(np.mean(next(iter(labelled)).labels == next(iter(first)).labels))
            found.append(evaluate(train("intent", [labelled], preset="leg"), [second]))
        steady = np.mean([its["steady_accuracy"] for its in found])
        print(f"| {source} | {np.mean(shares):.1%} | {steady:.1%} | {_transitions(found)} |")


def _seconds(work: Callable[[], object]) -> float:
    start_s = time.perf_counter()
    work()
    return time.perf_counter() - start_s


def speed() -> None:
    """7 EMG channels and the load cell, in turns with the preset hudgins."""
    six_hundred = without(simulate_walker("walk", 0, 0.16 + 599 * 0.02, course=THREE_MODES), "gyro")
    training, walk = (without(simulate_walker("walk", seed, 60), "gyro") for seed in (1, 2))
    times_s: dict[str, list[tuple[float, float]]] = {"leg": [], "hudgins": []}
    for _ in range(7):
        for preset, rounds in times_s.items():
            model = train("intent", [training], preset=preset)
            stream, decoder = FeatureStream(model), IntentDecoder(model)
            steps = split_blocks(walk, model.layout.samples_in(model.features["step_s"]))
            each_s = [_seconds(lambda: [decoder.decode(its) for its in stream.push(step)]) for step in steps]  # noqa: B023
            rounds.append((statistics.median(each_s), _seconds(lambda: train("intent", [six_hundred], preset=preset))))  # noqa: B023
    print("\n| | `leg` | `hudgins` | ratio |\n|---|---|---|---|")
    for title, leg_s, classic_s in zip(
        ("one decision", "training"), *np.median(list(times_s.values()), axis=1), strict=True
    ):
        print(f"| {title} | {1e3 * leg_s:.2g} ms | {1e3 * classic_s:.2g} ms | {leg_s / classic_s:.1f} |")


if __name__ == "__main__":
    real()
    simulated()
    speed()
