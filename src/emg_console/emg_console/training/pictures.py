"""Stores the user's own picture for a class. It takes only formats that cannot hold a script, told by content."""

import re
from pathlib import Path
from urllib.parse import quote, unquote

from emg_console.training.data_folder import DataFolder
from emg_console.training.plan import check_name
from emg_core.atomic import replacing
from emg_core.errors import MyographError

_PLACE = "pictures"
_MARKS = {"png": rb"\x89PNG\r\n\x1a\n", "jpeg": rb"\xff\xd8\xff", "gif": rb"GIF8[79]a", "webp": rb"RIFF....WEBP"}


def pictures(folder: DataFolder) -> dict[str, Path]:
    """Return the file of each class that has a picture."""
    return {unquote(path.stem): path for ending in _MARKS for path in (folder.root / _PLACE).glob(f"*.{ending}")}


def save_picture(folder: DataFolder, name: str, data: bytes) -> None:
    """Store a class's picture in place of any earlier one."""
    check_name(name)
    ending = _format_of(data)
    path = folder.made(_PLACE) / f"{quote(name, safe='').replace('.', '%2E')}.{ending}"
    with replacing(path) as draft:
        draft.write_bytes(data)
    for other in set(_MARKS) - {ending}:
        path.with_suffix(f".{other}").unlink(missing_ok=True)


def read_picture(folder: DataFolder, name: str) -> tuple[str, bytes]:
    """Return the media type and the content of a class's picture."""
    if not (path := pictures(folder).get(name)):
        raise MyographError(f"the class {name!r:.60} has no picture")
    data = path.read_bytes()
    return f"image/{_format_of(data)}", data


def remove_picture(folder: DataFolder, name: str) -> None:
    """Delete a class's picture, if it has one."""
    if path := pictures(folder).get(name):
        path.unlink()


def _format_of(data: bytes) -> str:
    for ending, mark in _MARKS.items():
        if re.match(mark, data, re.DOTALL):
            return ending
    raise MyographError("that file is not a PNG, JPEG, GIF or WebP picture; convert it first")
