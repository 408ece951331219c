"""Finds the electrodes that must not be read as effort.

It uses the checks of `health` that judge a channel by itself, and the whole signal. The check of patterns would need
to have seen every mix of efforts, and a calibration shows only one.
"""

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import NamedTuple

import numpy as np

from emg_core.arrays import Floats, Mask
from emg_core.hold import Hold
from emg_core.layout import Layout
from emg_core.model import Model
from emg_core.recording import Recording
from emg_features.amplitude.settings import AmplitudeSettings
from emg_features.amplitude.vetting import SWING, TESTS, QuickTests
from emg_features.health.limits import FAULT_BITS, ChannelChecks, Limits
from emg_features.health.patterns import describe
from emg_features.health.signal_hold import FAULT_OF_CAUSE, SignalHold
from emg_features.health.signs import SPAN_S, SignMeter, Signs
from emg_features.health.whole_signal import WholeSignal, learn_whole_signal
from emg_features.labelled_windows import labelled_windows
from emg_features.settings import FeatureSettings
from emg_features.window_views import WindowViews
from emg_features.windowing import SignalBatch

_CHECK_EVERY_S = 0.02
_CHECKED_WINDOWS = FeatureSettings(window_s=SPAN_S, step_s=_CHECK_EVERY_S)
_LEAST_TESTED_S = 0.04  # two cycles of the mains
_MOST_FAILED_S = 0.3
# The high-pass rings after a swing of so many times its limit, and whitening magnifies that.
_GROSS_SWING, _RINGING_S = 1.5, 0.1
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
    """Give the stacked `Limits` of one muscle's electrodes, from the stretches (channels, n) of its calibration."""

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


def sign_meter(layout: Layout, mvc_deviations: Floats, rest_deviations: Floats, aliases: bool = True) -> SignMeter:
    """Give the meter that the checks use, whose signs are in MVC units."""
    return SignMeter(layout, _CHECKED_WINDOWS, mvc_deviations, rest_deviations, aliases=aliases)


def quick_tests(settings: AmplitudeSettings, layout: Layout) -> QuickTests:
    """Give the tests that vet each step's samples, from those and the `vetting_s` after them."""
    short_s = max(_LEAST_TESTED_S, settings.vetting_s + settings.step_s)
    return QuickTests(layout.samples_in(short_s), max(3, layout.samples_in(SPAN_S)), layout.rate_hz)


def learn_signal(
    recordings: Sequence[Recording], layout: Layout, highpass_hz: float, scales: Floats, rest: Floats
) -> dict[str, Floats]:
    """Give the arrays for judging the whole signal, from all channels of the whole calibration."""
    meter = sign_meter(layout, scales, rest)
    settings = replace(_CHECKED_WINDOWS, step_s=SPAN_S / 5, highpass_hz=highpass_hz)
    parts = labelled_windows([list(its) for its in recordings], layout, settings)
    if not (measured := [meter.measure(part.raw, part.emg) for part in parts]):
        return {}  # each muscle was calibrated while another had no samples
    signs = np.concatenate(measured)
    return learn_whole_signal(signs, describe(signs, len(scales)), meter.span, scales, rest, for_effort=True)


class Verdict(NamedTuple):
    """Says what is wrong in one window."""

    faults: tuple[str, ...]  # one for each channel; empty for a channel in use
    hold: Hold | None  # set where the whole signal is not the wearer's EMG
    failed: Mask | None  # the quick tests (tests, channels) that its newest samples fail, if the model vets them


class FaultWatch:
    """Judges each window. An electrode stays out until its fault has left the window, so no trace of it counts."""

    def __init__(self, model: Model, least_window_samples: int) -> None:
        settings, layout = AmplitudeSettings.of_model(model), model.layout
        count, step_samples = len(layout.channels), layout.samples_in(settings.step_s)
        scales, rest = model.positive("mvc_deviations", count), model.array("rest_deviations", count)
        self._signal = WholeSignal.of_model(model, scales, rest)
        self._meter = sign_meter(layout, scales, rest, aliases=self._signal is not None)
        self.window_samples = max(least_window_samples, self._meter.span)
        self._detects = settings.detect_faults
        self._overloads = _OVERLOAD * scales
        limits = Limits(*model.array("fault_limits", len(fields(Limits)), count))
        self._clipped_share = max(_CLIPPED_SHARE, _FEWEST_CLIPPED / self._meter.span)
        self._check_every = max(1, layout.samples_in(_CHECK_EVERY_S) // step_samples)
        check_s = self._check_every * step_samples / layout.rate_hz
        self._checks_follow = self._check_every * step_samples == layout.samples_in(_CHECK_EVERY_S)
        self._checks = ChannelChecks(limits, check_s)
        self._lingers = self.window_samples // step_samples + self._check_every
        self._count = count
        self._hold: Hold | None = None
        if self._signal:
            self._holds = SignalHold(self._signal.trained_levels, check_s, SPAN_S, self._lingers // self._check_every)
        self.vets = bool(settings.vetting_s) and self._detects
        if self.vets:
            self._tests = quick_tests(settings, layout)
            self._test_limits = model.array("test_limits", 2, len(TESTS), count)
            self._ringing_steps = layout.samples_in(_RINGING_S) // step_samples
            self._most_failed_steps = max(2, layout.samples_in(_MOST_FAILED_S) // step_samples)
        self.restart()

    def restart(self) -> None:
        """Begin a new segment."""
        self._checks.restart()
        self._steps = 0
        self._lingering: dict[int, tuple[str, int]] = {}  # by channel: the fault, and the step at which it ends
        self._failed_steps = np.zeros(self._count, np.int64)  # in a row
        self._rings_until = np.zeros(self._count, np.int64)

    def judge(self, batch: SignalBatch, index: int, highpassed: Floats) -> Verdict:
        """Judge the stream's next window, which is at `index` in the batch. `highpassed` is a copy of it."""
        found, failed = {} if batch.invalid is None else {"non_finite": batch.invalid[index]}, None
        if self._detects:
            ends = batch.emg.ends[index : index + 1]
            signals = batch.raw.at(ends), batch.emg.at(ends)
            if not self._steps % self._check_every:
                found |= self._check(self._meter.measure(*signals, self._checks_follow and self._steps > 0), found)
            found["artefact"] = found.get("artefact", False) | (np.abs(highpassed).max(axis=1) > self._overloads)
        if self.vets:
            strict, lenient = self._tests.excesses(*signals, self._test_limits)
            failed = strict > 1
            self._rings_until[lenient[SWING] > _GROSS_SWING] = self._steps + self._ringing_steps
            failed[SWING] |= self._rings_until > self._steps
            self._failed_steps = (self._failed_steps + 1) * (lenient.max(axis=0) > 1)
            # An effort that cannot rise must not stay so unexplained.
            for channel in np.flatnonzero(self._failed_steps >= self._most_failed_steps).tolist():
                fault = self._lingering.get(channel, (TESTS[failed[:, channel].argmax()],))[0]
                self._lingering[channel] = fault, self._steps + 1 + self._lingers
        self._steps += 1
        for fault, alarms in reversed(found.items()):  # an earlier kind explains a later one
            for channel in np.flatnonzero(alarms).tolist() if alarms.any() else ():
                self._lingering[channel] = fault, self._steps + self._lingers
        self._lingering = {channel: its for channel, its in self._lingering.items() if its[1] > self._steps}
        otherwise = (FAULT_OF_CAUSE[self._hold.cause] if self._hold else "",)
        return Verdict(tuple(self._lingering.get(c, otherwise)[0] for c in range(self._count)), self._hold, failed)

    def _check(self, measured: Floats, earlier: dict[str, Mask]) -> dict[str, Mask]:
        signs, all_alarms = Signs.of(measured[0], self._count), self._checks.alarms(measured)
        # A failed link is not a band that has come off.
        if self._signal and not (earlier and earlier["non_finite"].mean() > 0.5):
            results, _ = self._signal.weigh(measured, describe(measured, self._count), all_alarms)
            (self._hold,) = self._holds.update(results)
        alarms = np.zeros(self._count, np.int64) if all_alarms is None else all_alarms[0]
        found = {fault: alarms & bits > 0 for fault, bits in FAULT_BITS.items()}
        found["saturation"] |= (signs.clipped_share > self._clipped_share) & (signs.power > _LOUD_POWER)
        # Any effort above the calibration's is a large swing, so an artefact must also lie below the high-pass.
        found["artefact"] &= signs.raw_power > _SLOW_OVER_PASSED * signs.power
        return found
