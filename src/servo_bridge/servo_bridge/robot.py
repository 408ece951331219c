"""A robot file: which URDF, which chain follows the trajectory, and which joints each class moves."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from emg_core.arrays import Floats
from emg_core.errors import MyographError, unknown_name
from emg_core.recording import is_rest
from emg_core.settings import Settings, parse_settings, setting
from emg_core.yaml_file import read_config
from servo_bridge.chain import Chain
from servo_bridge.urdf import Joint, Urdf, load_urdf


@dataclass(frozen=True)
class RobotSettings(Settings):
    urdf: str = setting("", "The URDF, relative to this file.", is_path=True)
    base: str = setting("", "The link that targets are given in; the URDF's root by default.")
    tip: str = setting("", "The link that follows the trajectory. Without one, only classes move the robot.")
    home: dict[str, float] = setting({}, "The starting posture, by joint; 0 where not given.")
    motions: dict[str, dict[str, float]] = setting({}, "Per class, the speed of each joint, from -1 to 1.")


@dataclass(frozen=True)
class Robot:
    urdf: Urdf
    base: str
    joints: tuple[Joint, ...]  # the driven ones, in the order of every array here
    home: Floats
    motions: dict[str, Floats]
    chain: Chain | None

    @property
    def joint_names(self) -> list[str]:
        return [joint.name for joint in self.joints]


def load_robot(file: Path | str) -> Robot:
    if not file:
        raise MyographError("no robot file was given; set the parameter 'robot'")
    path = Path(file)
    settings = parse_settings(RobotSettings, read_config(path), str(path), "key")
    if not settings.urdf:
        raise MyographError(f"{path} names no URDF; add a line 'urdf: FILE'")
    urdf = load_urdf(path.parent / settings.urdf)
    try:
        return _build(settings, urdf)
    except MyographError as error:
        raise MyographError(f"{path}: {error}") from None


def _build(settings: RobotSettings, urdf: Urdf) -> Robot:
    joints = tuple(joint for joint in urdf.joints if joint.is_driven)
    if not joints:
        raise MyographError("its URDF has no joint that moves")
    base = settings.base or urdf.root
    if base not in urdf.links:
        raise unknown_name("base link", base, urdf.links)
    limits = {joint.name: (joint.lower, joint.upper) for joint in joints}
    if moving_rest := [name for name, speeds in settings.motions.items() if is_rest(name) and any(speeds.values())]:
        raise MyographError(f"motions.{moving_rest[0]} moves a joint, but rest is no movement; delete it")
    motions = {
        name: _by_joint(f"motions.{name}", speeds, dict.fromkeys(limits, (-1.0, 1.0)))
        for name, speeds in settings.motions.items()
    }
    chain = Chain(urdf, base, settings.tip) if settings.tip else None
    return Robot(urdf, base, joints, _by_joint("home", settings.home, limits), motions, chain)


def _by_joint(key: str, values: dict[str, float], limits: dict[str, tuple[float, float]]) -> Floats:
    """One value per joint. A joint that is not named gets the allowed value nearest to zero."""
    for name, value in values.items():
        if name not in limits:
            raise unknown_name(f"joint in {key}", name, limits)
        if not limits[name][0] <= value <= limits[name][1]:
            raise MyographError(f"{key}.{name} must be from {limits[name][0]:g} to {limits[name][1]:g}, not {value:g}")
    return np.array([np.clip(values.get(name, 0.0), *bounds) for name, bounds in limits.items()])
