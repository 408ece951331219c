"""Converts between the units that recordings name."""

import math

_PREFIXES = {"": 1.0, "m": 1e-3, "u": 1e-6, "n": 1e-9}

# Each unit in its SI base.
_UNITS: dict[str, tuple[str, float]] = {
    **{f"{prefix}v": ("V", factor) for prefix, factor in _PREFIXES.items()},
    **{f"{prefix}s": ("s", factor) for prefix, factor in _PREFIXES.items()},
    **dict.fromkeys(("volt", "volts"), ("V", 1.0)),
    **dict.fromkeys(("sec", "seconds"), ("s", 1.0)),
    "m": ("m", 1.0),
    "cm": ("m", 1e-2),
    "mm": ("m", 1e-3),
    "m/s^2": ("m/s^2", 1.0),
    "g": ("m/s^2", 9.80665),
    "rad/s": ("rad/s", 1.0),
    "deg/s": ("rad/s", math.pi / 180),
    "n": ("N", 1.0),
    "kn": ("N", 1e3),
}


def unit_factor(source: str, target: str) -> float | None:
    """What to multiply by to get from `source` to `target`, or None if they cannot be converted.

    An unstated unit is taken to be the other one.
    """
    source, target = (unit.casefold().replace("μ", "u").replace("²", "^2") for unit in (source, target))
    if source == target or not source or not target:
        return 1.0
    if source in _UNITS and target in _UNITS and _UNITS[source][0] == _UNITS[target][0]:
        return _UNITS[source][1] / _UNITS[target][1]
    return None
