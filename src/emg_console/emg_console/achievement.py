"""Scores the target achievement test, in which the wearer brings the hand to a shown posture and holds it there."""

import random
import statistics
from collections.abc import Collection, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from emg_core.arrays import Floats
from emg_core.errors import MyographError
from emg_core.recording import REST, is_ignore, is_wake
from emg_core.settings import Settings, setting
from servo_bridge.robot import Robot

FORMAT, FORMAT_VERSION = "myograph-achievement-test", 1

_BREAK_S = 1.5
_PLACES = np.linspace(0.15, 0.85, 15)
_LEAST_MOVE = 0.25
# The simulated subject lets go this long ahead, for the decoder's delay and the joint's braking.
_FORESIGHT_S = 0.2


@dataclass(frozen=True)
class Rules(Settings):
    """Holds the settings of one test."""

    targets: int = setting(6, "Postures in the test.", 1, 100)
    motions: int = setting(1, "Motions that each posture needs.", 1, 7)
    tolerance: float = setting(0.1, "How near counts as there, as a share of each motion's range.", 0.01, 0.2)
    dwell_s: float = setting(1.0, "Seconds for which the posture must be held.", 0.1, 10)
    timeout_s: float = setting(15.0, "Seconds to get there.", 1, 120)


@dataclass(frozen=True)
class Axis:
    """Groups the joints that two opposite cues move together."""

    lowering: str
    raising: str
    joints: tuple[int, ...]
    starts: Floats
    ends: Floats

    def place(self, positions: Floats) -> float:
        """Return the mean of these joints, each from 0 to 1 over its range. `positions` has every joint."""
        return float(np.mean((positions[list(self.joints)] - self.starts) / (self.ends - self.starts)))


@dataclass(frozen=True)
class Attempt:
    """Records how one posture went. `start` and `goal` have a place from 0 to 1 for each axis."""

    start: list[float]
    goal: list[float]
    completion_s: float | None  # until the hold began; None if it failed
    path_efficiency: float | None
    overshoots: int


def find_axes(robot: Robot, classes: Collection[str], drives: Sequence[tuple[str, str, str]] = ()) -> list[Axis]:
    """Return what the wearer can move both ways. Of classes that share a joint, the one with most joints counts."""
    single = np.eye(len(robot.joints))
    pairs = [
        (_cue_of(down), _cue_of(up), single[robot.joint_names.index(joint)])
        for joint, up, down in drives
        if joint in robot.joint_names
    ]
    classes = [name for name in classes if not (is_ignore(name) or is_wake(name))]
    motions = {name: np.sign(speeds) for name, speeds in robot.motions.items() if name in classes and speeds.any()}
    for name, signs in sorted(motions.items(), key=lambda its: -np.count_nonzero(its[1])):
        pairs += [(other, name, signs) for other, its in motions.items() if (its == -signs)[signs != 0].all()]
    axes: list[Axis] = []
    for lowering, raising, signs in pairs:
        joints = tuple(int(index) for index in np.flatnonzero(signs) if robot.spans[index])
        if joints and not any(set(joints) & set(axis.joints) for axis in axes):
            limits = np.array([(robot.joints[index].lower, robot.joints[index].upper) for index in joints])
            limits = np.where(np.isfinite(limits), limits, [-np.pi, np.pi])
            starts, ends = np.where(signs[list(joints), None] > 0, limits, limits[:, ::-1]).T
            axes.append(Axis(lowering, raising, joints, starts, ends))
    return axes


def _cue_of(muscle: str) -> str:
    return f"mvc_25_{muscle}" if muscle else REST


class AchievementTest:
    """Shows one posture after another, and judges each attempt.

    Each posture is set off from where the hand is, so the test itself never has to move the robot.
    """

    def __init__(self, axes: Sequence[Axis], rules: Rules, seed: int | None = None) -> None:
        if not axes:
            raise MyographError("the model moves no joint both ways; train two opposite classes, such as open and grip")
        if rules.motions > len(axes):
            raise MyographError(f"the model has {len(axes)} motions that go both ways, not {rules.motions}; ask fewer")
        self.axes, self.rules = axes, rules
        self.attempts: list[Attempt] = []
        self.ended_by = ""  # why it ended early
        self.posture: Floats | None = None  # the joint positions to show
        self._random = random.Random(seed)
        self._turns: list[int] = []
        self._goal: Floats | None = None
        self._start = self._places = self._speeds = np.zeros(len(axes))
        self._now_s = self._began_s = self._path = 0.0
        self._next_s: float | None = None
        self._entered: tuple[float, float] | None = None  # when the hand came inside, and its efficiency so far
        self._overshoots = 0

    @property
    def is_running(self) -> bool:
        """The test runs until its last posture is judged, or until it is ended."""
        return not self.ended_by and len(self.attempts) < self.rules.targets

    def update(self, now_s: float, positions: Floats) -> None:
        """Take the position of every joint at this time, and judge the attempt or show the next posture."""
        places = np.array([axis.place(positions) for axis in self.axes])
        if self._next_s is None:
            self._next_s, self._places = now_s + _BREAK_S, places
        elif now_s > self._now_s:
            self._speeds = (self._speeds + (places - self._places) / (now_s - self._now_s)) / 2
        self._path += float(np.linalg.norm(places - self._places))
        self._now_s, self._places = now_s, places
        if self._goal is not None:
            self._judge(self._goal)
        elif self.is_running and now_s >= self._next_s:
            self._show_next(positions)

    def advice(self) -> str:
        """Return the cue that a wearer would follow now. Only the simulated subject is told."""
        if self._goal is None:
            return REST
        errors = self._goal - self._places
        moving = np.abs(self._speeds) > self.rules.tolerance
        index = int(np.argmax(np.abs(self._speeds) if moving.any() else np.abs(errors)))
        ahead = errors[index] - _FORESIGHT_S * self._speeds[index]
        if ahead * errors[index] < 0 or abs(ahead) < self.rules.tolerance * (0.3 if moving.any() else 0.95):
            return REST
        return self.axes[index].raising if ahead > 0 else self.axes[index].lowering

    def results(self) -> dict[str, Any]:
        """Return the attempts so far and their summary, as they are stored."""
        reached = [its for its in self.attempts if its.completion_s is not None]
        return {
            "rules": asdict(self.rules),
            "axes": [[axis.lowering, axis.raising] for axis in self.axes],
            "attempts": [asdict(attempt) for attempt in self.attempts],
            "ended_by": self.ended_by,
            "completion_rate": len(reached) / len(self.attempts) if self.attempts else None,
            "completion_s": statistics.fmean(its.completion_s or 0 for its in reached) if reached else None,
            "path_efficiency": statistics.fmean(its.path_efficiency or 0 for its in reached) if reached else None,
        }

    def document(self) -> dict[str, Any]:
        """Return the results and the state of the present attempt, for the page."""
        goal = self._goal if self.is_running else None
        return self.results() | {
            "running": self.is_running,
            "places": self._places.round(4).tolist(),
            "goal": None if goal is None else goal.round(4).tolist(),
            "left_s": max(0.0, self._began_s + self.rules.timeout_s - self._now_s),
            "held": (self._now_s - self._entered[0]) / self.rules.dwell_s if self._entered else 0.0,
        }

    def _show_next(self, positions: Floats) -> None:
        if len(self._turns) < self.rules.motions:
            waiting = [index for index in range(len(self.axes)) if index not in self._turns]
            self._turns += self._random.sample(waiting, len(waiting))
        goal, self.posture = np.clip(self._places, 0, 1), positions.copy()
        for index in (self._turns.pop(0) for _ in range(self.rules.motions)):
            goal[index] = self._random.choice(_PLACES[np.abs(_PLACES - goal[index]) >= _LEAST_MOVE].tolist())
        for axis, place in zip(self.axes, goal, strict=True):
            self.posture[list(axis.joints)] = axis.starts + place * (axis.ends - axis.starts)
        self._goal, self._start, self._began_s = goal, self._places, self._now_s
        self._path, self._overshoots = 0.0, 0

    def _judge(self, goal: Floats) -> None:
        is_inside = bool((np.abs(goal - self._places) <= self.rules.tolerance).all())
        if is_inside and not self._entered:
            self._entered = self._now_s, min(1.0, float(np.linalg.norm(self._places - self._start)) / (self._path or 1))
        elif self._entered and not is_inside:
            self._entered, self._overshoots = None, self._overshoots + 1
        if self._entered and self._now_s - self._entered[0] >= self.rules.dwell_s:
            self._end_attempt(goal, self._entered[0] - self._began_s, self._entered[1])
        elif not self._entered and self._now_s - self._began_s >= self.rules.timeout_s:
            self._end_attempt(goal, None, None)

    def _end_attempt(self, goal: Floats, completion_s: float | None, efficiency: float | None) -> None:
        start = self._start.round(4).tolist()
        self.attempts.append(Attempt(start, goal.round(4).tolist(), completion_s, efficiency, self._overshoots))
        self._goal = self._entered = self.posture = None
        self._next_s = self._now_s + _BREAK_S
