"""Converts between the units that recordings name."""

import math

_PREFIXES = {"": 1.0, "m": 1e-3, "u": 1e-6, "n": 1e-9}
_SPELLED_PREFIXES = {"": "", "milli": "m", "micro": "u", "nano": "n"}

# Each unit in its SI base.
_UNITS: dict[str, tuple[str, float]] = {
    **{f"{prefix}v": ("V", factor) for prefix, factor in _PREFIXES.items()},
    **{f"{prefix}s": ("s", factor) for prefix, factor in _PREFIXES.items()},
    "min": ("s", 60.0),
    "m": ("m", 1.0),
    "cm": ("m", 1e-2),
    "mm": ("m", 1e-3),
    "in": ("m", 0.0254),
    **dict.fromkeys(("m/s^2", "m/s2", "m/s/s", "m/(s^2)"), ("m/s^2", 1.0)),
    **dict.fromkeys(("mm/s^2", "mm/s2"), ("m/s^2", 1e-3)),
    "g": ("m/s^2", 9.80665),
    "mg": ("m/s^2", 9.80665e-3),
    "rad/s": ("rad/s", 1.0),
    **dict.fromkeys(("deg/s", "°/s", "deg/sec", "dps"), ("rad/s", math.pi / 180)),
    "n": ("N", 1.0),
    "kn": ("N", 1e3),
    **dict.fromkeys(("nm", "n.m", "n*m", "n·m", "n-m"), ("N.m", 1.0)),
    **dict.fromkeys(("nmm", "n.mm"), ("N.m", 1e-3)),
    "rad": ("rad", 1.0),
    **dict.fromkeys(("deg", "°"), ("rad", math.pi / 180)),
}

_SYMBOLS = {
    **{word + tail: f"{p}V" for word, p in _SPELLED_PREFIXES.items() for tail in ("volt", "volts")},
    **{
        word + tail: f"{p}s"
        for spelled, p in _SPELLED_PREFIXES.items()
        for word in (spelled, p)
        for tail in ("sec", "secs", "second", "seconds")
    },
    **{"millis": "ms", "micros": "us", "minutes": "min", "degrees": "deg", "newtons": "N"},
    **dict.fromkeys(("meter", "meters", "metre", "metres"), "m"),
    **dict.fromkeys(("millimeters", "millimetres"), "mm"),
    **dict.fromkeys(("no_units", "none", "unitless", "n/a", "-", "*", "?"), ""),
}


def unit_symbol(unit: str) -> str:
    """Return the symbol of a spelled-out unit, such as `V` for `Volts`.

    A word that says that there is no unit gives "". Anything else stays as it is.
    """
    return _SYMBOLS.get(unit.strip().casefold(), unit.strip())


def base_unit(unit: str) -> str:
    """Return the SI unit of the same quantity as `unit`, or "" if the unit is unknown."""
    return _UNITS.get(_key(unit), ("",))[0]


def unit_factor(source: str, target: str) -> float | None:
    """Return the factor that converts values from the unit `source` to `target`, or None if there is none.

    An unstated unit is taken to be the other one.
    """
    source, target = _key(source), _key(target)
    if source == target or not source or not target:
        return 1.0
    if source in _UNITS and target in _UNITS and _UNITS[source][0] == _UNITS[target][0]:
        return _UNITS[source][1] / _UNITS[target][1]
    return None


def _key(unit: str) -> str:
    return unit_symbol(unit).casefold().replace("μ", "u").replace("²", "^2")
