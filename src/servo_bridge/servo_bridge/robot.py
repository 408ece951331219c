"""A robot file: which URDF, which chain follows the trajectory, which joints each class moves, and their servos."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import cached_property
from pathlib import Path

import numpy as np

from emg_core.arrays import Floats
from emg_core.errors import MyographError, unknown_name
from emg_core.settings import parse_settings
from emg_core.yaml_file import read_config
from servo_bridge.chain import Chain
from servo_bridge.class_motions import ClassMotion, class_motions
from servo_bridge.clearance import MOUNTING_PLANE
from servo_bridge.description import is_description, load_description, split_robot_args
from servo_bridge.drives import Drive, parse_drives, split_drive
from servo_bridge.limiter import JointLimits
from servo_bridge.parameters import BridgeSettings
from servo_bridge.posture import facing_rotation, guess_facing, natural_posture
from servo_bridge.robot_file import RobotSettings, by_joint, checked_values, named_joints
from servo_bridge.servos import ServoSettings, pulse_calibration
from servo_bridge.surroundings import Surroundings
from servo_bridge.urdf import FREE_KINDS, Joint, Urdf


@dataclass(frozen=True)
class Robot:
    """A checked robot file with its URDF. Every array has one value for each of `joints`."""

    file: Path
    urdf: Urdf
    base: str
    joints: tuple[Joint, ...]  # the driven ones, in the order of every array here
    home: Floats
    classes: dict[str, ClassMotion]
    chain: Chain | None
    servos: dict[str, ServoSettings]
    surroundings: Surroundings
    settings: RobotSettings  # as the file gives them
    drives: tuple[Drive, ...] = ()

    @property
    def joint_names(self) -> list[str]:
        """The names of the driven joints."""
        return [joint.name for joint in self.joints]

    @cached_property
    def motions(self) -> dict[str, Floats]:
        """For each class that the robot has a motion for, how fast and which way it moves each joint, from -1 to 1."""
        middles = np.array([0.0 if j.kind == "continuous" else (j.lower + j.upper) / 2 for j in self.joints])
        return {name: motion.directions(middles) for name, motion in self.classes.items()}

    @property
    def used_joint_names(self) -> list[str]:
        """The names of the joints that are given a job. The rest of a humanoid is not the bridge's to command."""
        used = {*self.servos, *(joint.name for joint in (self.chain.joints if self.chain else ()))}
        used |= {self.joints[index].name for its in self.classes.values() for index in np.flatnonzero(its.joints)}
        used |= {self.joints[drive.joint].name for drive in self.drives}
        return [name for name in self.joint_names if name in used or not used]

    @property
    def spans(self) -> Floats:
        """The width of each joint's range, which is one turn for a continuous joint."""
        return np.array([2 * np.pi if j.kind == "continuous" else j.upper - j.lower for j in self.joints])

    @property
    def forward(self) -> str:
        """The axis of the base frame that the robot faces: x, y, -x or -y."""
        return _forward(self.settings.facing, self.chain, self.surroundings)

    def limits(self, settings: BridgeSettings) -> JointLimits:
        """Give the URDF's limits, with the speeds and the acceleration that the settings allow."""
        lower, upper, top_speeds = np.array([(j.lower, j.upper, j.top_speed) for j in self.joints]).T
        return JointLimits(lower, upper, settings.speed_share * top_speeds, settings.top_acceleration)


def load_robot(
    file: Path | str, base: str = "", tip: str = "", drives: Sequence[str] = (), robot_args: Sequence[str] = ()
) -> Robot:
    """Read a robot file, a URDF, a xacro file or the topic robot_description.

    `base`, `tip` and `robot_args` go before the robot file's, and `drives` ties joints to muscles.
    """
    if not file:
        raise MyographError("no robot file was given; set the parameter 'robot'")
    path = Path(file)
    if is_description(str(file)):
        settings, folder = RobotSettings(urdf=str(file)), Path()
    else:
        settings, folder = parse_settings(RobotSettings, read_config(path), str(path), "key"), path.parent
    if not settings.urdf:
        raise MyographError(f"{path} names no URDF; add a line 'urdf: FILE'")
    urdf = load_description(settings.urdf, folder, settings.robot_args | split_robot_args(robot_args))
    try:
        robot = _build(path, replace(settings, base=base or settings.base or urdf.root, tip=tip or settings.tip), urdf)
    except MyographError as error:
        raise MyographError(f"{path}: {error}") from None
    for joint in (split_drive(text)[0] for text in drives):
        named_joints("drives", {joint: None}, urdf)
    homes = zip(robot.joints, robot.home.tolist(), strict=True)
    return replace(robot, drives=parse_drives(drives, {j.name: (home - j.lower, j.upper - home) for j, home in homes}))


def _build(file: Path, settings: RobotSettings, urdf: Urdf) -> Robot:
    base = settings.base
    if base not in urdf.links:
        raise unknown_name("base link", base, urdf.links)
    for link in [settings.tip] if settings.tip else urdf.links:
        if free := [joint for joint in urdf.path(base, link)[1] if joint.kind in FREE_KINDS]:
            raise MyographError(
                f"the joint {free[0].name} is {free[0].kind!r}, which cannot be driven; choose a base below it"
            )
    joints = {joint.name: joint for joint in urdf.joints if joint.is_driven}
    if not joints:
        raise MyographError("its URDF has no joint that moves")
    motions = class_motions(settings, urdf)
    _check_may_touch(settings, urdf)
    servos = _wired(named_joints("servos", settings.servos, urdf), joints)
    chain = Chain(urdf, base, settings.tip) if settings.tip else None
    home, surroundings = _home(settings, urdf, chain)
    return Robot(file, urdf, base, tuple(joints.values()), home, motions, chain, servos, surroundings, settings)


def _check_may_touch(settings: RobotSettings, urdf: Urdf) -> None:
    known = [*urdf.links, *settings.keep_out, MOUNTING_PLANE]
    for pattern in (pattern for key, partners in settings.may_touch.items() for pattern in (key, *partners)):
        if not any(fnmatchcase(name, pattern) for name in known):
            raise unknown_name("link or place in may_touch", pattern, known)


def _forward(facing: str, chain: Chain | None, surroundings: Surroundings) -> str:
    if facing != "auto":
        return facing
    guess = guess_facing(chain) if chain else "x"
    return "x" if guess == "x" or surroundings.has_body else guess


def _home(settings: RobotSettings, urdf: Urdf, chain: Chain | None) -> tuple[Floats, Surroundings]:
    """Complete the file's home. A chain of which it names no joint gets a natural posture."""
    given, arm = checked_values("home", settings.home, urdf), chain.joints if chain else []
    joints = [joint for joint in urdf.joints if joint.is_driven]
    # Zero would put such a joint on its limit, where it can only move one way.
    middles = {joint.name: (joint.lower + joint.upper) / 2 for joint in arm if not joint.lower <= 0 <= joint.upper}
    is_given = any(joint.name in given for joint in arm)
    home = np.clip(by_joint(middles | given, urdf), *np.array([(joint.lower, joint.upper) for joint in joints]).T)
    surroundings = Surroundings(urdf, chain, settings, home.copy(), is_home=is_given)
    if chain and not is_given:
        in_chain = [[joint.name for joint in joints].index(joint.name) for joint in arm]

        def shortfall_m(positions: Floats) -> float:
            if not (clearance := surroundings.clearance):
                return 0.0
            home[in_chain] = positions
            return float(np.maximum(2 * clearance.margins_m - clearance.measure(home).distances, 0).sum())

        rotation = facing_rotation(_forward(settings.facing, chain, surroundings))
        home[in_chain] = natural_posture(chain, rotation, shortfall_m, has_body=surroundings.has_body)
    return home, surroundings


def _wired(servos: dict[str, ServoSettings], joints: dict[str, Joint]) -> dict[str, ServoSettings]:
    """With every channel and ID filled in, and none used twice."""
    wired: dict[str, ServoSettings] = {}
    for place, (name, servo) in enumerate(servos.items()):
        if servo.pulses_us:
            pulse_calibration(joints[name], servo)
            servo = replace(servo, channel=place if servo.channel < 0 else servo.channel)
        servo = replace(servo, id=place + 1 if servo.id < 0 else servo.id)
        for other_name, other in wired.items():
            for key in ("channel", "id"):
                if 0 <= getattr(servo, key) == getattr(other, key):
                    raise MyographError(
                        f"servos.{name}.{key} is {getattr(servo, key)}, as is that of {other_name}; give each its own"
                    )
        wired[name] = servo
    return wired
