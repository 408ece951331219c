"""A robot file: which URDF, which chain follows the trajectory, which joints each class moves, and their servos."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from emg_core.arrays import Floats
from emg_core.errors import MyographError, unknown_name
from emg_core.recording import is_rest
from emg_core.settings import Settings, parse_settings, setting
from emg_core.yaml_file import read_config
from servo_bridge.chain import Chain
from servo_bridge.drives import Drive, parse_drives
from servo_bridge.limiter import JointLimits
from servo_bridge.parameters import BridgeSettings
from servo_bridge.posture import natural_posture
from servo_bridge.servos import ServoSettings, pulse_calibration
from servo_bridge.urdf import FREE_KINDS, Joint, Urdf, load_urdf


@dataclass(frozen=True)
class RobotSettings(Settings):
    """The keys of a robot file."""

    urdf: str = setting("", "The URDF, relative to this file.", is_path=True)
    base: str = setting("", "The link that targets are given in; the URDF's root by default.")
    tip: str = setting("", "The link that follows the trajectory. Without one, only classes move the robot.")
    home: dict[str, float] = setting({}, "The preferred posture, by joint; 0 where not given.")
    motions: dict[str, dict[str, float]] = setting({}, "Per class, the speed of each joint, from -1 to 1.")
    servos: dict[str, ServoSettings] = setting({}, "Per joint, its servo on a serial back end.")


@dataclass(frozen=True)
class Robot:
    """A checked robot file with its URDF. Every array has one value for each of `joints`."""

    file: Path
    urdf: Urdf
    base: str
    joints: tuple[Joint, ...]  # the driven ones, in the order of every array here
    home: Floats
    motions: dict[str, Floats]
    chain: Chain | None
    servos: dict[str, ServoSettings]
    drives: tuple[Drive, ...] = ()

    @property
    def joint_names(self) -> list[str]:
        """The names of the driven joints."""
        return [joint.name for joint in self.joints]

    @property
    def used_joint_names(self) -> list[str]:
        """The names of the joints that are given a job. The rest of a humanoid is not the bridge's to command."""
        used = {*self.servos, *(joint.name for joint in (self.chain.joints if self.chain else ()))}
        used |= {self.joints[index].name for speeds in self.motions.values() for index in np.flatnonzero(speeds)}
        used |= {self.joints[drive.joint].name for drive in self.drives}
        return [name for name in self.joint_names if name in used or not used]

    @property
    def spans(self) -> Floats:
        """The width of each joint's range, which is one turn for a continuous joint."""
        return np.array([2 * np.pi if j.kind == "continuous" else j.upper - j.lower for j in self.joints])

    def limits(self, settings: BridgeSettings) -> JointLimits:
        """Give the URDF's limits, with the speeds and the acceleration that the settings allow."""
        lower, upper, top_speeds = np.array([(j.lower, j.upper, j.top_speed) for j in self.joints]).T
        return JointLimits(lower, upper, settings.speed_share * top_speeds, settings.top_acceleration)


def load_robot(file: Path | str, base: str = "", tip: str = "", drives: Sequence[str] = ()) -> Robot:
    """Read a robot file or a bare URDF. `base` and `tip` replace the file's, and `drives` ties joints to muscles."""
    if not file:
        raise MyographError("no robot file was given; set the parameter 'robot'")
    path = Path(file)
    if path.suffix.lower() == ".xacro":
        raise MyographError(f"{path} is a xacro file; expand it first, as in 'xacro {path.name} > robot.urdf'")
    if path.suffix.lower() in (".urdf", ".xml"):
        settings = RobotSettings(urdf=path.name)
    else:
        settings = parse_settings(RobotSettings, read_config(path), str(path), "key")
    if not settings.urdf:
        raise MyographError(f"{path} names no URDF; add a line 'urdf: FILE'")
    urdf = load_urdf(path.parent / Path(settings.urdf).expanduser())
    try:
        robot = _build(path, replace(settings, base=base or settings.base, tip=tip or settings.tip), urdf)
    except MyographError as error:
        raise MyographError(f"{path}: {error}") from None
    homes = zip(robot.joints, robot.home.tolist(), strict=True)
    return replace(robot, drives=parse_drives(drives, {j.name: (home - j.lower, j.upper - home) for j, home in homes}))


def _build(file: Path, settings: RobotSettings, urdf: Urdf) -> Robot:
    base = settings.base or urdf.root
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
    if moving_rest := [name for name, speeds in settings.motions.items() if is_rest(name) and any(speeds.values())]:
        raise MyographError(f"motions.{moving_rest[0]} moves a joint, but rest is no movement; delete it")
    motions = {
        name: by_joint(f"motions.{name}", speeds, dict.fromkeys(joints, (-1.0, 1.0)))
        for name, speeds in settings.motions.items()
    }
    chain = Chain(urdf, base, settings.tip) if settings.tip else None
    home = settings.home
    if chain and not home:
        posture = np.clip(natural_posture(chain), chain.lower, chain.upper).tolist()
        home = {joint.name: position for joint, position in zip(chain.joints, posture, strict=True)}
    home_positions = by_joint("home", home, {name: (joint.lower, joint.upper) for name, joint in joints.items()})
    servos = _wired(settings.servos, joints)
    return Robot(file, urdf, base, tuple(joints.values()), home_positions, motions, chain, servos)


def by_joint(key: str, values: dict[str, float], limits: dict[str, tuple[float, float]]) -> Floats:
    """Check the values under a file's `key`, and give one for each joint. One not named is as near 0 as allowed."""
    for name, value in values.items():
        if name not in limits:
            raise unknown_name(f"joint in {key}", name, limits)
        if not limits[name][0] <= value <= limits[name][1]:
            raise MyographError(f"{key}.{name} must be from {limits[name][0]:g} to {limits[name][1]:g}, not {value:g}")
    return np.array([np.clip(values.get(name, 0.0), *bounds) for name, bounds in limits.items()])


def _wired(servos: dict[str, ServoSettings], joints: dict[str, Joint]) -> dict[str, ServoSettings]:
    """With every channel and ID filled in, and none used twice."""
    wired: dict[str, ServoSettings] = {}
    for place, (name, servo) in enumerate(servos.items()):
        if name not in joints:
            raise unknown_name("joint in servos", name, joints)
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
