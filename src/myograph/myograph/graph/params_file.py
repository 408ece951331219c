"""Reads a ROS 2 parameter file, so that a misspelt name in it is an error instead of being ignored."""

import difflib
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from emg_core.errors import MyographError, unknown_name
from emg_core.ros.process import NodeKind
from emg_core.settings import rules
from emg_core.yaml_file import read_yaml

_KEY = "ros__parameters"


def read_params_file(path: Path, namespace: str, kinds: Mapping[str, NodeKind]) -> dict[str, dict[str, Any]]:
    """Each node's parameters, as text. A name under a wildcard goes to the nodes that have it."""
    parameters: dict[str, dict[str, Any]] = {name: {} for name in kinds}
    known = {name: [*rules(kind.settings_type), "use_sim_time"] for name, kind in kinds.items()}
    content = read_yaml(path)
    try:
        # Wildcards first, so that a node's own section wins.
        for pattern, values in sorted(_sections(content, ""), key=lambda section: "*" not in section[0]):
            nodes = [name for name in kinds if _matches(pattern, namespace, name)]
            if not nodes:
                _check_foreign(pattern, kinds)
            for name, value in values.items() if nodes else ():
                owners = [node for node in nodes if name in known[node]]
                if not owners:
                    raise unknown_name(
                        f"parameter of {pattern}", name, sorted({n for node in nodes for n in known[node]})
                    )
                for node in owners:
                    parameters[node][name] = value
    except MyographError as error:
        raise MyographError(f"{path}: {error}") from None
    return parameters


def _sections(content: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, Mapping[str, Any]]]:
    for key, value in content.items():
        if key == _KEY and prefix and (isinstance(value, dict) or not value):
            yield prefix, value or {}
        elif isinstance(value, dict):
            yield from _sections(value, f"{prefix}/{key.strip('/')}")
        else:
            raise MyographError(f"{key!r} must stand under a node's name and then '{_KEY}:'")


def _matches(pattern: str, namespace: str, node: str) -> bool:
    """As in ROS, except that a bare node name also matches inside the graph's namespace."""
    expression = "".join(
        {"**": "(/[^/]+)*", "*": "/[^/]+"}.get(part, "/" + re.escape(part)) for part in pattern[1:].split("/")
    )
    return any(re.fullmatch(expression, name) for name in (f"{namespace}/{node}", f"/{node}"))


def _check_foreign(pattern: str, kinds: Mapping[str, NodeKind]) -> None:
    """A section may be for the robot's other nodes, but not for a misspelling of one of ours."""
    name = pattern.rpartition("/")[2]
    if name not in kinds and difflib.get_close_matches(name, kinds, cutoff=0.8):
        raise unknown_name("node", name, kinds)
