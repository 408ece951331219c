"""Computes the walker's muscles, forces and waist through one piece of the course, without noise."""

from dataclasses import dataclass

import numpy as np

from emg_core.arrays import Floats, Texts
from emg_sim.walker.course import (
    ASCENT,
    DESCENT,
    SIT,
    SITTING_DOWN,
    STAND,
    STANDING_UP,
    STRIDE_SHARES,
    WALK,
    Body,
    Piece,
)

MUSCLES = (
    "gluteus_maximus",
    "gluteus_medius",
    "rectus_femoris",
    "vastus_lateralis",
    "vastus_medialis",
    "biceps_femoris",
    "semitendinosus",
)
# Shares of a stride.
SINGLE_STANCE_AT = 0.08
TOE_OFF_AT = 0.62

# Per muscle: when in the stride it works hardest, and how hard. Then what it keeps up throughout.
_BURSTS = {
    WALK: ((0.05, 0.2, 0.6, 0.1, 0.08, 0.92, 0.9), (0.3, 0.5, 0.25, 0.3, 0.3, 0.5, 0.45)),
    ASCENT: ((0.2, 0.25, 0.2, 0.2, 0.22, 0.65, 0.7), (0.8, 0.6, 0.5, 0.9, 0.8, 0.4, 0.5)),
    DESCENT: ((0.1, 0.15, 0.45, 0.45, 0.5, 0.8, 0.75), (0.15, 0.4, 0.7, 0.6, 0.6, 0.2, 0.25)),
}
_TONES = {
    STAND: (0.03, 0.06, 0.03, 0.03, 0.03, 0.04, 0.04),
    SIT: (0.01, 0.01, 0.02, 0.01, 0.01, 0.01, 0.01),
    SITTING_DOWN: (0.2, 0.08, 0.35, 0.3, 0.3, 0.08, 0.08),
    STANDING_UP: (0.5, 0.15, 0.4, 0.6, 0.6, 0.3, 0.3),
    WALK: (0.04, 0.08, 0.05, 0.04, 0.04, 0.1, 0.09),
    ASCENT: (0.14, 0.08, 0.07, 0.12, 0.12, 0.06, 0.06),
    DESCENT: (0.03, 0.08, 0.15, 0.1, 0.1, 0.04, 0.04),
}
# The load in body weights: at its first peak, in mid-stance and at its second peak.
_LOADS = {WALK: (1.08, 0.82, 1.08), ASCENT: (1.0, 0.85, 1.15), DESCENT: (1.3, 0.85, 0.92)}
# In body weights and metres: the force that brakes and then drives, and where the load bears on the foot.
_SHEARS = {WALK: (0.2, -0.04, 0.14), ASCENT: (0.06, 0.08, 0.12), DESCENT: (0.12, 0.1, 0.02)}
# The shank's rate in rad/s: in mid-stance, at push-off and in mid-swing.
_TURNS = {WALK: (-0.9, -3.2, 5.5), ASCENT: (0.2, -2.6, 3.4), DESCENT: (-1.2, -2.4, 4.8)}
_SEATED_LOAD = 0.1
_SEATED_DROP_M = 0.4


@dataclass(frozen=True)
class Motion:
    """Holds the true course of one piece, with a row for each sample."""

    labels: Texts
    activations: Floats  # (n, muscles)
    wrench: Floats  # (n, 6): forces along x, y and z in body weights, then moments in body weights times metres
    shank_rate: Floats
    waist_m: Floats  # (n, 2): forward and up


def motion_of(piece: Piece, body: Body, count: int) -> Motion:
    """Return the motion through a piece, in `count` samples."""
    share = np.arange(count) / count
    return (_stride if piece.mode in STRIDE_SHARES else _stay)(piece, body, share)


def _stride(piece: Piece, body: Body, share: Floats) -> Motion:
    mode, from_standing = piece.mode, piece.before not in STRIDE_SHARES
    (first, middle, second), (shear, heel_m, toe_m) = _LOADS[mode], _SHEARS[mode]
    stance, push, swing = _TURNS[mode]
    if from_standing:
        load = _eased(share, (0, 0.2, 0.42, TOE_OFF_AT + 0.03), (0.5, 0.5, 0.6, 0))
        rate = _eased(share, (0, 0.35, 0.54, 0.62, 0.8, 1), (0, 0, push, 0, swing, 0))
        # The wearer means it well before the foot leaves the ground.
        meant = _eased(share, (0.2, 0.5), (0, 1))[:, None]
    else:
        load = _eased(share, (-0.015, 0.14, 0.3, 0.46, TOE_OFF_AT + 0.03), (0, first, middle, second, 0))
        rate = _eased(share, (0, 0.06, 0.25, 0.38, 0.54, 0.62, 0.8, 1), (0, -1.8, stance, stance, push, 0, swing, 0))
        meant = _eased(share, (0, 2 * SINGLE_STANCE_AT), (0, 1))[:, None]
    stepping = meant[:, 0] if from_standing else 1.0
    ahead = -shear * np.sin(2 * np.pi * share / TOE_OFF_AT) * stepping
    lever_m = 0.04 + (heel_m + (toe_m - heel_m) * share / TOE_OFF_AT - 0.04) * stepping

    behind, own, landing = piece.feet_m
    stops = np.array([behind + own, own + landing, landing + piece.next_foot_m]) / 2
    waist_m = np.column_stack([np.interp(share, (0, 0.5, 1), axis) for axis in stops.T])
    # The waist vaults over the stance leg, and is lowest while both feet are down.
    vault_m = body.waist_m - np.sqrt(body.waist_m**2 - body.step_m**2 / 4)
    waist_m[:, 1] += body.waist_m + vault_m * np.sin(2 * np.pi * share) ** 2 * stepping
    return Motion(
        np.where(share < (TOE_OFF_AT if from_standing else SINGLE_STANCE_AT), piece.before, mode).astype(object),
        meant * _activations(mode, share) + (1 - meant) * _activations(piece.before, share),
        _wrench(load, ahead, lever_m),
        rate,
        waist_m,
    )


def _stay(piece: Piece, body: Body, share: Floats) -> Motion:
    time_s, arriving = share * piece.duration_s, piece.before in STRIDE_SHARES
    seated = _eased(share, (0, 1), {STAND: (0, 0), SITTING_DOWN: (0, 1), SIT: (1, 1), STANDING_UP: (1, 0)}[piece.mode])
    sway = np.sin(2 * np.pi * share) * np.sin(np.pi * share)
    load = 0.5 + (_SEATED_LOAD - 0.5) * seated + 0.03 * sway * (1 - seated)
    rate = 0.3 * np.sin(np.pi * share) * ((piece.mode == STANDING_UP) - (piece.mode == SITTING_DOWN))
    if arriving:
        load *= _eased(time_s, (-0.03, 0.2), (0, 1))
        rate += _eased(time_s, (0, 0.07, 0.4), (0, -1.2, 0))
    meant = _eased(time_s, (0, 0.1), (0, 1))[:, None]
    behind, own, _ = piece.feet_m
    waist_m = own + np.outer(_eased(time_s, (0, 0.6), (0.5, 0)), behind - own)
    waist_m[:, 1] += body.waist_m - _SEATED_DROP_M * seated
    return Motion(
        np.full(len(share), piece.mode, object),
        meant * _activations(piece.mode, share) + (1 - meant) * _activations(piece.before, time_s / body.stride_s),
        _wrench(load, 0.02 * sway, 0.04 + 0.01 * sway),
        rate,
        waist_m,
    )


def _activations(mode: str, share: Floats) -> Floats:
    peaks, strengths = _BURSTS.get(mode, (0.0, 0.0))
    bursts = np.array(strengths) * np.exp(4 * (np.cos(2 * np.pi * (share[:, None] - np.array(peaks))) - 1))
    return np.array(_TONES[mode]) + bursts


def _wrench(load: Floats, ahead: Floats, lever_m: Floats) -> Floats:
    ones = np.ones_like(load)
    return load[:, None] * np.column_stack([ahead, 0.05 * ones, ones, 0.02 * ones, -lever_m, 0.02 * ahead])


def _eased(at: Floats, knots: tuple[float, ...], values: tuple[float, ...]) -> Floats:
    """Interpolate smoothly through the values, with a level slope at each knot."""
    place = np.interp(at, knots, np.arange(len(knots)))
    return np.interp(np.floor(place) + (1 - np.cos(np.pi * (place % 1))) / 2, np.arange(len(knots)), values)
