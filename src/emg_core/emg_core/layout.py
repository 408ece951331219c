"""Describes the channels of a stream, and matches them to those of a model."""

import math
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass

import numpy as np

from emg_core.arrays import Floats, Integers
from emg_core.errors import MyographError, listing, unknown_name
from emg_core.units import unit_factor

MECHANICAL_KINDS = ("acc", "gyro", "force")
KINDS = ("emg", *MECHANICAL_KINDS, "aux")

# Wide enough for a rounded or drifting clock, and too narrow to take 2048 Hz for 2000 Hz.
RATE_TOLERANCE = 0.005


def prefix_kind(name: str) -> str:
    """Return the channel kind that starts a name such as `acc_x` or `emg_1`, or "" if there is none."""
    prefix, underscore, _ = name.lower().partition("_")
    return prefix if underscore and prefix in KINDS else ""


def kind_from_name(name: str) -> str:
    """Return the channel kind for a column's name: `acc_x` is an accelerometer, and anything unmarked is EMG."""
    return prefix_kind(name) or "emg"


def loosely(name: str) -> str:
    """Normalise a name for comparison, so that letter case and spaces or underscores between words do not matter."""
    return re.sub(r"[\s_]+", " ", unicodedata.normalize("NFKC", name).casefold()).strip()


def same_rate(first_hz: float, second_hz: float) -> bool:
    """Return whether two sample rates agree within `RATE_TOLERANCE`."""
    return math.isclose(first_hz, second_hz, rel_tol=RATE_TOLERANCE)


@dataclass(frozen=True)
class Channel:
    """Describes one signal by its name, its kind (one of `KINDS`) and its unit, which is empty if unknown."""

    name: str
    kind: str = "emg"
    unit: str = ""


@dataclass(frozen=True)
class Layout:
    """Lists the channels of a stream in column order, with their common sample rate."""

    channels: tuple[Channel, ...]
    rate_hz: float

    def __post_init__(self) -> None:
        if not 0 < self.rate_hz <= 1e7:
            raise MyographError(f"the sample rate must be positive and finite, not {self.rate_hz} Hz")
        if not self.channels:
            raise MyographError("there is no signal channel; add a column for each electrode")
        for channel in self.channels:
            if channel.kind not in KINDS:
                raise unknown_name("channel kind", channel.kind, KINDS)
        if repeated := [name for name, count in Counter(self.names).items() if count > 1]:
            raise MyographError(f"more than one channel is named {repeated[0]!r}; give each its own name")

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(channel.name for channel in self.channels)

    def columns(self, *kinds: str) -> Integers:
        """Return the column indices of the channels of these kinds."""
        return np.array([i for i, channel in enumerate(self.channels) if channel.kind in kinds], np.int64)

    def only(self, *kinds: str) -> "Layout":
        """Return a layout with only the channels of these kinds."""
        return Layout(tuple(channel for channel in self.channels if channel.kind in kinds), self.rate_hz)

    def samples_in(self, duration_s: float) -> int:
        """Return the nearest whole number of samples in a duration, and at least one."""
        return max(1, round(duration_s * self.rate_hz))

    def rounded_s(self, duration_s: float) -> float:
        """Round a duration to whole samples, as the stages count it, and return it in seconds."""
        return self.samples_in(duration_s) / self.rate_hz


@dataclass(frozen=True)
class ChannelMap:
    """Converts a stream's samples to a model's channel order and units."""

    columns: Integers
    factors: Floats

    def apply(self, samples: Floats) -> Floats:
        """Select and scale the columns of (samples, stream channels), giving (samples, model channels)."""
        return samples[:, self.columns] * self.factors


def match_channels(
    model: Layout, stream: Layout, stream_name: str = "the stream", model_name: str = "the model"
) -> ChannelMap:
    """Find the model's channels in a stream by name, or refuse the stream with both sides named."""
    cure = "use a model trained on this set-up"
    if not same_rate(model.rate_hz, stream.rate_hz):
        raise MyographError(
            f"{model_name} is for {model.rate_hz:g} Hz, but {stream_name} is at {stream.rate_hz:g} Hz; {cure}"
        )
    by_name = {name: column for column, name in enumerate(stream.names)}
    if not all(name in by_name for name in model.names):
        by_name = _loosely_matched(model, stream) | by_name
    if missing := [name for name in model.names if name not in by_name]:
        raise MyographError(
            f"{model_name} needs the channels {listing(missing)}, but {stream_name} has {listing(stream.names)}; {cure}"
        )
    columns = [by_name[name] for name in model.names]
    factors = []
    for wanted, column in zip(model.channels, columns, strict=True):
        found = stream.channels[column]
        factor = unit_factor(found.unit, wanted.unit)
        if factor is None or found.kind != wanted.kind:
            raise MyographError(
                f"{model_name} has {wanted.name} as {wanted.kind} in {wanted.unit or 'no unit'}, but "
                f"{stream_name} has it as {found.kind} in {found.unit or 'no unit'}; {cure}"
            )
        factors.append(factor)
    return ChannelMap(np.array(columns, np.int64), np.array(factors))


def _loosely_matched(model: Layout, stream: Layout) -> dict[str, int]:
    """Map the model's names to stream columns, where the two match unambiguously after `loosely`."""
    wanted, found = ([loosely(name) for name in layout.names] for layout in (model, stream))
    return {
        name: found.index(folded)
        for name, folded in zip(model.names, wanted, strict=True)
        if wanted.count(folded) == found.count(folded) == 1
    }
