"""Finds the folder of a ROS package that a robot's description names, with or without a sourced ROS 2."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from xml.etree import ElementTree

from emg_core.share import sourced_prefixes


def package_folders(package: str, start: Path) -> Iterator[Path]:
    """Yield the folders that may be the package: one that holds `start`, a sourced ROS 2's, then those nearby.

    A checkout is often named after its repository and not its package, so each package.xml is read.
    """
    ancestors = [start.resolve(), *start.resolve().parents]
    yield from (above for above in ancestors if _name_of(above) == package)
    yield from (folder for prefix in sourced_prefixes() if (folder := prefix / "share" / package).is_dir())
    for above in [*ancestors, *start.absolute().parents]:  # the latter differ where `start` is behind a link
        with suppress(OSError):
            if (above / package).is_dir():
                yield above / package
            yield from (beside for beside in sorted(above.iterdir()) if _name_of(beside) == package)


def _name_of(folder: Path) -> str:
    try:
        return ElementTree.parse(folder / "package.xml").findtext("name", "").strip()
    except (OSError, ElementTree.ParseError):
        return ""
