"""Finds the folder of a ROS package that a robot's description names, with or without a sourced ROS 2."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from xml.etree import ElementTree

from emg_core.share import sourced_prefixes


def package_folders(package: str, start: Path) -> Iterator[Path]:
    """Yield the folders that may be the package: first those above and beside `start`, then those of a sourced ROS 2.

    A checkout is often named after its repository and not its package, so each package.xml is read.
    """
    for above in (start.absolute(), *start.absolute().parents):
        if _name_of(above) == package:
            yield above
        with suppress(OSError):
            if (above / package).is_dir():
                yield above / package
        with suppress(OSError):
            yield from (beside for beside in sorted(above.iterdir()) if _name_of(beside) == package)
    yield from (folder for prefix in sourced_prefixes() if (folder := prefix / "share" / package).is_dir())


def _name_of(folder: Path) -> str:
    try:
        return ElementTree.parse(folder / "package.xml").findtext("name", "").strip()
    except (OSError, ElementTree.ParseError):
        return ""
