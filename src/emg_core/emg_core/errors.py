"""The error that users see, and help with wording it."""

import difflib
import sys
from collections.abc import Iterable


class MyographError(Exception):
    """A mistake that the user can mend. Its message is one line: the cause, then the cure."""


class MyographWarning(UserWarning):
    """Something was left out or assumed, and the work went on."""


def listing(names: Iterable[str], most: int = 12) -> str:
    """Names for a message, cut short where there are many."""
    names = list(names)
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest if names else "none"


def unknown_name(what: str, name: str, known: Iterable[str]) -> MyographError:
    """The error for a name that is not among `known`, with the nearest one as the cure."""
    known = list(known)

    def likeness(candidate: str) -> float:
        spellings = (candidate, candidate.rpartition(".")[2])
        return max(difflib.SequenceMatcher(None, name.lower(), s.lower()).ratio() for s in spellings)

    nearest = max(known, key=likeness, default="")
    if known and likeness(nearest) >= 0.6:
        return MyographError(f"unknown {what} {name!r}; did you mean {nearest!r}?")
    return MyographError(f"unknown {what} {name!r}; choose from: {listing(known, most=24)}")


def printable(text: str) -> str:
    """Text from a user's file, with nothing in it that would break the line or steer the terminal."""
    return "".join(char if char.isprintable() else " " for char in text)


# What a user can mend, and so gets as one line. Anything else is a bug, and keeps its traceback.
USER_ERRORS = (MyographError, OSError, ModuleNotFoundError)


def print_error(error: Exception) -> None:
    text = str(error)
    if isinstance(error, OSError) and error.strerror:
        text = f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    if isinstance(error, ModuleNotFoundError):
        text = f"the Python package {error.name} is missing; run 'make setup', or install it with rosdep or pip"
    print(f"myograph: error: {printable(text)}", file=sys.stderr, flush=True)
