"""Decisions and imports, against LibEMG. The two sides take turns."""

import json
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from subjects import NAMES, recording, trained

from emg_core.model import Model
from emg_core.recording import Block, Recording
from emg_features.stream import FeatureStream
from intent_decoder.decoder import IntentDecoder
from myograph.api import decode_columns

SIZES = ((8, 200, 1000), (16, 200, 1000), (64, 400, 2000))  # channels, samples in a window, rate
STEP_S = 0.025
IMPORTED = "myograph.api"  # every algorithm, for training and for decoding
_PEER_ENVIRONMENT = {
    name: value
    for name, value in os.environ.items()
    if name not in ("LD_LIBRARY_PATH", "PYTHONPATH", "_ROS_WHEELS_BOOTSTRAP_COMPLETE")
}


@dataclass(frozen=True)
class Pair:
    measure: str
    against: str
    ours: float
    theirs: float
    unit: str
    must: float  # the highest share of theirs


def time_each(model: Model, blocks: Iterable[Block]) -> tuple[float, list[str]]:
    """The median time from a block of new samples to its decision, and the classes."""
    stream, decoder, times_s, decided = FeatureStream(model), IntentDecoder(model), [], []
    for block in blocks:
        start_s = time.perf_counter()
        decisions = [decoder.decode(batch) for batch in stream.push(block)]
        if decisions:
            times_s.append(time.perf_counter() - start_s)
            decided += [name for rows in decisions for name in rows.columns["raw_class"]]
    return statistics.median(times_s), decided


def steps_of(subject: Recording, step: int) -> list[Block]:
    return [block.cut(start, start + step) for block in subject for start in range(0, len(block), step)]


def _time_all(model: Model, subject: Recording) -> tuple[float, list[str]]:
    start_s = time.perf_counter()
    columns = decode_columns(model, subject)
    return time.perf_counter() - start_s, columns["raw_class"].tolist()


def decision_pairs(peer_python: str) -> Iterator[Pair]:
    command = [peer_python, str(Path(__file__).with_name("libemg_side.py"))]
    with subprocess.Popen(command, stdin=-1, stdout=-1, text=True, env=_PEER_ENVIRONMENT) as peer:

        def in_turns(rounds: int, ours: Callable[[], tuple[float, list[str]]], *job: object) -> tuple[float, float]:
            times_s = []
            for _ in range(rounds):
                print(json.dumps(job), file=peer.stdin, flush=True)
                answer = next(line for line in peer.stdout if line.startswith("result "))
                (their_s, theirs), (our_s, decided) = json.loads(answer.removeprefix("result ")), ours()
                assert np.mean(NAMES[theirs] == decided) > 0.9, "the two sides do not decide alike"
                times_s.append((our_s, their_s))
            return tuple(np.median(times_s, axis=0).tolist())

        for job, count, rounds in (("one_by_one", 400, 15), ("offline", 10_000, 5)):
            for channels, window, rate_hz in SIZES:
                step = round(STEP_S * rate_hz)
                # LibEMG's decision has no filter, health or vote.
                same_work = {"window_s": window / rate_hz, "highpass_hz": 0, "detect_faults": False}
                training = recording(channels, rate_hz, 140 * window, 10 * window, seed=0)
                model = trained(training, "hudgins", same_work, {"votes": 1})
                subject = recording(channels, rate_hz, window + (count - 1) * step, 10 * window, seed=1)
                if job == "offline":
                    ours = lambda model=model, subject=subject: _time_all(model, subject)  # noqa: E731
                    title, scale, unit, must = "10,000 of them offline", 1e3, "ms", 1 / 10
                else:
                    ours = lambda model=model, blocks=steps_of(subject, step): time_each(model, blocks)  # noqa: B008, E731
                    title, scale, unit, must = "one Hudgins + LDA decision", 1e6, "µs", 1 / 3
                our_s, their_s = in_turns(rounds, ours, job, channels, window, step, count)
                yield Pair(f"{title}, {channels}×{window}", "LibEMG", scale * our_s, scale * their_s, unit, must)

        model = trained(recording(10, 1000, 35_000, 2500, seed=0), None)
        blocks = steps_of(recording(10, 1000, 250 + 699 * 25, 2500, seed=1), 25)
        our_s, their_s = in_turns(15, lambda: time_each(model, blocks), "one_by_one", 10, 250, 25, 700)
        title = "one default decision, 10×250, with filter and health"
        yield Pair(title, "LibEMG's Hudgins + LDA", 1e6 * our_s, 1e6 * their_s, "µs", 1)

        subject = recording(10, 1000, 250 + 9999 * 25, 2500, seed=1)
        our_s, their_s = in_turns(5, lambda: _time_all(model, subject), "offline", 10, 250, 25, 10_000)
        title = "10,000 default decisions offline, 10×250"
        yield Pair(title, "LibEMG's Hudgins + LDA", 1e3 * our_s, 1e3 * their_s, "ms", 2.5)


def import_pairs(peer_python: str) -> Iterator[Pair]:
    def cost(python: str, module: str, environment: dict[str, str] | None) -> list[float]:
        script = (
            f"import time; start = time.perf_counter(); import {module}; "
            "print(time.perf_counter() - start, open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
        )
        done = subprocess.run([python, "-c", script], capture_output=True, text=True, check=True, env=environment)
        return [float(word) for word in done.stdout.split()[-2:]]

    rounds = [(cost(sys.executable, IMPORTED, None), cost(peer_python, "libemg", _PEER_ENVIRONMENT)) for _ in range(5)]
    (our_s, our_kb), (their_s, their_kb) = np.median(rounds, axis=0).tolist()
    yield Pair(f"`import {IMPORTED}`, time", "`import libemg`", 1e3 * our_s, 1e3 * their_s, "ms", 1 / 5)
    yield Pair(f"`import {IMPORTED}`, memory", "`import libemg`", our_kb / 1024, their_kb / 1024, "MB", 1 / 5)
