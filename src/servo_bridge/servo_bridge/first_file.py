"""Writes a first robot file for a URDF, with guesses that a person then corrects."""

import json
import os
import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from servo_bridge.robot import Robot
from servo_bridge.urdf import Joint, Urdf

_TOOL_NAMES = ("tcp", "tool0", "tool", "end_effector", "ee", "gripper_frame", "gripper", "hand", "flange")
_LEAST_ARM_JOINTS, _LEAST_ARM_M = 3, 0.25


def guess_chain(urdf: Urdf, base: str = "", tip: str = "") -> tuple[str, str]:
    """Guess the base and the tip where they are not given. A hand, whose limbs are all short, gets no tip."""

    def moving(start: str, link: str) -> list[Joint]:
        return [joint for joint in urdf.path(start, link)[1] if joint.is_driven]

    def merit(link: str) -> tuple[int, bool, int, int]:
        words = f"_{link.lower()}_"
        named = max((len(_TOOL_NAMES) - i for i, name in enumerate(_TOOL_NAMES) if f"_{name}_" in words), default=0)
        turning = sum(joint.kind != "prismatic" for joint in moving(start, link))
        return turning + 2 * bool(named), "left" not in words, named, len(urdf.path(start, link)[1])

    # What floats is not the bridge's to move, so the robot begins below it.
    start = base or next((joint.child for joint in urdf.joints if joint.kind in ("floating", "planar")), urdf.root)
    if not tip:
        tip = max((link for link in urdf.links if not urdf.path(start, link)[0]), key=merit)
        length_m = sum(float(np.linalg.norm(joint.origin[:3, 3])) for joint in urdf.path(start, tip)[1])
        if len(moving(start, tip)) < _LEAST_ARM_JOINTS or length_m < _LEAST_ARM_M:
            return start, ""
    if not base:
        # An arm begins where the last other limb branches off, so that a humanoid's waist stays still.
        path = moving(start, tip)
        for joint in path[: -_LEAST_ARM_JOINTS + 1]:
            others = (moving(joint.parent, leaf) for leaf in urdf.leaves if not urdf.path(joint.parent, leaf)[0])
            if any(len(limb) >= _LEAST_ARM_JOINTS and joint.name != limb[0].name for limb in others):
                start = joint.parent
    return start, tip


def first_robot_file(robot: Robot, description: str, arguments: Mapping[str, str], folder: Path) -> str:
    """Give the text of a robot file in `folder`, for a robot loaded from `description` with xacro `arguments`."""
    where = (
        os.path.relpath(Path(description).expanduser(), folder)
        if Path(description).expanduser().is_file()
        else description
    )
    arm = [joint.name for joint in robot.chain.joints] if robot.chain else []
    lines = ["format_version: 1", f"urdf: {_quoted(where)}"]
    lines += [f"robot_args: {json.dumps(dict(arguments), ensure_ascii=False)}"] if arguments else []
    lines += ["", "# Targets and obstacles are given in the frame of this link.", f"base: {_quoted(robot.base)}"]
    if robot.chain:
        lines += ["# This link follows the trajectory.", f"tip: {_quoted(robot.chain.tip)}"]
        lines += ["# The axis of the base that is the robot's forward: x, y, -x or -y.", f"facing: {robot.forward}"]
        lines += [
            "# upright keeps the tool's tilt, as for a cup, and fixed its whole orientation.",
            "orientation: free",
        ]
        lines += ["", "# The posture that the arm prefers. The range of each joint follows it.", "home:"]
        lines += [_entry(robot, name, robot.home[robot.joint_names.index(name)]) for name in arm]
        lines += ["", "# Without a trajectory model, classes can move the tool.", "# tool_motions:"]
        lines += ["#   wrist_extension: {up: 1}", "#   wrist_flexion: {up: -1}"]
        lines += ["", "# Places that no link may enter, in metres.", "# keep_out:"]
        lines += ["#   head: {at: [0, 0.5, 0.5], radius: 0.2}", "#   shelf: {at: [0.6, 0, 0.6], box: [0.3, 1, 0.02]}"]
    if fingers := _fingers(robot, arm):
        lines += [
            "",
            "# These are guesses, and may be the wrong way round. Try each joint with 'myograph jog' first.",
            "poses:",
        ]
        for pose, positions in zip(("open", "closed"), zip(*map(_open_and_closed, fingers), strict=True), strict=True):
            lines += [
                f"  {pose}:",
                *(f"  {_entry(robot, j.name, at)}" for j, at in zip(fingers, positions, strict=True)),
            ]
        lines += ["class_poses:", "  hand_open: open", "  power_grip: closed"]
    return "\n".join([*lines, ""])


def _fingers(robot: Robot, arm: list[str]) -> list[Joint]:
    """Give the joints beyond the arm's last one, or all if there is no arm."""
    wrist = next(joint.child for joint in robot.joints if joint.name == arm[-1]) if arm else robot.base
    beyond = [joint for joint in robot.joints if not robot.urdf.path(wrist, joint.parent)[0]]
    return [joint for joint in beyond if joint.kind != "continuous"]


def _open_and_closed(joint: Joint) -> tuple[float, float]:
    """A finger is taken to be straight at zero and to bend towards its further limit, and a jaw to slide shut."""
    straight, further = min(max(0.0, joint.lower), joint.upper), max(joint.lower, joint.upper, key=abs)
    if joint.kind == "prismatic":
        return further, straight
    spreads = min(-joint.lower, joint.upper) > 0.8 * abs(further)  # it swings both ways alike, so it does not grip
    return straight, straight if spreads else straight + 0.6 * (further - straight)


def _entry(robot: Robot, name: str, position: float) -> str:
    joint = robot.joints[robot.joint_names.index(name)]
    inside = min(max(round(float(position), 3) + 0.0, joint.lower), joint.upper)
    return f"  {_quoted(name)}: {inside!r}  # {joint.lower:.3g} to {joint.upper:.3g}"


def _quoted(text: str) -> str:
    return text if re.fullmatch(r"[\w./][\w./-]*", text) else json.dumps(text, ensure_ascii=False)
