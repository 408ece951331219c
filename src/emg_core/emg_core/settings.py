"""Settings are frozen dataclasses, declared once. ROS parameters, YAML and model files all fill them."""

import dataclasses
import functools
import math
import typing
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from emg_core.errors import MyographError, unknown_name

T = TypeVar("T")
S = TypeVar("S", bound="Settings")

_BOOLEANS = {
    "true": True,
    "yes": True,
    "on": True,
    "1": True,
    "false": False,
    "no": False,
    "off": False,
    "0": False,
}


@dataclass(frozen=True)
class Rule:
    """Says what a setting means and which values it takes."""

    description: str
    low: float | None = None
    high: float | None = None
    choices: Collection[str] = ()
    is_path: bool = False
    live: bool = False  # a node lets it be set while running


def setting(
    default: T,
    description: str,
    low: float | None = None,
    high: float | None = None,
    *,
    choices: Collection[str] = (),
    is_path: bool = False,
    live: bool = False,
) -> T:
    """Declare a field of a `Settings` class."""
    metadata = {"rule": Rule(description, low, high, choices, is_path, live)}
    if isinstance(default, dict):
        return dataclasses.field(default_factory=default.copy, metadata=metadata)  # type: ignore[return-value]
    return dataclasses.field(default=default, metadata=metadata)


def rules(kind: type["Settings"]) -> dict[str, Rule]:
    """Return the rule of each setting of a `Settings` class, by name."""
    return {field.name: field.metadata["rule"] for field in dataclasses.fields(kind)}


@dataclass(frozen=True)
class Settings:
    """Serves as the base of all settings, and checks that every instance is inside its declared ranges."""

    def __post_init__(self) -> None:
        for name, rule in rules(type(self)).items():
            value = getattr(self, name)
            for item in value if isinstance(value, tuple) else (value,):
                if rule.choices and item not in rule.choices:
                    raise unknown_name(name, item, rule.choices)
                if rule.low is not None and not rule.low <= item <= rule.high:
                    raise MyographError(f"{name} must be from {rule.low:.10g} to {rule.high:.10g}, not {item!r}")


def parse_settings(kind: type[S], values: object, where: str, what: str = "setting") -> S:
    """Build settings from names and values. Values may be text: the declared type decides how they read."""
    try:
        return _parse(kind, values, what)
    except MyographError as error:
        raise MyographError(f"{where}: {error}") from None


_types: Callable[[type], dict[str, Any]] = functools.cache(typing.get_type_hints)


def _parse(kind: type[S], values: object, what: str) -> S:
    if not isinstance(values, Mapping):
        raise MyographError(f"expected lines of 'name: value', not {values!r:.60}")
    types = _types(kind)
    for name in values:
        if name not in types:
            raise unknown_name(what, str(name), types)
    return kind(**{name: convert(name, value, types[name]) for name, value in values.items()})


def convert(name: str, value: Any, wanted: Any) -> Any:
    """Convert `value` to the type `wanted`, or raise an error that names the setting."""
    container, arguments = typing.get_origin(wanted), typing.get_args(wanted)
    if container is tuple:
        is_numbered = issubclass(arguments[0], Settings)
        items = enumerate(_items(value), 1)
        return tuple(convert(f"{name}, no. {n}" if is_numbered else name, item, arguments[0]) for n, item in items)
    if container is dict:
        if not isinstance(value, Mapping):
            raise MyographError(f"{name} must hold lines of 'name: value', not {value!r:.60}")
        return {str(key): convert(f"{name}.{key}", item, arguments[1]) for key, item in value.items()}
    if issubclass(wanted, Settings):
        return parse_settings(wanted, value, name)
    return _scalar(name, value, wanted)


def _items(value: Any) -> Sequence[Any]:
    if isinstance(value, str):
        return [item.strip(" '\"") for item in value.strip().strip("[]").split(",") if item.strip()]
    return value if isinstance(value, Sequence) else [value]


def _scalar(name: str, value: Any, wanted: type) -> Any:
    if wanted is str and isinstance(value, str):
        return value
    if wanted is bool and (word := str(value).strip().lower()) in _BOOLEANS:
        return _BOOLEANS[word]
    if wanted in (int, float) and isinstance(value, str | int | float) and not isinstance(value, bool):
        try:
            number = float(value)
        except (ValueError, OverflowError):
            number = math.nan
        if math.isfinite(number) and (wanted is float or number.is_integer()):
            return wanted(number)
    expected = {str: "text in quotes", bool: "true or false", int: "a whole number", float: "a number"}
    raise MyographError(f"{name} must be {expected[wanted]}, not {value!r:.60}")
