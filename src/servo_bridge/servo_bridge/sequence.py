"""Timed steps of joint positions or speeds, and playing them as jogs."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from emg_core.arrays import Floats
from emg_core.errors import MyographError
from emg_core.settings import Settings, parse_settings, setting
from emg_core.yaml_file import read_config
from servo_bridge.controller import Controller
from servo_bridge.limiter import JointLimits
from servo_bridge.robot import Robot
from servo_bridge.robot_file import checked_values
from servo_bridge.servos import ServoSettings, three_positions

# Joint names, then their positions and velocities as in a `JogCommand`.
Request = tuple[tuple[str, ...], tuple[float, ...], tuple[float, ...]]
PAUSE: Request = ((), (), ())

_ARRIVED = 1e-5
_SPARE_TICKS = 2
_MOST_OVERTIME_S = 1.0


@dataclass(frozen=True)
class Step(Settings):
    """One step of a sequence, which sets either positions or speeds."""

    duration_s: float = setting(0.0, "How long the step lasts; 0 reaches its positions as soon as it may.", 0, 1e6)
    positions: dict[str, float] = setting({}, "Where each joint arrives by the end of the step.")
    speeds: dict[str, float] = setting({}, "Each joint's speed during the step, from -1 to 1 of its limit.")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.positions and self.speeds:
            raise MyographError("it has both positions and speeds; make two steps of it")
        if not self.positions and not self.duration_s:
            raise MyographError("a step without positions needs a duration_s")


@dataclass(frozen=True)
class SequenceSettings(Settings):
    """The keys of a sequence file."""

    units: str = setting(
        "si", "Positions are in radians and metres, or run from -1 over 0 to 1 for each servo.", choices=("si", "servo")
    )
    repeat: int = setting(1, "How many times the steps are played.", 1, 1e6)
    steps: tuple[Step, ...] = setting((), "The steps, in order.")


def load_sequence(path: Path, robot: Robot) -> SequenceSettings:
    """Read and check a sequence file, and convert its positions to SI units."""
    sequence = parse_settings(SequenceSettings, read_config(path), str(path), "key")
    if not sequence.steps:
        raise MyographError(f"{path} has no steps; add 'steps:', then lines like '- {{duration_s: 1, speeds: {{}}}}'")
    steps = []
    for number, step in enumerate(sequence.steps, 1):
        try:
            steps.append(checked_step(step, robot, sequence.units))
        except MyographError as error:
            raise MyographError(f"{path}: step {number}: {error}") from None
    return replace(sequence, units="si", steps=tuple(steps))


def checked_step(step: Step, robot: Robot, units: str = "si") -> Step:
    """Check a step against the robot's joints, and give it with its positions in SI units."""
    step = replace(
        step,
        speeds=checked_values("speeds", step.speeds, robot.urdf, are_shares=True),
        positions=checked_values("positions", step.positions, robot.urdf, are_shares=units != "si"),
    )
    if units == "si":
        return step
    joints = {joint.name: joint for joint in robot.joints}
    points = {name: three_positions(joints[name], robot.servos.get(name, ServoSettings())) for name in step.positions}
    return replace(step, positions={n: float(np.interp(at, (-1, 0, 1), points[n])) for n, at in step.positions.items()})


def check_feasible(sequence: SequenceSettings, names: list[str], start: Floats, limits: JointLimits) -> None:
    """Raise an error unless each joint can be moved, and can arrive within its step."""
    positions = start.copy()
    for number, step in [*enumerate(sequence.steps, 1)] * min(sequence.repeat, 2):
        for name, value in (step.positions | step.speeds).items():
            joint, where = names.index(name), f"step {number}: " if len(sequence.steps) > 1 else ""
            lower, upper, top_speed = limits.lower[joint], limits.upper[joint], limits.top_speeds[joint]
            if not top_speed:
                raise MyographError(f"{where}the back end does not move {name}; check its entry under servos")
            if step.speeds:
                positions[joint] = np.clip(positions[joint] + value * top_speed * step.duration_s, lower, upper)
                continue
            if not lower - _ARRIVED <= value <= upper + _ARRIVED:
                raise MyographError(f"{where}the servo of {name} only reaches {lower:.4g} to {upper:.4g}; stay inside")
            distance, positions[joint] = abs(value - positions[joint]), value
            peak = min(top_speed, math.sqrt(distance * limits.top_acceleration))
            least_s = distance / peak + peak / limits.top_acceleration if peak else 0.0
            if 0 < step.duration_s < least_s:
                raise MyographError(
                    f"{where}{name} needs {math.ceil(100 * least_s) / 100:g} s to reach {value:.4g} within its limits, "
                    f"not {step.duration_s:g} s; allow it longer"
                )


def play(sequence: SequenceSettings, names: list[str], controller: Controller) -> Iterator[Request]:
    """Yield one jog before each tick of the enabled `controller`. Steps last by its time, not the wall's."""
    waited_s = 0.0
    while waited_s < controller.settings.ramp_s:  # so that the ramp does not make the first step late
        yield PAUSE
        waited_s += controller.elapsed_s
    spent_s = 0.0
    for _ in range(sequence.repeat):
        for step in sequence.steps:
            joints = [names.index(name) for name in step.positions | step.speeds]
            goals, speeds = np.array(list(step.positions.values())), np.array(list(step.speeds.values()))
            if step.positions:
                speeds = _cruising_speeds(np.abs(goals - controller.limiter.positions[joints]), step, controller)
            else:
                speeds = speeds * controller.limiter.limits.top_speeds[joints]
            request = tuple(step.positions | step.speeds), tuple(goals.tolist()), tuple(speeds.tolist())
            while spent_s < step.duration_s:
                yield request
                spent_s += controller.elapsed_s
            spent_s -= step.duration_s
            if step.positions:
                yield from _until_arrival(tuple(step.positions), joints, goals, controller)
    while controller.limiter.velocities.any():
        yield PAUSE


def _cruising_speeds(distances: Floats, step: Step, controller: Controller) -> Floats:
    """Solves distance = v (T − v/a): speeding up, cruising and braking fill the step."""
    acceleration = controller.settings.top_acceleration
    time_s = max(0.0, step.duration_s - _SPARE_TICKS / controller.settings.rate_hz)
    slack = time_s**2 - 4 * distances / acceleration
    return np.where(slack > 0, acceleration / 2 * (time_s - np.sqrt(np.abs(slack))), 1e9)


def _until_arrival(
    names: tuple[str, ...], joints: list[int], goals: Floats, controller: Controller
) -> Iterator[Request]:
    stuck_s = 0.0
    while (late := np.abs(goals - controller.limiter.positions[joints]) > 2 * _ARRIVED).any():
        is_stuck = np.abs(controller.limiter.velocities[joints]).max() < _ARRIVED
        stuck_s = stuck_s + controller.elapsed_s if is_stuck else 0.0
        if stuck_s > _MOST_OVERTIME_S:
            raise MyographError(f"{names[late.argmax()]} does not follow; check that it is free and has power")
        yield names, tuple(goals.tolist()), ()
