"""Finds the electrodes that must not be read as effort.

It uses the checks of `health` that judge a channel by itself. The check of patterns would need to have seen every
mix of efforts, and a calibration shows only one.
"""

from collections.abc import Sequence
from dataclasses import fields, replace

import numpy as np

from emg_core.arrays import Floats, Mask
from emg_core.layout import Layout
from emg_core.model import Model
from emg_features.amplitude.settings import AmplitudeSettings
from emg_features.health.limits import FAULT_BITS, ChannelChecks, Limits
from emg_features.health.signs import SPAN_S, SignMeter, Signs
from emg_features.settings import FeatureSettings
from emg_features.window_views import WindowViews
from emg_features.windowing import SignalBatch

_CHECK_EVERY_S = 0.02
# In MVC units.
_OVERLOAD = 15.0
_LEAST_HISS_POWER = 0.06  # of the second difference: white noise at 10% MVC. An abrupt onset stays below it.
_LEAST_HUM_POWER = 0.02**2
_LOUD_POWER = 0.1**2
_SLOW_OVER_PASSED = 2.0
# Whitening magnifies the corners of a clipped wave, so far less clipping counts than for a classifier.
_CLIPPED_SHARE = 0.02
_FEWEST_CLIPPED = 6


def learn_limits(raw: Sequence[Floats], highpassed: Sequence[Floats], meter: SignMeter, rate_hz: float) -> Floats:
    """From the stretches (channels, n) of one muscle's calibration."""

    def windows(stretch: Floats) -> WindowViews:
        view = np.lib.stride_tricks.sliding_window_view(stretch, meter.span, axis=1)
        return WindowViews.of(view[:, :: max(1, meter.span // 5)].swapaxes(0, 1))

    signs = np.concatenate([meter.measure(windows(a), windows(b)) for a, b in zip(raw, highpassed, strict=True)])
    limits = Limits.learn(Signs.of(signs, len(raw[0])), rate_hz)
    return replace(
        limits,
        hiss_power=np.maximum(limits.hiss_power, _LEAST_HISS_POWER),
        hum_power=np.maximum(limits.hum_power, _LEAST_HUM_POWER),
    ).stacked


def sign_meter(layout: Layout, mvc_deviations: Floats, rest_deviations: Floats) -> SignMeter:
    return SignMeter(layout, FeatureSettings(window_s=SPAN_S, step_s=_CHECK_EVERY_S), mvc_deviations, rest_deviations)


class FaultWatch:
    """An electrode stays out until its fault has left the window, so that no estimate holds a trace of it."""

    def __init__(self, model: Model, least_window_samples: int) -> None:
        settings, layout = AmplitudeSettings.of_model(model), model.layout
        count, step_samples = len(layout.channels), layout.samples_in(settings.step_s)
        scales = model.positive("mvc_deviations", count)
        self._meter = sign_meter(layout, scales, model.array("rest_deviations", count))
        self.window_samples = max(least_window_samples, self._meter.span)
        self._detects = settings.detect_faults
        self._overloads = _OVERLOAD * scales
        limits = Limits(*model.array("fault_limits", len(fields(Limits)), count))
        self._clipped_share = max(_CLIPPED_SHARE, _FEWEST_CLIPPED / self._meter.span)
        self._check_every = max(1, layout.samples_in(_CHECK_EVERY_S) // step_samples)
        self._checks = ChannelChecks(limits, self._check_every * step_samples / layout.rate_hz)
        self._lingers = self.window_samples // step_samples + self._check_every
        self._count = count
        self.restart()

    def restart(self) -> None:
        self._checks.restart()
        self._steps = 0
        self._lingering: dict[int, tuple[str, int]] = {}  # by channel: the fault, and the step at which it ends

    def judge(self, batch: SignalBatch, index: int, highpassed: Floats) -> tuple[str, ...]:
        """Each channel's fault, or nothing, in one window of the batch. `highpassed` is a copy of that window."""
        found = {} if batch.invalid is None else {"non_finite": batch.invalid[index]}
        if self._detects:
            if not self._steps % self._check_every:
                ends = [batch.emg.ends[index]]
                found |= self._check(self._meter.measure(batch.raw.at(ends), batch.emg.at(ends)))
            found["artefact"] = found.get("artefact", False) | (np.abs(highpassed).max(axis=1) > self._overloads)
        self._steps += 1
        for fault, alarms in reversed(found.items()):  # an earlier kind explains a later one
            for channel in np.flatnonzero(alarms).tolist() if alarms.any() else ():
                self._lingering[channel] = fault, self._steps + self._lingers
        self._lingering = {channel: its for channel, its in self._lingering.items() if its[1] > self._steps}
        return tuple(self._lingering.get(channel, ("",))[0] for channel in range(self._count))

    def _check(self, measured: Floats) -> dict[str, Mask]:
        signs, all_alarms = Signs.of(measured[0], self._count), self._checks.alarms(measured)
        alarms = np.zeros(self._count, np.int64) if all_alarms is None else all_alarms[0]
        found = {fault: alarms & bits > 0 for fault, bits in FAULT_BITS.items()}
        found["saturation"] |= (signs.clipped_share > self._clipped_share) & (signs.power > _LOUD_POWER)
        # Any effort above the calibration's is a large swing, so an artefact must also lie below the high-pass.
        found["artefact"] &= signs.raw_power > _SLOW_OVER_PASSED * signs.power
        return found
