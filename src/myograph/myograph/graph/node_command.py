"""The command that runs one node in a process of its own. As a program: PACKAGE NODE [--ros-args ...]"""

import sys

from emg_core.ros.process import NodeKind, NodeStart, parameter_argument


def node_program(kind: NodeKind) -> list[str]:
    """The package's own executable where colcon installed one. pip installs none, so there it is this module."""
    from myograph.graph.viewers import find_program

    program = find_program(kind.package, kind.name)
    return [str(program)] if program else [sys.executable, "-m", __name__, kind.package, kind.name]


def parameter_arguments(node: NodeStart) -> list[str]:
    """As `-p` flags, since in the file that launch_ros would write, ROS reads the text 089 as a number."""
    return [word for name, value in node.parameters.items() for word in ("-p", parameter_argument(name, value))]


if __name__ == "__main__":
    import importlib

    kinds = vars(importlib.import_module(f"{sys.argv[1]}.parameters")).values()
    sys.exit(next(kind for kind in kinds if isinstance(kind, NodeKind) and kind.name == sys.argv[2]).main())
