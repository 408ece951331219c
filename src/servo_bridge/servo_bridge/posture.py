"""A home posture for a chain whose robot gives none."""

import itertools

import numpy as np

from emg_core.arrays import Floats
from servo_bridge.chain import Chain

_CENTRING = 4.0
_STRIDES = (0.2, 0.2, 0.1, 0.1, 0.1, 0.05, 0.05, 0.02)  # of half a joint's range


def natural_posture(chain: Chain) -> Floats:
    """Find joint positions near the middle of each range, but bent so that the tip moves easily in every direction.

    All zeros would not do: most arms are then stretched out, which is a singularity.
    """
    ranges = np.array([(j.lower, j.upper) if j.kind != "continuous" else (-np.pi, np.pi) for j in chain.joints])
    middle, half = ranges.mean(axis=1), (ranges[:, 1] - ranges[:, 0]) / 2
    half = np.where([joint.kind == "prismatic" for joint in chain.joints], half, np.minimum(half, np.pi))

    def merit(shares: Floats) -> float:
        columns = np.array(chain.locate((middle + shares * half).tolist())[1]) / chain.length_m
        ease = np.linalg.slogdet(columns.T @ columns + 1e-6 * np.eye(3))[1]
        # Rounded, so that a tie between mirrored postures falls the same way on every machine.
        return round(float(ease - _CENTRING * shares @ shares), 9)

    shares = np.zeros(len(middle))
    for stride, direction in itertools.product(_STRIDES, np.eye(len(middle))):
        shares = max((np.clip(shares + sign * stride * direction, -1, 1) for sign in (0, 1, -1)), key=merit)
    return middle + shares * half
