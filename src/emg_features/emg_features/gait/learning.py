"""Finds the channel that shows the gait, with its sign, its levels and the time of a stride."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from emg_core.arrays import Floats, runs
from emg_core.errors import MyographError, listing, unknown_name
from emg_core.layout import Layout
from emg_core.recording import is_valid
from emg_features.gait.phases import INITIAL_DOUBLE_STANCE, SWING, UNKNOWN
from emg_features.gait.stream import GAIT_KINDS, TICK_S, Gait

_USUAL_STRIDE_S = 1.2
_STRIDES_S = (0.5, 3.0)
_SHORTEST_SWING_S = 0.15
_FEWEST_STRIDES = 2
_MOST_TICKS = 60_000
# The better places first. A name only orders the candidates: each must show strides.
_TELLING_NAMES = {"force": ("vert|grf|z$",), "gyro": ("shank|shin|tibia|calf|ankle|lower.?leg", "foot|heel|shoe")}


def gait_columns(layout: Layout, channel: str, where: str) -> list[int]:
    """Return the columns that may show the gait: that of `channel` if given, or else all forces and gyroscopes."""
    found = {layout.names[column]: column for column in layout.columns(*GAIT_KINDS).tolist()}
    if not found:
        raise MyographError(
            f"{where} has no channel to find gait phases from, only {listing(layout.names)}; "
            "add the vertical ground force as force_z, or a gyroscope on the shank or the foot as gyro_shank"
        )
    if channel and channel not in found:
        raise unknown_name("force or gyroscope in gait_channel", channel, found)
    return [found[channel]] if channel else list(found.values())


def learn_gait(stretches: Sequence[Floats], layout: Layout, columns: Sequence[int]) -> Gait:
    """Choose the one of `columns` that shows strides, and learn its levels and the time of a stride.

    Each stretch is unbroken (samples, channels). The result's `span` is 0 if no column shows strides.
    """
    ticks = {column: _ticks([stretch[:, column] for stretch in stretches], layout) for column in columns}
    tick_s = layout.rounded_s(TICK_S)

    def preference(column: int) -> tuple[int, int, float]:
        channel, valid = layout.channels[column], ticks[column][np.isfinite(ticks[column])]
        hints = [bool(re.search(words, channel.name.lower())) for words in _TELLING_NAMES[channel.kind]]
        return GAIT_KINDS.index(channel.kind), [*hints, True].index(True), -float(valid.std()) if len(valid) else 0

    for column in sorted(columns, key=preference):
        signal = ticks[column]
        if not np.isfinite(signal).any():
            continue
        zero, span, unloading = (_force_levels if layout.channels[column].kind == "force" else _gyro_levels)(
            signal, tick_s
        )
        gait = Gait(column, zero, span, _USUAL_STRIDE_S, unloading)
        if span and (stride_s := _stride_s(gait, signal, layout)):
            return replace(gait, stride_s=stride_s)
    return Gait(columns[0], 0.0, 0.0, _USUAL_STRIDE_S, 0.0)


def _ticks(stretches: Sequence[Floats], layout: Layout) -> Floats:
    """Average each stretch over ticks of `TICK_S`, and join the results with a NaN between them."""
    size = layout.samples_in(TICK_S)
    parts = [np.full(1, np.nan)]
    for stretch in stretches:
        whole = stretch[: len(stretch) // size * size]
        parts += [np.where(is_valid(whole), whole, np.nan).reshape(-1, size).mean(axis=1), parts[0]]
    return np.concatenate(parts)


def _force_levels(signal: Floats, tick_s: float) -> tuple[float, float, float]:
    """Return the force in swing, the signed span from there to the usual load, and the unloading level.

    That level is a share of the span that mid-stance stays above. All are 0 if the signal shows no stance.
    """
    low, high = np.nanquantile(signal, (0.01, 0.99)).tolist()
    if (extent := high - low) <= 0:
        return 0.0, 0.0, 0.0
    near_low, near_high = signal[signal < low + 0.1 * extent], signal[signal > high - 0.1 * extent]
    # Swing is the end near zero. Where a converter's offset hides that, it is the end at which the force rests.
    is_tared = min(abs(low), abs(high)) < 0.25 * extent
    rises = abs(low) < abs(high) if is_tared else len(near_low) > len(near_high)
    zero, sign = (float(np.median(near_low)), 1) if rises else (float(np.median(near_high)), -1)
    load = sign * (signal - zero)
    if np.nanquantile(load, 0.01) < -0.1 * extent:
        return 0.0, 0.0, 0.0
    stances = [
        load[start:end]
        for start, end in runs(load > 0.1 * extent)
        if load[start] > 0.1 * extent and 0.3 < (end - start) * tick_s < 2
    ]
    if not stances:
        return 0.0, 0.0, 0.0
    usual = float(np.median([np.quantile(stance, 0.6) for stance in stances]))
    valleys = [stance[len(stance) * 3 // 10 : len(stance) * 6 // 10 + 1].min() / usual for stance in stances]
    return zero, sign * usual, float(np.clip(0.9 * np.quantile(valleys, 0.2), 0.4, 0.75))


def _gyro_levels(signal: Floats, _tick_s: float) -> tuple[float, float, float]:
    """Return the rate at rest, the signed span from there to the usual peak of the swing, and an unused 0.

    The swing is taken to be the widest turn that is made in one go.
    """
    zero = float(np.nanmean(signal))  # a leg ends up as it began
    rates = np.nan_to_num(signal - zero)
    sides = np.sign(rates) * (np.abs(rates) > 0.2 * np.nanquantile(np.abs(signal - zero), 0.995))
    starts = np.array([start for start, _ in runs(sides)])
    turns = np.add.reduceat(rates, starts) * np.abs(sides[starts])
    if not turns.any():
        return 0.0, 0.0, 0.0
    sign = 1 if (turns * np.abs(turns)).sum() > 0 else -1
    swings = sign * turns > 0
    peaks = np.maximum.reduceat(sign * rates, starts)[swings]
    order = np.argsort(peaks)
    weights = np.abs(turns[swings])[order].cumsum()
    return zero, sign * float(peaks[order][np.searchsorted(weights, weights[-1] / 2)]), 0.0


def _stride_s(gait: Gait, signal: Floats, layout: Layout) -> float:
    """Return the usual time from one heel contact to the next, or 0 unless the phases come as in walking."""
    rules, phases = gait.rules(layout), []
    for level in ((signal[:_MOST_TICKS] - gait.zero) / gait.span).tolist():
        if level != level:
            rules = gait.rules(layout)
        phases.append(rules.update(level) if level == level else UNKNOWN)
    swings = [
        (start, end)
        for start, end in runs(np.array(phases, object))[:-1]
        if (phases[start], phases[end]) == (SWING, INITIAL_DOUBLE_STANCE)
    ]
    if len(swings) <= _FEWEST_STRIDES:
        return 0.0
    toe_offs_s, contacts_s = np.array(swings).T * layout.rounded_s(TICK_S)
    strides_s = np.diff(contacts_s)
    usual = (strides_s > _STRIDES_S[0]) & (strides_s < _STRIDES_S[1])
    if usual.sum() < max(_FEWEST_STRIDES, len(usual) / 2) or np.median(contacts_s - toe_offs_s) < _SHORTEST_SWING_S:
        return 0.0
    return float(np.median(strides_s[usual]))
