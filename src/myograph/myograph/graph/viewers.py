"""RViz and robot_state_publisher, which start where they are installed."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from emg_core.share import share_folder, sourced_prefixes
from servo_bridge.robot import Robot


@dataclass(frozen=True)
class Viewer:
    """Another project's node. Its package, its executable and the node share one name."""

    name: str
    program: Path
    arguments: tuple[str, ...] = ()
    parameters: dict[str, Any] = field(default_factory=dict)


# Relative, so that two namespaced arms keep their equal frame names apart.
TF_REMAPPINGS = (("/tf", "tf"), ("/tf_static", "tf_static"))


def find_program(package: str, executable: str) -> Path | None:
    """Where `ros2 run` would find it."""
    for prefix in sourced_prefixes():
        if os.access(program := Path(prefix, "lib", package, executable), os.X_OK):
            return program
    return None


def has_display() -> bool:
    return bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))


def why_no_rviz() -> str:
    """Empty where RViz can show the robot."""
    if missing := [name for name in ("rviz2", "robot_state_publisher") if not find_program(name, name)]:
        return f"{' and '.join(missing)} {'is' if len(missing) == 1 else 'are'} not installed"
    return "" if has_display() else "there is no display"


def viewers(robot: Robot, *, rviz: bool, use_sim_time: bool, has_own_driver: bool) -> list[Viewer]:
    found = []
    clock = {"use_sim_time": use_sim_time}
    # A robot with its own driver has its own publisher too, and two would contradict each other.
    if not has_own_driver and (program := find_program("robot_state_publisher", "robot_state_publisher")):
        # Its default of 20 Hz would make the arm move in visible steps.
        parameters = {"robot_description": robot.urdf.text, "publish_frequency": 100.0, **clock}
        found.append(Viewer("robot_state_publisher", program, parameters=parameters))
    if rviz and not why_no_rviz() and (program := find_program("rviz2", "rviz2")):
        shape = "arm" if robot.chain else "leg" if robot.file.stem == "leg" else "hand"
        view = share_folder("myograph") / f"config/rviz/{shape}.rviz"
        found.append(Viewer("rviz2", program, ("-d", str(view), "-f", robot.base), clock))
    return found
