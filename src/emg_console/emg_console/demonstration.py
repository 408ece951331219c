"""Shows a gesture on a drawn hand while the real robot is held."""

from typing import Any

import numpy as np

from emg_console.scene import Scene
from emg_console.training.protocol import PREPARING
from emg_core.arrays import Floats
from emg_core.recording import is_rest
from servo_bridge.robot import Robot

# A joint that rests at a limit starts this far inside it, or opening the hand would show no motion.
_RELAXED = 0.3
_FURTHEST = 0.9
_MOVE_S = 0.6


def demonstration(scenes: dict[str, Scene], session: dict[str, Any]) -> dict[str, Any] | None:
    """Return the first of the `scenes` that knows the session's gesture, and its poses at this moment."""
    name = session["name"]
    able = [key for key, scene in scenes.items() if is_rest(name) or name in scene.robot.motions]
    if session["board"] != "hand" or not able:
        return None
    share = 1.0
    if session["phase"] == PREPARING and not session["paused"] and session["share"] < 1:
        elapsed_s = session["left_s"] * session["share"] / (1 - session["share"])
        share = float(np.sin(np.pi / 2 * min(1.0, elapsed_s / _MOVE_S)) ** 2)
    scene = scenes[able[0]]
    positions = gesture_posture(scene.robot, name, share).tolist()
    return {"scene": able[0], "poses": scene.poses(dict(zip(scene.robot.joint_names, positions, strict=True)))}


def gesture_posture(robot: Robot, name: str, share: float) -> Floats:
    """Return the joint positions at this share of the way from a relaxed hand to the gesture."""
    limits = np.array([(joint.lower, joint.upper) for joint in robot.joints])
    lower, upper = np.where(np.isfinite(limits), limits, robot.home[:, None] + [-np.pi / 2, np.pi / 2]).T
    margins = _RELAXED * (upper - lower) * np.any([np.zeros(len(lower)), *robot.motions.values()], axis=0)
    relaxed = np.clip(robot.home, lower + margins, upper - margins)
    speeds = robot.motions.get(name, np.zeros(len(lower)))
    amounts = np.abs(speeds) / (np.abs(speeds).max() or 1)
    return relaxed + share * _FURTHEST * amounts * (np.where(speeds > 0, upper, lower) - relaxed)
