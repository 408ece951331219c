"""Finds the rate and the unit in the lines above a table's header."""

import itertools
import re
from collections.abc import Iterable, Sequence

from emg_core.layout import same_rate
from emg_core.units import base_unit, unit_factor, unit_symbol
from emg_io.names import words_of

_VALUE = r"(\d+(?:[.,]\d+)?(?:[eE][+-]?\d+)?)"
_HERTZ = re.compile(rf"(?i){_VALUE} ?(k?)Hz")
_SAMPLING = r"sampl(?:e|ing) ?(?:rate|freq|frequency)|(?:data|scan|acquisition|export|measurement) ?(?:rate|frequency)"
_RATE_NAME = re.compile(
    rf"(?:emg )?(?:{_SAMPLING}|frequency|freq|rate|s ?rate|s ?freq|fs|sr|f ?samp|abtastrate)(?: hz)?"
)
_BETWEEN = r"""[\s"']*(?:[(\[](k?Hz|m?s)[)\]])?[\s"':=,;|]*"""
# A bare "frequency" counts only at the start of a line: further on it may be a filter's.
_RATE_NOTE = re.compile(
    rf"(?i)(?:{_SAMPLING.replace(' ?', '[ _]?')}|sampled at|abtastrate|\bfs|^\W*(?:frequency|rate))(?:_hz)?"
    rf"{_BETWEEN}{_VALUE}(?![\d:/-]|[.,]\d| ?[-–] ?\d)\s*(k(?:Hz|S/s|sps|samples))?"
)
# Another device's rate, a pulse, or a number whose thousands are set apart.
_NO_SAMPLE_RATE = re.compile(
    r"(?i)^\W*(?:video|camera|marker|mocap|imu|acc\w*|gyro\w*|force|stim\w*)\b[\w ]*(?:rate|freq)|\d ?(?:bpm|fps|%)"
    r"|(?:rate|freq\w*|fs|hz)\W+\d\d?[ ;'\xa0\u202f]\d{3}\b"
)
_INTERVAL_NOTE = re.compile(
    rf"(?i)^\W*(?:(?:sampl(?:e|ing)[ _]?)(?:interval|period)|interval|dt){_BETWEEN}{_VALUE}\s*(\w*)"
)
_PER_SAMPLE_NOTE = re.compile(rf"^{_VALUE} (\w+)/sample")
_UNIT_NOTE = re.compile(r"""(?i)\W*(?:measure(?:ment)? )?units?["':=,;\s]+([^"',;\s]+)\W*""")


def value_of(text: str) -> float:
    """Return a positive number that is written with either decimal mark, and 0 for any other text."""
    value = float(text.replace(",", ".")) if re.fullmatch(_VALUE, text.strip()) else 0.0
    return value if 1e-12 < value < 1e12 else 0.0


def rate_in(cell: str) -> float:
    """Return the rate in a cell such as `1925.9 Hz`, or 0."""
    match = _HERTZ.fullmatch(cell)
    return value_of(match[1]) * (1000 if match[2] else 1) if match else 0.0


def is_rate_name(name: str) -> bool:
    """Tell whether a name is one under which programs store the sample rate, such as `fs`."""
    return bool(_RATE_NAME.fullmatch(words_of(name)))


def rate_names(names: Iterable[str]) -> list[str]:
    """Return the names that may hold the sample rate, the surest first: `frequency` may be that of the mains."""
    return sorted(filter(is_rate_name, names), key=lambda name: words_of(name) in ("frequency", "freq", "rate"))


def facts_in(rows: Sequence[Sequence[str]]) -> dict[str, str]:
    """Return a row of values by the names above them, where one of those names the rate. Otherwise return none."""
    for names, values in itertools.pairwise(rows):
        if any(is_rate_name(name) and value_of(value) for name, value in zip(names[1:], values[1:], strict=False)):
            return {name.lower(): value for name, value in zip(names, values, strict=False)}
    return {}


def stated_rate_hz(notes: Sequence[str], rows: Sequence[Sequence[str]], delimiter: str) -> float:
    """Return the rate that the notes state, or 0 where they state none or several."""
    rates = [value_of(value) for name, value in facts_in(rows).items() if is_rate_name(name)][:1]
    for note in notes:
        note = note.replace(",", ";") if delimiter == "," and not re.search(r"\d,\d{3} ?Hz", note) else note
        if _NO_SAMPLE_RATE.search(note):
            continue
        if match := _RATE_NOTE.search(note):
            in_khz = match[3] or (match[1] or "").lower() == "khz"
            if in_khz or not re.fullmatch(r"\d{1,2}[.,]\d{3}", match[2]):  # 2,000 Hz is either of two rates
                rates.append(value_of(match[2]) * (1000 if in_khz else 1))
        elif match := _INTERVAL_NOTE.search(note):
            rates.append(_per_second(match[2], match[1] or match[3]))
        elif match := _PER_SAMPLE_NOTE.search(note):
            rates.append(_per_second(match[1], match[2]))
    rates = [rate for rate in rates if rate >= 10]
    return rates[0] if rates and all(same_rate(rate, rates[0]) for rate in rates) else 0.0


def stated_unit(notes: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """Return the unit that a note such as `Unit: mV` gives to all channels, or nothing."""
    units = [facts_in(rows).get("units", ""), *(match[1] for note in notes if (match := _UNIT_NOTE.fullmatch(note)))]
    return next((unit_symbol(unit) for unit in units if base_unit(unit)), "")


def _per_second(interval: str, unit: str) -> float:
    seconds = value_of(interval) * (unit_factor(unit, "s") or 0) if unit else 0
    return float(f"{1 / seconds:.12g}") if seconds else 0.0
