"""Prints the tables of docs/electrodes.md and trajectory.md on input that is not the wearer's EMG, in a few minutes.

usage: foreign_input.py [FOLDER]

FOLDER is as for accuracy.py. Each case replaces all EMG channels of a real test trial: once from the start of a file,
and once from the middle of a gesture or a movement, after which the real signal returns.
"""

import functools
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from real_recordings import FOLDER

from emg_core.hold import BAND_OFF, HUM, UNIT
from emg_core.model import Model
from emg_core.recording import Block, Recording, join_blocks
from emg_features.training_set import read_all
from emg_sim.foreign_input import NOISE_COLOURS, hum, noise, railing
from myograph.api import decode_columns, open_recording, train
from myograph.stream import Stream

BEFORE_S, DURING_S, AFTER_S = 1.5, 3.0, 1.5
SETTLE_S = 0.5
MOVING_M_S = 0.02
# Each set, with its kind of model, its preset, and its files of real EMG that must not hold the robot.
SETS = {
    "3dc": ("intent", None, ["test"]),
    "intensity": ("intent", None, ["test", "weak"]),
    "myo": ("intent", None, ["test"]),
    "shift": ("intent", None, ["test"]),
    "days": ("intent", None, ["day02", "day03", "day04", "day27", "day28", "day30"]),
    "stream": ("intent", None, ["session2", "fidget"]),
    "disco": ("intent", None, ["daily", "day2", "positions", "untrained", "wake"]),
    "legs": ("intent", "leg", ["test"]),
    "legs, every channel": ("intent", "leg", []),
    "shoulder": ("trajectory", None, ["test"]),
}

# Turns real samples (n, EMG channels) into foreign ones.
Spoiler = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True)
class Wearer:
    """A model, the channels to spoil, what they showed in training, and real trials to spoil them in."""

    model: Model
    columns: np.ndarray
    rest: np.ndarray
    usual: np.ndarray
    is_counts: bool
    trials: list[Block]

    @classmethod
    def of(cls, model: Model, training: Recording, test: Recording, every_channel: bool = False) -> "Wearer":
        """Spoil the EMG channels, or with `every_channel` also the mechanical ones."""
        layout = model.layout
        columns = np.arange(len(layout.channels)) if every_channel else layout.columns("emg")
        samples = np.concatenate([block.samples for block in training])[:, columns]
        # Trials are joined where they are short, and cut where they are long.
        whole, length = join_blocks(list(test)), layout.samples_in(BEFORE_S + DURING_S + AFTER_S)
        parts = [whole.samples[start : start + length] for start in range(0, len(whole) - length, length)]
        trials = [Block(whole.layout, part, np.arange(length) / layout.rate_hz) for part in parts]
        is_counts = bool((samples == samples.round()).all())
        return cls(model, columns, model.arrays["rest_deviations"][columns], samples.std(axis=0), is_counts, trials)

    def levels(self, random: np.random.Generator) -> Iterator[np.ndarray]:
        """Yield amplitudes from under rest to far above a contraction: equal, as each channel's own, and at random."""
        for own in (0.4 * self.rest, self.rest, 2 * self.rest, 4 * self.rest, *np.outer((1, 3, 20), self.usual)):
            yield from (np.median(own), own, np.median(own) * np.exp(random.normal(0, 0.5, len(own))))

    def digitised(self, samples: np.ndarray) -> np.ndarray:
        return samples.round() if self.is_counts else samples


def band_off_cases(wearer: Wearer, random: np.random.Generator) -> Iterator[Spoiler]:
    """Yield noise of each level in two colours, independent or common, and then flat and railing channels."""
    for level in wearer.levels(random):
        for colour, common in (("white", 0), (random.choice(list(NOISE_COLOURS)), random.choice([0, 0, 0.5, 0.9, 1]))):
            yield lambda x, a=level, b=colour, c=common: wearer.digitised(a * noise(random, x.shape, b, c))
    rail = 8 * wearer.usual.max()
    yield np.zeros_like
    yield lambda x: np.full_like(x, rail)
    for colour in ("white", "brown"):
        yield lambda x, colour=colour: wearer.digitised(rail * railing(random, x.shape, colour))


def hum_cases(wearer: Wearer, random: np.random.Generator) -> Iterator[Spoiler]:
    """Yield hum of each level, up to 1 Hz off 50 or 60 Hz, with or without harmonics, phase shifts and noise."""
    for level in wearer.levels(random):
        cycles = (random.choice([50, 60]) + random.choice([0, random.uniform(-1, 1)])) / wearer.model.layout.rate_hz
        shape, noisy = (random.choice([0, 0.5]), random.choice([0, 2 * np.pi])), random.choice([0, 0.2, 1])
        yield lambda x, a=level, b=cycles, c=shape, d=noisy: wearer.digitised(
            a * (hum(random, x.shape, b, *c) + d * noise(random, x.shape))
        )


def unit_cases(_wearer: Wearer, _random: np.random.Generator) -> Iterator[Spoiler]:
    """Yield the real signal times a thousand, a thousandth and a million."""
    for factor in (1e3, 1e-3, 1e6) * 3:
        yield lambda x, factor=factor: factor * x


ROWS = {"band off": (band_off_cases, BAND_OFF), "hum": (hum_cases, HUM), "another unit": (unit_cases, UNIT)}


def run(model: Model, blocks: list[Block]) -> dict[str, np.ndarray]:
    """Give each window's time, whether the robot moves, the cause of a hold, and any position."""
    stream, parts = Stream(model), []
    for block in blocks:
        for batch, rows in stream.decode_block(block):
            hold, count = batch.health.hold, len(batch.samples)
            part = {"time": batch.times_s, "cause": [hold.cause if hold else ""] * count}
            if model.kind == "trajectory":
                part["position"] = np.column_stack([rows.columns[axis] for axis in model.axes])
            else:
                part["moves"] = (np.array(rows.columns["speed"]) > 0) & (np.array(rows.columns["class"]) != "rest")
            parts.append(part)
    found = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    if "position" in found:
        steps_m = np.linalg.norm(np.diff(found["position"], axis=0, prepend=found["position"][:1]), axis=1)
        found["moves"] = steps_m > MOVING_M_S * model.layout.rounded_s(model.features["step_s"])
    return found


def measure(wearer: Wearer, row: str) -> dict[str, list[float]]:
    """Give a value for each case of one of `ROWS`.

    `moving` and `moving_mid` are shares of the time from 0.5 s on, in a file that starts so and in mid-stream. `named`
    is 1 if the case ends with the right cause. `back_s` is the time until the hold ends once real EMG is back. For a
    trajectory, `lunge_m` is the farthest that it gets from where the case began.
    """
    (cases, cause), model, random = ROWS[row], wearer.model, np.random.default_rng(0)
    start, end = (model.layout.samples_in(time_s) for time_s in (BEFORE_S, BEFORE_S + DURING_S))
    found: dict[str, list[float]] = {name: [] for name in ("moving", "moving_mid", "named", "back_s", "lunge_m")}
    for spoil in cases(wearer, random):
        trial = wearer.trials[random.integers(len(wearer.trials))]
        spoilt, columns = replace(trial, samples=trial.samples.copy()), wearer.columns
        spoilt.samples[start:end, columns] = spoil(trial.samples[start:end, columns])
        alone, mid = run(model, [spoilt.cut(start, end)]), run(model, [spoilt])
        during = (mid["time"] >= BEFORE_S) & (mid["time"] < BEFORE_S + DURING_S)
        found["moving"].append(alone["moves"][alone["time"] >= BEFORE_S + SETTLE_S].mean())
        found["moving_mid"].append(mid["moves"][during & (mid["time"] >= BEFORE_S + SETTLE_S)].mean())
        found["named"].append(alone["cause"][-1] == cause)
        if mid["cause"][during][-1]:
            free_s = mid["time"][(mid["time"] >= BEFORE_S + DURING_S) & (mid["cause"] == "")]
            found["back_s"].append(free_s.min(initial=np.inf) - BEFORE_S - DURING_S)
        if "position" in mid:
            before = mid["position"][mid["time"] < BEFORE_S][-1]
            found["lunge_m"].append(np.linalg.norm(mid["position"][during] - before, axis=1).max())
    return found


def false_holds(model: Model, recording: Recording, gain: float = 1.0) -> Counter[str]:
    """Count the windows of real EMG by the cause that holds them, which is empty for most."""
    stream, counts = Stream(model), Counter[str]()
    for block in recording:
        for batch in stream.windows.push(replace(block, samples=gain * block.samples)):
            counts[batch.health.hold.cause if batch.health.hold else ""] += len(batch.samples)
    return counts


def held_when_reordered(model: Model, recording: Recording, order: np.ndarray) -> float:
    """Give the share of a trajectory's rows that are held when the channels come in this order."""
    blocks = [replace(block, samples=block.samples[:, order]) for block in recording]
    return float(np.mean(decode_columns(model, replace(recording, read=blocks.copy))["reason"] != ""))


@functools.cache
def recording_of(folder, name: str) -> Recording:
    return read_all([open_recording(folder / f"{name}.csv.gz")])[0]


@functools.cache
def wearers(set_name: str) -> dict:
    """Give the `Wearer` of each person's folder, with a model trained on `train` with the default settings."""
    kind, preset, _ = SETS[set_name]
    found = {}
    for folder in sorted((FOLDER / "data" / set_name.split(",")[0]).iterdir()):
        training = recording_of(folder, "train")
        model, test = train(kind, [training], preset=preset), recording_of(folder, "test")
        found[folder] = Wearer.of(model, training, test, every_channel="," in set_name)
    return found


def pooled(set_names: list[str], row: str) -> dict[str, np.ndarray]:
    """Give the values of `measure` over the first two people of each of these sets."""
    each = [measure(wearer, row) for name in set_names for wearer in list(wearers(name).values())[:2]]
    return {key: np.concatenate([found[key] for found in each]) for key in each[0]}


def main() -> None:
    groups = {
        "intent, 1 kHz": ["3dc", "intensity"],
        "intent, 200 Hz": ["myo", "shift", "days", "stream", "disco"],
        "leg, 59 Hz, the IMUs intact": ["legs"],
        "leg, 59 Hz, every channel": ["legs, every channel"],
        "trajectory, 1 kHz": ["shoulder"],
    }
    print("| model | input | moves, from the start | moves, in mid-stream | named | hold ends after | farthest |")
    print("|---" * 7 + "|")
    for title, set_names in groups.items():
        for row in ROWS:
            found = pooled(set_names, row)
            shares = " | ".join(f"{found[key].mean():.1%}" for key in ("moving", "moving_mid"))
            lunge = f"{100 * found['lunge_m'].max():.1f} cm" if len(found["lunge_m"]) else ""
            back = f"{np.median(found['back_s']):.2f} s"
            print(f"| {title} | {row} | {shares} | {found['named'].mean():.0%} | {back} | {lunge} |", flush=True)
    print("\n| real EMG | held | as `band_off` | times 3: held | as `band_off` |\n" + "|---" * 5 + "|")
    for name, files in ((name, its[2]) for name, its in SETS.items() if its[2]):
        cells = []
        for gain, names in ((1, files), (3, ["test"])):
            counts: Counter[str] = Counter()
            for folder, wearer in wearers(name).items():
                for file in names:
                    counts += false_holds(wearer.model, recording_of(folder, file), gain)
            cells += [f"{1 - counts[''] / counts.total():.2%}", f"{counts[BAND_OFF] / counts.total():.2%}"]
        print(f"| `{name}` | {' | '.join(cells)} |", flush=True)
    ((folder, wearer),) = wearers("shoulder").items()
    count, random = len(wearer.columns), np.random.default_rng(0)
    orders = {"right": [np.arange(count)], "reversed": [np.arange(count)[::-1]]}
    orders["shuffled, 5 times"] = [random.permutation(count) for _ in range(5)]
    print("\n| order of a trajectory's channels | held |\n|---|---|")
    for name, its in orders.items():
        held = np.mean([held_when_reordered(wearer.model, recording_of(folder, "test"), order) for order in its])
        print(f"| {name} | {held:.1%} |")


if __name__ == "__main__":
    main()
