"""Lays out what the walker does, stride by stride, and where that puts the feet and the stairs."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from emg_core.arrays import Floats

STAND, WALK, ASCENT, DESCENT = "stand", "walk", "stair_ascent", "stair_descent"
SIT, SITTING_DOWN, STANDING_UP = "sit", "stand_to_sit", "sit_to_stand"

Course = Sequence[tuple[str, int]]  # each mode with its strides, or with its seconds where it has none

LAP: Course = (
    (STAND, 2),
    (WALK, 5),
    (ASCENT, 3),
    (WALK, 3),
    (DESCENT, 3),
    (WALK, 3),
    (STAND, 3),
    (ASCENT, 3),
    (STAND, 3),
    (DESCENT, 3),
    (STAND, 1),
)
ROUTE = tuple(mode for mode, _ in LAP)
CHAIR: Course = ((STAND, 3), (SITTING_DOWN, 2), (SIT, 3), (STANDING_UP, 2))

RISER_M = 0.17
TREAD_M = 0.28
STRIDE_SHARES = {WALK: 1.0, ASCENT: 1.25, DESCENT: 1.1}  # of the time of a level stride
_RISES = {WALK: 0, ASCENT: 1, DESCENT: -1}


@dataclass(frozen=True)
class Body:
    """Holds the walker's pace and build, and where the laser points."""

    stride_s: float = 1.15
    step_m: float = 0.6
    waist_m: float = 0.98  # the laser's height above the floor
    beam_deg: float = 42.0  # from vertical
    weight_n: float = 750.0


@dataclass(frozen=True)
class Piece:
    """Describes a stride from one heel contact of the prosthesis to the next, or a time without strides."""

    mode: str
    before: str
    after: str
    duration_s: float
    # (3, 2): forward and up, in metres. The other foot at the start, the prosthesis, and where the other foot lands.
    feet_m: Floats
    next_foot_m: Floats  # where the prosthesis is at the end


def pieces(course: Course, body: Body, random: np.random.Generator) -> Iterator[Piece]:
    """Yield the course's pieces, lap after lap for ever, each at a slightly different pace."""
    other, own, before = np.zeros(2), np.zeros(2), course[-1][0]
    steps = [
        step for mode, count in course for step in ([(mode, 0)] * count if mode in STRIDE_SHARES else [(mode, count)])
    ]
    for (mode, seconds), (after, _) in itertools.pairwise(itertools.cycle(steps)):
        pace = random.uniform(0.95, 1.05)
        if mode not in STRIDE_SHARES:
            landing, next_own, duration_s = own, own, seconds * pace
        else:
            step = np.array([TREAD_M, _RISES[mode] * RISER_M]) if _RISES[mode] else np.array([body.step_m, 0.0])
            # Out of standing the prosthesis leads, and the other foot stays.
            landing = own + step * (before in STRIDE_SHARES)
            next_own, duration_s = landing + step, body.stride_s * STRIDE_SHARES[mode] * pace
        yield Piece(mode, before, after, duration_s, np.array([other, own, landing]), next_own)
        other, own, before = landing, next_own, mode


def beam_range_m(waists_m: Floats, angles: Floats, around: Sequence[Piece]) -> Floats:
    """Return how far a beam goes from each waist position (n, 2) to the ground that these pieces tread on."""
    treads = np.unique(np.vstack([[*piece.feet_m, piece.next_foot_m] for piece in around]), axis=0)
    edges = np.concatenate([[-np.inf], (treads[1:, 0] + treads[:-1, 0]) / 2, [np.inf]])
    # The beam is under a tread once it is both past its front edge and below its top.
    to_edges = (edges - waists_m[:, :1]) / np.sin(angles)[:, None]
    to_tops = (waists_m[:, 1:] - treads[:, 1]) / np.cos(angles)[:, None]
    hits = np.maximum(to_edges[:, :-1], to_tops)
    return np.where(hits <= to_edges[:, 1:], hits, np.inf).min(axis=1)
