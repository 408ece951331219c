"""Finds installed data files, with or without a sourced ROS 2."""

import os
from pathlib import Path

from emg_core.errors import MyographError

_IN_CHECKOUT = {"myograph": ".", "emg_msgs": "src/emg_msgs"}


def sourced_prefixes() -> list[Path]:
    """Return the install prefixes of the ROS 2 workspaces that are sourced."""
    return [Path(prefix) for prefix in os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep) if prefix]


def share_folder(package: str) -> Path:
    """Return the folder that holds a package's `config/`, `launch/` or `msg/`."""
    parents = Path(__file__).resolve().parents
    if (parents[3] / "src/emg_msgs/package.xml").is_file():
        return parents[3] / _IN_CHECKOUT[package]
    # pip and a merged colcon install share one prefix; colcon's default gives each package its own.
    for prefix in [*parents[:5], *(parent / package for parent in parents[:6]), *sourced_prefixes()]:
        if (prefix / "share" / package / "package.xml").is_file():
            return prefix / "share" / package
    raise MyographError(f"the data files of {package} are missing; install Myograph again")
