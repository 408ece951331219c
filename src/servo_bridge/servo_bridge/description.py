"""Gets a robot's URDF from a plain file, from a xacro file, or from the topic robot_description."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from emg_core.errors import MyographError
from servo_bridge.packages import package_folders
from servo_bridge.urdf import Urdf, load_urdf, parse_urdf


def is_description_topic(name: str) -> bool:
    """Tell whether `name` means the topic robot_description, in any namespace, and not a file."""
    return bool(re.fullmatch(r"/?([A-Za-z_]\w*/)*robot_description", name, re.ASCII)) and not Path(name).is_file()


def is_description(name: str) -> bool:
    """Tell whether `name` is a URDF, a xacro file or the topic, as opposed to a robot file."""
    return Path(name).suffix.lower() in (".urdf", ".xml", ".xacro") or is_description_topic(name)


def split_robot_args(texts: Sequence[str]) -> dict[str, str]:
    """Read arguments for xacro, each written as NAME=VALUE or NAME:=VALUE."""
    pairs = [text.partition("=") for text in texts]
    if wrong := [name for name, equals, _ in pairs if not equals or not name.rstrip(":")]:
        raise MyographError(f"{wrong[0]!r} in robot_args is no argument; write NAME=VALUE")
    return {name.rstrip(":").strip(): value.strip() for name, _, value in pairs}


def load_description(name: str, folder: Path, arguments: Mapping[str, str]) -> Urdf:
    """Read the description `name`, which is relative to `folder`. Only a xacro file takes `arguments`."""
    path = folder / Path(name).expanduser()
    if path.suffix.lower() == ".xacro" and path.is_file():
        return parse_urdf(_expanded(path, arguments), str(path), path.parent)
    if arguments and path.suffix.lower() != ".xacro":
        raise MyographError(f"robot_args is only for a xacro file, which {name} is not; leave it out")
    if is_description_topic(name) and not path.is_file():
        from servo_bridge.description_node import receive_description

        return parse_urdf(receive_description(f"/{name.lstrip('/')}"), name, folder)
    return load_urdf(path)


def _expanded(path: Path, arguments: Mapping[str, str]) -> str:
    from unittest.mock import patch

    import xacro
    from xacro import substitution_args

    def find(package: str) -> str:
        for folder in package_folders(package, path.parent):
            return str(folder)
        raise LookupError(f"the package {package} is not beside this file; put it there, or source its workspace")

    # xacro has no hook for $(find), and its own needs a sourced ROS 2.
    with patch.object(substitution_args, "_eval_find", find), patch.dict(substitution_args._eval_dict, find=find):
        try:
            return xacro.process_file(str(path), mappings=dict(arguments)).toxml()
        except Exception as error:  # a xacro file runs Python expressions, which can raise anything
            cause = " ".join(re.sub(r"<class '\w+'>: ", "", str(error)).split())
            raise MyographError(f"xacro cannot expand {path}: {cause}; check the file and robot_args") from None
