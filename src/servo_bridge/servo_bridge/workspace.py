"""Maps a person's range of motion into a robot's reach."""

import itertools
from dataclasses import dataclass

import numpy as np

from emg_core.arrays import Floats
from emg_core.model import Model
from emg_core.recording import AXES
from servo_bridge.chain import Chain
from servo_bridge.inverse_kinematics import solve_step

# Assumed where no model tells the range: a cube around the origin of the frame "subject".
UNKNOWN_RANGE_M = np.array(list(itertools.product((-0.25, 0.25), repeat=3)))

# A decoder overshoots: it is followed this share of the range beyond it, and clipped there.
_OVERSHOOT = 0.1
# The trained range must be reached with this share of each joint's range to spare, at both ends.
_JOINT_MARGIN = 0.03
_REACHED = 0.005  # of the arm's length
_LARGEST_EXTENT = 1.2  # of the arm's length: a wider sweep would come near the body
_BISECTIONS = 6
_STEPS = 120
_STEPS_PER_SLIDE = 6
_SLIDE_DAMPING = 1.0


@dataclass(frozen=True)
class WorkspaceMap:
    """A uniform scale and a shift, so that directions and shapes are kept."""

    scale: float
    offset: Floats
    low: Floats  # the box, in the person's frame, that positions are clipped to
    high: Floats

    def to_robot(self, position: Floats) -> Floats:
        return self.offset + self.scale * np.clip(position, self.low, self.high)


def range_of_motion(model: Model) -> Floats:
    """Points (n, 3) that outline what a trajectory model was trained on."""
    stored = model.array("range_of_motion", None, len(model.axes))
    return stored @ np.eye(3)[[AXES.index(axis) for axis in model.axes]]


def fit_workspace(points: Floats, chain: Chain, home: Floats) -> WorkspaceMap:
    """The largest scale at which all `points` can be reached, placed as near the home pose as that allows."""
    low, high = points.min(axis=0), points.max(axis=0)
    centre = (low + high) / 2
    extent = float(np.linalg.norm(high - low)) or 1.0
    reachable_scale, too_large = 0.0, _LARGEST_EXTENT * chain.length_m / extent
    place = chain.position(home)
    for _ in range(_BISECTIONS):
        scale = (reachable_scale + too_large) / 2
        if (found := _place(scale * (points - centre), chain, home)) is None:
            too_large = scale
        else:
            reachable_scale, place = scale, found
    # An arm with too few joints reaches no volume at all, and follows the nearest points instead.
    scale = reachable_scale or chain.length_m / extent / 2
    margin = _OVERSHOOT * (high - low)
    return WorkspaceMap(scale, place - scale * centre, low - margin, high + margin)


def _place(offsets: Floats, chain: Chain, home: Floats) -> Floats | None:
    """A centre from which every offset is reachable, found by sliding it against the remaining errors."""
    span = chain.upper - chain.lower
    margin = _JOINT_MARGIN * np.where(np.isfinite(span), span, 0)
    lower, upper = chain.lower + margin, chain.upper - margin
    centre = chain.position(home)
    positions = np.tile(np.clip(home, lower, upper), (len(offsets), 1))
    for step in range(_STEPS):
        positions, errors = solve_step(chain, positions, centre + offsets, home, lower, upper)
        distances = np.linalg.norm(errors, axis=1)
        if distances.max() < _REACHED * chain.length_m:
            return centre
        if step and not step % _STEPS_PER_SLIDE:
            # A point out of reach resists only along its error: sideways, the joints follow.
            directions = errors / np.maximum(distances, _REACHED * chain.length_m)[:, None]
            stiffness = directions.T @ directions + _SLIDE_DAMPING * np.eye(3)
            centre = centre - np.linalg.solve(stiffness, directions.T @ distances)
    return None
