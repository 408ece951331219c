"""Vicon Nexus saves several tables in one file, each under a title and a rate."""

import re
from collections.abc import Iterable, Iterator

from emg_core.errors import MyographError

DEVICES, TRAJECTORIES = "Devices", "Trajectories"
_TITLE = re.compile(
    r'^"?(Devices|Trajectories|Joints|Model Outputs|Segments|Events|Gait Cycle Parameters)"?[,;\t ]*$', re.M
)


def has_sections(start: str) -> bool:
    first, second, *_ = (*start.lstrip()[: 1 << 16].split("\n", 2), "")
    return bool(_TITLE.match(first) and re.fullmatch(r'"?[\d.]*"?[,;\t ]*|Subject\W.*', second))


def numbered(pieces: Iterable[tuple[str, float]], section: str) -> Iterator[tuple[int, str, float]]:
    """Each piece with the number of its first line. Where a section is named, only that is kept."""
    line, inside = 1, not section
    for text, share in pieces:
        if not inside and (title := next((m for m in _TITLE.finditer(text) if m[1] == section), None)):
            inside, line, text = True, line + text.count("\n", 0, title.start()), text[title.start() :]
            end = _TITLE.search(text, len(title[0]))
        else:
            end = _TITLE.search(text) if section and inside else None
        if inside:
            yield line, text[: end.start()] if end else text, share
            if end:
                return
        line += text.count("\n")
    if not inside:
        raise MyographError(f"there is no section {section}; export it again with that")
