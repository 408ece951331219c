"""Runs all checks on each window, and remembers a fault for as long as it stays in the feature window."""

from dataclasses import dataclass, field, fields

import numpy as np

from emg_core.arrays import Floats, Integers
from emg_core.hold import Hold
from emg_core.model import Model
from emg_features.health.limits import FAULT_BITS, HUM_SHARE, KNOCK, TAP, ChannelChecks, Limits
from emg_features.health.patterns import SIGNATURE_COUNT, PatternCheck, describe, description_size
from emg_features.health.signal_hold import SignalHold
from emg_features.health.signs import SignMeter
from emg_features.health.whole_signal import WholeSignal
from emg_features.settings import FeatureSettings
from emg_features.windowing import SignalBatch


@dataclass(frozen=True)
class Findings:
    """Holds what the checks found in one window. Channels are given by their column in the model's layout."""

    faults: dict[int, str] = field(default_factory=dict)
    knocked: list[int] = field(default_factory=list)  # just now, and perhaps too mildly to count as a fault
    hold: Hold | None = None  # where the whole signal is not the wearer's EMG


NO_FINDINGS = Findings()


class FaultDetector:
    """Judges each EMG channel of a stream, and with a model that has learnt how, also the whole signal."""

    def __init__(self, model: Model, settings: FeatureSettings, step_s: float) -> None:
        layout = model.layout
        self._columns = layout.columns("emg")
        count, size = len(self._columns), description_size(len(self._columns))
        window_samples = layout.samples_in(settings.window_s)
        scales = model.positive("scales", len(layout.channels))[self._columns]
        deviations = model.array("rest_deviations", len(layout.channels))[self._columns]
        self._signal = WholeSignal.of_model(model, scales, deviations)
        self._meter = SignMeter(layout, settings, scales, deviations, aliases=self._signal is not None)
        hum_share = model.array("health_hum_share", 1).item() if "health_hum_share" in model.arrays else HUM_SHARE
        limits = Limits(*model.array("health_limits", len(fields(Limits)), count))
        self._checks = ChannelChecks(limits, step_s, hum_share)
        self._patterns = PatternCheck(
            model.array("health_patterns", None, size),
            model.covariance("health_covariance", size),
            model.positive("health_oddness", count, SIGNATURE_COUNT),
        )
        # A fault stays in a window for this many steps after it was last seen.
        step_samples = layout.samples_in(settings.step_s)
        self._lingers = -(-(window_samples - self._meter.span) // step_samples)
        self._artefact_lingers = (window_samples - 1) // step_samples
        self._lingering: dict[int, tuple[str, int]] = {}  # by channel: the fault, and the steps left
        self._segment = -1
        if self._signal:
            span_s = self._meter.span / layout.rate_hz
            self._hold = SignalHold(self._signal.trained_levels, step_s, span_s, self._lingers)

    def examine(self, batch: SignalBatch) -> dict[int, Findings]:
        """Give the findings by index into the batch. A window in which all is well is not listed."""
        if not (follows := batch.segment == self._segment):
            self._segment = batch.segment
            self._checks.restart()
            self._lingering.clear()
        signs = self._meter.measure(batch.raw, batch.emg, follows)
        descriptions = describe(signs, len(self._columns))
        alarms, flags = self._checks.alarms(signs), self._patterns.screen(descriptions)
        holds = self._holds(self._signal, batch, signs, descriptions, alarms) if self._signal else None
        is_calm = alarms is None and flags is None and batch.invalid is None
        if is_calm and not (holds or self._lingering or self._patterns.suspects):
            return {}
        found, nothing = {}, [0] * len(signs)
        alarmed = nothing if alarms is None else np.count_nonzero(alarms, axis=1).tolist()
        for index, flag in enumerate(nothing if flags is None else flags.tolist()):
            hold, has_past = holds[index] if holds else None, self._lingering or self._patterns.suspects
            if not (flag or alarmed[index] or hold or has_past) and batch.invalid is None:
                continue
            invalid = () if batch.invalid is None else np.flatnonzero(batch.invalid[index, self._columns]).tolist()
            own = {} if alarms is None else {c: bits for c, bits in enumerate(alarms[index].tolist()) if bits}
            faulty, odd = frozenset(invalid).union(channel for channel, bits in own.items() if bits != KNOCK), {}
            if hold:  # there are no sound channels to compare with
                self._patterns.suspects = frozenset()
            elif flag or faulty or self._patterns.suspects:
                odd = self._patterns.update(descriptions[index], faulty)
            # What stands in for invalid samples looks flat, and the monitor already knows how long they last.
            found[index] = self._findings(own, sorted(faulty.difference(invalid)), odd, hold)
        return found

    def _holds(
        self, signal: WholeSignal, batch: SignalBatch, signs: Floats, descriptions: Floats, alarms: Integers | None
    ) -> list[Hold | None] | None:
        results, is_foreign = signal.weigh(signs, descriptions, alarms)
        if self._hold.is_idle and not is_foreign:
            return None
        # A failed link is not a band that has come off.
        dropped = None if batch.invalid is None else batch.invalid[:, self._columns].mean(axis=1) > 0.5
        return self._hold.update(results, dropped)

    def _findings(self, alarms: dict[int, int], faulty: list[int], odd: dict[int, str], hold: Hold | None) -> Findings:
        self._lingering = {c: (fault, left - 1) for c, (fault, left) in self._lingering.items() if left}
        for channel in (*faulty, *odd):
            (earlier, left), bits = self._lingering.get(channel, ("", 0)), alarms.get(channel, 0)
            fault = next((kind for kind, its in FAULT_BITS.items() if bits & its), "") or earlier or odd[channel]
            self._lingering[channel] = fault, max(left, self._artefact_lingers if bits & TAP else self._lingers)
        faults = {int(self._columns[channel]): fault for channel, (fault, _) in self._lingering.items()}
        return Findings(faults, [int(self._columns[channel]) for channel, bits in alarms.items() if bits & KNOCK], hold)
