"""Reads from the classes' names which are changes of mode, which have no strides, and what may follow what."""

import re
from collections.abc import Mapping, Sequence

from emg_core.errors import unknown_name
from emg_core.layout import loosely

_SITTING = re.compile(r"\b(?:sit|sitting|seated)\b")
_STANDING = re.compile(r"\b(?:stand|standing|rest)\b")
_STAIRS = re.compile(r"stairs?\b")
_UP = re.compile(r"\b(?:up|ascen)")
_DOWN = re.compile(r"\b(?:down|descen)")


def merged_modes(classes: Sequence[str]) -> dict[str, str]:
    """Map each class to its mode: `sit_to_stand` to `stand` where both are classes, and any other to itself."""
    by_words = {_words(name): name for name in classes}

    def mode(name: str) -> str:
        _, is_change, goal = _words(name).rpartition(" to ")
        spellings = (goal, f"{goal}ing", f"{goal}{goal[-1:]}ing") if is_change else ()
        return next((by_words[words] for words in spellings if words in by_words), name)

    return {name: mode(name) for name in classes}


def is_stationary(mode: str) -> bool:
    """Return whether a mode's name means sitting or standing, in which there are no strides."""
    return bool(_SITTING.search(_words(mode)) or _STANDING.search(_words(mode)))


def allowed_transitions(classes: Sequence[str], table: Mapping[str, Sequence[str]]) -> dict[str, set[str]]:
    """Return the modes that may follow each mode. A row of `table` replaces the one that the names give."""
    modes = sorted(set(merged_modes(classes).values()))
    for name in (name for mode, following in table.items() for name in (mode, *following)):
        if name not in modes:
            raise unknown_name("mode in transitions", name, modes)
    sitting = {mode for mode in modes if _SITTING.search(_words(mode))}
    standing = {mode for mode in modes if is_stationary(mode)} - sitting
    up, down = ({m for m in modes if _STAIRS.search(_words(m)) and way.search(_words(m))} for way in (_UP, _DOWN))
    # A change is barred only where the mode that must come between was trained.
    barred = [(sitting, set(modes) - sitting - standing)] if standing else []
    if set(modes) - up - down - sitting:
        barred.append((up, down))

    def following(mode: str) -> set[str]:
        if mode in table:
            return {mode, *table[mode]}
        return {mode, *set(modes).difference(*(b if mode in a else a if mode in b else () for a, b in barred))}

    return {mode: following(mode) for mode in modes}


def _words(name: str) -> str:
    return loosely(name.replace("-", " "))
