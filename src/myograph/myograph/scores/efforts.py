"""Scores efforts against the levels that the labels state."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from emg_core.arrays import Floats, Integers, Mask, runs
from emg_core.errors import MyographError, listing
from emg_core.model import Model
from emg_core.recording import Recording
from emg_features.amplitude.labels import stated_effort
from emg_features.amplitude.stream import EffortStream
from myograph.decoding import batches_of

# After a label changes, the person gets this long, and the estimate one window, before they are scored.
_SETTLING_S = 0.25
_PLOTTED_MUSCLES = 8
_PLOTTED_S = 120.0


@dataclass(frozen=True)
class Efforts:
    """Holds the estimated and the stated efforts, with a row for each estimate and a column for each muscle."""

    fractions: Floats
    smoothed: Floats
    stated: Floats  # NaN where unknown
    scored: Mask
    stretches: Integers  # changes with the label and with the segment
    excluding: Mask
    step_samples: int
    step_s: float
    simulated: bool
    # (4, plotted muscles, n): high-passed, whitened, decorrelated and detected samples of the first estimates
    stages: Floats


def collect_efforts(model: Model, recordings: Sequence[Recording], *, with_stages: bool) -> Efforts:
    """Decode all recordings. `with_stages` also keeps the signal at each stage of the chain, for the report."""
    stream, layout = EffortStream(model), model.layout
    step = stream.step_samples
    shown = model.outputs[:_PLOTTED_MUSCLES]
    firsts = [layout.names.index(model.decoder["muscles"][muscle][0]) for muscle in shown]
    stages: list[Floats] = []
    simulated = {model.simulated}

    def rows() -> Iterator[tuple[Any, ...]]:
        stretch, age, previous = 0, 0, None
        for number, recording in enumerate(recordings):
            for block, effort, _ in batches_of(model, recording):
                label = "" if block.labels is None else block.labels[effort.samples[0] - block.first_sample]
                simulated.add(block.simulated)
                age += step
                if previous != (number, effort.segment, label):
                    is_first = previous is None or previous[:2] != (number, effort.segment)
                    stretch, previous = stretch + 1, (number, effort.segment, label)
                    age = stream.window_samples if is_first else 0
                    stated = np.array([stated_effort(label, muscle) for muscle in model.outputs], float)
                if with_stages and len(stages) * step < _PLOTTED_S * layout.rate_hz:
                    its = effort.stages
                    signals = [signal[firsts] for signal in (its.highpassed, its.whitened, its.decorrelated)]
                    stages.append(np.array([*signals, its.detected[: len(shown)]])[..., -step:])
                is_settled = age >= stream.window_samples + _SETTLING_S * layout.rate_hz
                scored = np.isfinite(stated) & effort.measured & is_settled
                yield effort.fractions, effort.smoothed, stated, scored, stretch, bool(effort.health.excluded)

    fractions, smoothed, stated, scored, stretches, excluding = map(np.array, zip(*rows(), strict=True))
    if not scored.any():
        raise MyographError(
            f"nothing in {listing(r.name for r in recordings)} can be scored; it needs stretches of over "
            f"{stream.window_samples / layout.rate_hz + _SETTLING_S:.1f} s with sound electrodes, labelled rest "
            "or as mvc_25"
        )
    plotted = np.concatenate(stages, axis=2) if stages else np.zeros((4, 0, 0))
    return Efforts(
        fractions, smoothed, stated, scored, stretches, excluding, step, step / layout.rate_hz, any(simulated), plotted
    )


def score_efforts(model: Model, efforts: Efforts) -> dict[str, Any]:
    """Return the bias and steadiness of each muscle at each stated level, and the main figures over all of them."""
    muscles = {}
    for index, muscle in enumerate(model.outputs):
        by_level: dict[float, list[Floats]] = defaultdict(list)
        for start, end in runs(efforts.stretches):
            if len(values := efforts.fractions[start:end, index][efforts.scored[start:end, index]]):
                by_level[float(efforts.stated[start, index])].append(values)
        muscles[muscle] = [_score_level(level, by_level[level]) for level in sorted(by_level)]
    levels = [its for scores in muscles.values() for its in scores]
    qualities = [its["quality"] for its in levels if its["quality"] is not None]
    return {
        "kind": model.kind,
        "simulated": efforts.simulated,
        "decisions": int(efforts.scored.any(axis=1).sum()),
        "excluding": float(efforts.excluding.mean()),
        "worst_bias": max((its["bias"] for its in levels if its["level"]), key=abs, default=None),
        "at_rest": max((its["mean"] for its in levels if not its["level"]), default=None),
        "quality": float(np.mean(qualities)) if qualities else None,
        "muscles": muscles,
    }


def _score_level(level: float, stretches: list[Floats]) -> dict[str, Any]:
    """Score one level of effort. The deviation is taken within each stretch, since nobody hits one effort twice."""
    mean = float(np.concatenate(stretches).mean())
    deviation = float(np.concatenate([values - values.mean() for values in stretches]).std())
    quality = mean / deviation if level and deviation else None
    return {"level": level, "mean": mean, "bias": mean - level, "deviation": deviation, "quality": quality}
