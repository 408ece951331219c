"""Reads the effort that a label states."""

import re

from emg_core.layout import loosely
from emg_core.recording import is_rest

_CONTRACTION = re.compile(r"mvc[ -]?(\d+(?:\.\d+)?) ?%?(?:[ :]+(.+))?")


def parse_contraction(label: str) -> tuple[float, str] | None:
    """Give the fraction of MVC in `mvc_50` or `mvc_50_biceps`, and any muscle in it as `loosely` spells it."""
    match = _CONTRACTION.fullmatch(loosely(label))
    return (float(match[1]) / 100, match[2] or "") if match else None


def stated_effort(label: str, muscle: str) -> float | None:
    """Give the fraction of MVC that a label states for this muscle, or None if it says nothing about it."""
    if is_rest(label):
        return 0.0
    contraction = parse_contraction(label)
    return contraction[0] if contraction and contraction[1] in ("", loosely(muscle)) else None
