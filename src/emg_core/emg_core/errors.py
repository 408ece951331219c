"""Defines the error and the warning that users see, and helps to word them."""

import difflib
import sys
from collections.abc import Iterable


class MyographError(Exception):
    """Reports a mistake that the user can mend. Its message is one line: the cause, then the cure."""


class MyographWarning(UserWarning):
    """Warns that something was left out or assumed, and that the work went on."""


def listing(names: Iterable[str], most: int = 12) -> str:
    """Join names with commas for a message, and only count those after the first `most`."""
    names = list(names)
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest if names else "none"


def unknown_name(what: str, name: str, known: Iterable[str]) -> MyographError:
    """Return the error for a name that is not in `known`. It suggests the nearest one, or lists the choices."""
    known = list(known)

    def likeness(candidate: str) -> float:
        spellings = (candidate, candidate.rpartition(".")[2])
        return max(difflib.SequenceMatcher(None, name.lower(), s.lower()).ratio() for s in spellings)

    nearest = max(known, key=likeness, default="")
    if known and likeness(nearest) >= 0.6:
        return MyographError(f"unknown {what} {name!r}; did you mean {nearest!r}?")
    return MyographError(f"unknown {what} {name!r}; choose from: {listing(known, most=24)}")


def printable(text: str) -> str:
    """Replace with a space each character of a user's text that could break the line or steer the terminal."""
    return "".join(char if char.isprintable() else " " for char in text)


# What a user can mend, and so gets as one line. Anything else is a bug, and keeps its traceback.
USER_ERRORS = (MyographError, OSError, ModuleNotFoundError)


def print_error(error: Exception) -> None:
    """Print one of `USER_ERRORS` to standard error as a single line."""
    text = str(error)
    if isinstance(error, OSError) and error.strerror:
        text = f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    if isinstance(error, ModuleNotFoundError):
        text = f"the Python package {error.name} is missing; run 'make setup', or install it with rosdep or pip"
    print(f"myograph: error: {printable(text)}", file=sys.stderr, flush=True)
