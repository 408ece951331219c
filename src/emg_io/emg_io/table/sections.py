"""Finds one of the several tables that Vicon Nexus saves in a file, each under a title and a rate."""

import re
from collections.abc import Iterable, Iterator

from emg_core.errors import MyographError

DEVICES, TRAJECTORIES = "Devices", "Trajectories"
_TITLE = re.compile(
    r'^"?(Devices|Trajectories|Joints|Model Outputs|Segments|Events|Gait Cycle Parameters)"?[,;\t ]*$', re.M
)


def has_sections(start: str) -> bool:
    """Tell from a file's first lines whether it is made of such tables."""
    first, second, *_ = (*start.lstrip()[: 1 << 16].split("\n", 2), "")
    return bool(_TITLE.match(first) and re.fullmatch(r'"?[\d.]*"?[,;\t ]*|Subject\W.*', second))


def within(pieces: Iterable[tuple[str, float]], section: str, line: int) -> Iterator[tuple[int, str, float]]:
    """Yield the pieces of a section, or all if none is named, each after the number of the section's first line.

    `line` is the number of the text's first line.
    """
    inside = not section
    for text, share in pieces:
        start = 0
        if not inside:
            title = next((match for match in _TITLE.finditer(text) if match[1] == section), None)
            line += text.count("\n", 0, title.start() if title else None)
            if not title:
                continue
            inside, text, start = True, text[title.start() :], len(title[0])
        end = _TITLE.search(text, start) if section else None
        yield line, text[: end.start()] if end else text, share
        if end:
            return
    if not inside:
        raise MyographError(f"there is no section {section}; export it again with that")
