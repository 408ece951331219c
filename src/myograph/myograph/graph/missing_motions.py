"""Tells the user, as a graph starts, on which of a model's classes the robot will not move."""

from emg_core.errors import listing, printable
from emg_core.model import Model
from emg_core.recording import is_ignore, is_rest, is_wake
from servo_bridge.combined_classes import motions_of
from servo_bridge.robot import Robot


def missing_motion_notes(model: Model, robot: Robot) -> list[str]:
    """Return a note that names the classes that the robot has no motion for, or none. `a+b` needs both motions."""
    missing = [
        name
        for name in model.outputs
        if not (is_rest(name) or is_ignore(name) or is_wake(name) or motions_of(name, robot.motions))
    ]
    note = (
        f"the robot has no motion for {listing(missing)}, and holds on them (it has {listing(robot.motions)}); "
        "add them under 'motions:' in a robot file, or rename the classes with 'myograph train --labels'"
    )
    return [printable(note)] if missing else []
