"""Reads channels and lost samples from an LSL stream's description and time stamps. It needs no liblsl."""

import re
from collections import Counter
from collections.abc import Sequence
from xml.etree import ElementTree

import numpy as np

from emg_core.arrays import Floats, Integers
from emg_core.layout import Channel, kind_from_name

_KINDS = {
    "emg": ("emg", "exg", "eeg"),
    "acc": ("acc", "accel", "accelerometer", "acceleration"),
    "gyro": ("gyr", "gyro", "gyroscope"),
    "force": ("force",),
}
_UNITS = {"microvolt": "uV", "millivolt": "mV", "volt": "V", "newton": "N", "none": "", "n/a": ""}
# liblsl writes these, though XML forbids them.
_CONTROL_CHARACTER = re.compile(r"&#\d\d?;")
# Stamps that keep to the sample period this closely, for this long, come from the device's own count.
_REGULAR_SHARE = 0.05
_REGULAR_S = 0.5


def stream_channels(descriptions: Sequence[str]) -> list[list[Channel]]:
    """Return the channels of each stream from its XML. A missing or repeated label becomes a numbered name."""
    streams = [
        _described(ElementTree.fromstring(_CONTROL_CHARACTER.sub(" ", xml)), is_first=index == 0)
        for index, xml in enumerate(descriptions)
    ]
    uses = Counter(channel.name for channels in streams for channel in channels)
    numbers = Counter[str]()

    def named(channel: Channel) -> Channel:
        numbers[channel.kind] += 1
        name = channel.name
        if not name or uses[name] > 1:
            name = f"{channel.kind}{'' if channel.kind == 'emg' else '_'}{numbers[channel.kind]}"
            name += "_" * bool(uses[name])
        return Channel(name, channel.kind, channel.unit)

    return [[named(channel) for channel in channels] for channels in streams]


def _described(info: ElementTree.Element, is_first: bool) -> list[Channel]:
    count = int(info.findtext("channel_count", "0"))
    entries = info.findall("desc/channels/channel")
    if len(entries) != count:
        entries = [ElementTree.Element("channel")] * count
    usual_kind = _kind(info.findtext("type", "")) or ("emg" if is_first else "aux")
    channels = []
    for entry in entries:
        label, stated, unit = (entry.findtext(field, "").strip() for field in ("label", "type", "unit"))
        kind = _kind(stated) or ("aux" if stated else usual_kind)
        if kind_from_name(label) != "emg":
            kind = kind_from_name(label)
        channels.append(Channel(label, kind, _UNITS.get(unit.lower().removesuffix("s"), unit)))
    return channels


def _kind(stated: str) -> str:
    word = re.sub(r"[_ ]?[xyz]$", "", stated.strip().lower())
    return next((kind for kind, words in _KINDS.items() if word in words), "")


class StampCounter:
    """Counts a stream's samples, and those missing between stamps that are regular enough to tell."""

    def __init__(self, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self._last: tuple[float, int] | None = None
        self._regular_steps = 0

    def counts(self, stamps_s: Floats) -> Integers:
        """Return the running count (n,) of the next samples, from their stamps (n,) in seconds."""
        if not len(stamps_s):
            return np.zeros(0, np.int64)
        last_s, last_count = self._last or (stamps_s[0] - 1 / self._rate_hz, 0)
        periods = np.diff(stamps_s, prepend=last_s) * self._rate_hz
        steps = np.ones(len(periods), np.int64)
        regular_from = -self._regular_steps
        for row in np.flatnonzero(~(np.abs(periods - 1) <= _REGULAR_SHARE)):
            whole = np.round(periods[row])
            is_trusted = row - regular_from >= _REGULAR_S * self._rate_hz
            if is_trusted and 1 < whole < 1e9 and abs(periods[row] - whole) <= _REGULAR_SHARE:
                steps[row] = whole
            else:
                regular_from = int(row) + 1
        self._regular_steps = len(periods) - regular_from
        counts = last_count + np.cumsum(steps)
        self._last = float(stamps_s[-1]), int(counts[-1])
        return counts
