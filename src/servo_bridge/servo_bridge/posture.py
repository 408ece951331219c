"""Guesses what a robot's file leaves open: which way the robot faces, and a home posture."""

import itertools
from collections.abc import Callable

import numpy as np

from emg_core.arrays import Floats
from servo_bridge.chain import Chain

FACINGS = {"x": (1.0, 0.0), "y": (0.0, 1.0), "-x": (-1.0, 0.0), "-y": (0.0, -1.0)}

_CENTRING, _PLACING, _CROWDING = 4.0, 30.0, 30.0
_STRIDES = (0.2, 0.2, 0.1, 0.1, 0.1, 0.05, 0.05, 0.02)  # of half a joint's range
_USUAL_SWING_RAD = 1.2
_TRIALS, _STARTS = 150, 3
# Where the tip should be from the first joint, in arm lengths: forward, to the left, and up.
_ON_A_TABLE, _ON_A_BODY = (0.5, 0.0, 0.15), (0.4, 0.0, -0.3)


def facing_rotation(facing: str) -> Floats:
    """Give the rotation (3, 3) from forward, left and up to the base frame of a robot that faces this way."""
    x, y = FACINGS[facing]
    return np.array([[x, -y, 0], [y, x, 0], [0, 0, 1]])


def guess_facing(chain: Chain) -> str:
    """Give the axis along which an arm on a turntable points at zero, with the table in the middle of its range."""
    positions = np.clip(0.0, chain.lower, chain.upper)
    positions[0] = _ranges(chain)[0][0]
    x, y, _ = chain.locate(positions.tolist())[1][0]  # the tip's velocity, which is at right angles to the arm
    if chain.joints[0].kind == "prismatic" or abs(chain.first_axis[2]) < 0.99 or np.hypot(x, y) < 0.2 * chain.length_m:
        return "x"
    return max(FACINGS, key=lambda name: np.sign(chain.first_axis[2]) * (FACINGS[name][0] * y - FACINGS[name][1] * x))


def natural_posture(chain: Chain, facing: Floats, shortfall_m: Callable[[Floats], float], *, has_body: bool) -> Floats:
    """Find joint positions that put the tip in front of the robot, bent so that it moves easily in every direction.

    All zeros would not do: most arms are then stretched out, which is a singularity. `shortfall_m` tells how much
    too close to an obstacle a posture is. An arm on a body reaches forward and down, and one on a table over it.
    """
    middle, half = _ranges(chain)
    # A humanoid's shoulder swings mostly outwards, so the middle of its range has the arm out sideways.
    neutral = np.clip(-middle / np.maximum(half, 1e-9), -0.7, 0.7) if has_body else np.zeros(len(middle))
    weights = np.maximum(1, half / _USUAL_SWING_RAD) if has_body else 1  # or a waist would turn far for little gain
    starts_at_waist = has_body and abs(chain.first_axis[2]) > 0.99  # then the arm is off to one side
    place = chain.first_origin + chain.length_m * facing @ (_ON_A_BODY if has_body else _ON_A_TABLE)

    def merit(shares: Floats) -> float:
        tip, columns = chain.locate((middle + shares * half).tolist())
        jacobian, miss = np.array(columns) / chain.length_m, (tip - place) / chain.length_m
        ease = np.linalg.slogdet(jacobian.T @ jacobian + 1e-6 * np.eye(3))[1]
        strain, miss = weights * (shares - neutral), miss @ facing * (1, not starts_at_waist, 1)
        cost = _CENTRING * strain @ strain + _PLACING * miss @ miss
        # Rounded, so that a tie between mirrored postures falls the same way on every machine.
        return round(float(ease - cost - _CROWDING * shortfall_m(middle + shares * half) / chain.length_m), 6)

    def refined(shares: Floats) -> tuple[float, Floats]:
        best = merit(shares), shares
        for stride, direction in itertools.product(_STRIDES, np.eye(len(middle))):
            nudged = [np.clip(best[1] + sign * stride * direction, -0.9, 0.9) for sign in (1, -1)]
            best = max([best, *((merit(its), its) for its in nudged)], key=lambda pair: pair[0])
        return best

    trials = sorted(np.random.default_rng(0).uniform(-0.7, 0.7, (_TRIALS, len(middle))), key=merit)
    return middle + half * max(map(refined, [neutral, *trials[-_STARTS:]]), key=lambda pair: pair[0])[1]


def _ranges(chain: Chain) -> tuple[Floats, Floats]:
    """Give the middle of each joint's range, and half its width but no more than half a turn."""
    ranges = np.array([(j.lower, j.upper) if j.kind != "continuous" else (-np.pi, np.pi) for j in chain.joints])
    middle, half = ranges.mean(axis=1), (ranges[:, 1] - ranges[:, 0]) / 2
    return middle, np.where([joint.kind == "prismatic" for joint in chain.joints], half, np.minimum(half, np.pi))
