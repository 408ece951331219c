"""Maps a person's range of motion into a robot's reach."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from emg_core.arrays import Floats
from emg_core.model import Model
from emg_core.recording import AXES
from servo_bridge.chain import Chain
from servo_bridge.inverse_kinematics import Solver
from servo_bridge.posture import facing_rotation

Intrusion = Callable[[list[float]], Floats] | None

# Assumed where no model tells the range: a cube around the origin of the frame "subject".
_UNKNOWN_RANGE_M = np.array(list(itertools.product((-0.25, 0.25), repeat=3)))
# A map set by hand, with no model, clips only to keep the arithmetic finite.
_FURTHEST_M = 1e6

# A decoder overshoots: it is followed this share of the range beyond it, and clipped there.
_OVERSHOOT = 0.1
# The trained range must be reached with this share of each joint's range to spare, at both ends.
_JOINT_MARGIN = 0.03
_REACHED = 0.005  # of the arm's length
_LARGEST_EXTENT = 1.2  # of the arm's length: a wider sweep would come near the body
_POINTS_PER_SIDE = 4
_BISECTIONS = 6
_SLIDES = 20
_STEPS_PER_SLIDE = 10
_SLIDE_DAMPING = 1.0
_POSTURE_PULL = 0.02


@dataclass(frozen=True)
class WorkspaceMap:
    """Maps the person's positions to the robot's by one scale, a turn and a shift, so that shapes are kept."""

    scales: Floats  # (3,), equal but for the sign of a mirrored axis
    offset: Floats
    low: Floats  # the box, in the person's frame, that positions are clipped to
    high: Floats
    extent: float  # the diagonal of the person's range
    rotation: Floats  # (3, 3), from forward, left and up to the base frame

    def to_robot(self, position: Floats) -> Floats:
        """Clip the person's positions (..., 3) to the trained range, and give them in the robot's base frame."""
        return self.offset + self.scales * np.clip(position, self.low, self.high) @ self.rotation.T


def range_of_motion(model: Model) -> Floats:
    """Give points (n, 3) that outline what a trajectory model was trained on."""
    stored = model.array("range_of_motion", None, len(model.axes))
    return stored @ np.eye(3)[[AXES.index(axis) for axis in model.axes]]


def fit_workspace(
    trained: Floats | None,
    chain: Chain,
    home: Floats,
    scale: float = 0.0,
    offset: Sequence[float] = (),
    mirror: Sequence[str] = (),
    facing: str = "x",
    intrusion: Intrusion = None,
) -> WorkspaceMap:
    """Find the largest scale at which the tip reaches all `trained` points, and a place near home, unless given.

    A point does not count as reached in a posture whose `intrusion` into an obstacle is not zero.
    """
    rotation = facing_rotation(facing)
    points = _UNKNOWN_RANGE_M if trained is None else trained
    low, high = points.min(axis=0), points.max(axis=0)
    centre, extent = (low + high) / 2, float(np.linalg.norm(high - low)) or 1.0
    signs = np.array([-1.0 if axis in mirror else 1.0 for axis in AXES])
    margin = np.full(3, _FURTHEST_M) if trained is None and scale else _OVERSHOOT * (high - low)
    if not offset:
        outline = signs * (points - centre) @ rotation.T
        if intrusion:  # the corners alone could all be reached around an obstacle, such as the robot's own base
            order = np.argsort(np.c_[outline, -outline], axis=0)
            outline = np.r_[outline, outline[order[:_POINTS_PER_SIDE]].mean(axis=0)]
        scale = scale or _largest_scale(outline, extent, chain, home, intrusion)
        place = _place(scale * outline, chain, home, intrusion)
        offset = ((chain.position(home) if place is None else place) - rotation @ (scale * signs * centre)).tolist()
    return WorkspaceMap(scale * signs, np.array(offset), low - margin, high + margin, extent, rotation)


def _largest_scale(outline: Floats, extent: float, chain: Chain, home: Floats, intrusion: Intrusion) -> float:
    reachable, too_large = 0.0, _LARGEST_EXTENT * chain.length_m / extent
    for _ in range(_BISECTIONS):
        scale = (reachable + too_large) / 2
        if _place(scale * outline, chain, home, intrusion) is None:
            too_large = scale
        else:
            reachable = scale
    # An arm with too few joints reaches no volume at all, and follows the nearest points instead.
    return reachable or chain.length_m / extent / 2


def _place(offsets: Floats, chain: Chain, home: Floats, intrusion: Intrusion) -> Floats | None:
    """A centre from which every offset is reachable, found by sliding it against the remaining errors."""
    span = chain.upper - chain.lower
    margin = _JOINT_MARGIN * np.where(np.isfinite(span), span, 0)
    lower, upper = chain.lower + margin, chain.upper - margin
    solver = Solver(chain, home.tolist(), lower.tolist(), upper.tolist())
    centre, reached_m = chain.position(home), _REACHED * chain.length_m
    postures, errors = [np.clip(home, lower, upper).tolist()] * len(offsets), np.zeros_like(offsets)
    for _ in range(_SLIDES):
        for index, target in enumerate((centre + offsets).tolist()):
            for _ in range(_STEPS_PER_SLIDE):
                postures[index], error = solver.step(postures[index], target, pull=_POSTURE_PULL)
                if max(map(abs, error)) < reached_m / 2:
                    break
            errors[index] = error + intrusion(postures[index]) if intrusion else error
        distances = np.linalg.norm(errors, axis=1)
        if distances.max() < reached_m:
            return centre
        # A point out of reach resists only along its error: sideways, the joints follow.
        directions = errors / np.maximum(distances, reached_m)[:, None]
        stiffness = directions.T @ directions + _SLIDE_DAMPING * np.eye(3)
        centre = centre - np.linalg.solve(stiffness, directions.T @ distances)
    return None
