"""Runs all checks on each window, and remembers a fault for as long as it stays in the feature window."""

from dataclasses import dataclass, field, fields

import numpy as np

from emg_core.model import Model
from emg_features.health.cusum import Cusum
from emg_features.health.limits import FAULT_BITS, KNOCK, TAP, Limits
from emg_features.health.patterns import SIGNATURE_COUNT, PatternCheck, describe, description_size
from emg_features.health.signs import SignMeter
from emg_features.settings import FeatureSettings
from emg_features.windowing import SignalBatch


@dataclass(frozen=True)
class Findings:
    """Of one window, by column of the model's layout."""

    faults: dict[int, str] = field(default_factory=dict)
    knocked: list[int] = field(default_factory=list)  # just now, and perhaps too mildly to count as a fault


NO_FINDINGS = Findings()
_NO_CHANNELS: frozenset[int] = frozenset()


class FaultDetector:
    def __init__(self, model: Model, settings: FeatureSettings, step_s: float) -> None:
        layout = model.layout
        self._columns = layout.columns("emg")
        count, size = len(self._columns), description_size(len(self._columns))
        window_samples = layout.samples_in(settings.window_s)
        scales = model.positive("scales", len(layout.channels))[self._columns]
        deviations = model.array("rest_deviations", len(layout.channels))[self._columns]
        self._meter = SignMeter(layout, settings, scales, deviations)
        self._limits = Limits(*model.array("health_limits", len(fields(Limits)), count))
        self._patterns = PatternCheck(
            model.array("health_patterns", None, size),
            model.covariance("health_covariance", size),
            model.positive("health_oddness", count, SIGNATURE_COUNT),
        )
        self._cusum = Cusum(self._limits, step_s)
        self._alarms = np.zeros(count, np.int64)
        # A fault stays in a window for this many steps after it was last seen.
        step_samples = layout.samples_in(settings.step_s)
        self._lingers = -(-(window_samples - self._meter.span) // step_samples)
        self._artefact_lingers = (window_samples - 1) // step_samples
        self._lingering: dict[int, tuple[str, int]] = {}  # by channel: the fault, and the steps left
        self._segment = -1

    def examine(self, batch: SignalBatch) -> list[Findings]:
        if batch.segment != self._segment:
            self._segment = batch.segment
            self._cusum.restart()
            self._lingering.clear()
        signs, alarms, found = self._meter.measure(batch.raw, batch.emg), self._alarms, []
        descriptions = describe(signs, len(alarms))
        for index in range(len(signs)):
            own = signs[index]
            if self._limits.check(own, alarms) | self._cusum.update(own, alarms) or batch.invalid is not None:
                invalid = () if batch.invalid is None else np.flatnonzero(batch.invalid[index, self._columns]).tolist()
                alarmed = {channel: bits for channel, bits in enumerate(alarms.tolist()) if bits}
                faulty = frozenset(invalid).union(channel for channel, bits in alarmed.items() if bits != KNOCK)
                # What stands in for invalid samples looks flat, and the monitor already knows how long they last.
                shown = sorted(faulty.difference(invalid))
                found.append(self._findings(alarmed, shown, self._patterns.update(descriptions[index], faulty)))
            elif (odd := self._patterns.update(descriptions[index], _NO_CHANNELS)) or self._lingering:
                found.append(self._findings({}, [], odd))
            else:
                found.append(NO_FINDINGS)
        return found

    def _findings(self, alarms: dict[int, int], faulty: list[int], odd: dict[int, str]) -> Findings:
        self._lingering = {c: (fault, left - 1) for c, (fault, left) in self._lingering.items() if left}
        for channel in (*faulty, *odd):
            (earlier, left), bits = self._lingering.get(channel, ("", 0)), alarms.get(channel, 0)
            fault = next((kind for kind, its in FAULT_BITS.items() if bits & its), "") or earlier or odd[channel]
            self._lingering[channel] = fault, max(left, self._artefact_lingers if bits & TAP else self._lingers)
        faults = {int(self._columns[channel]): fault for channel, (fault, _) in self._lingering.items()}
        return Findings(faults, [int(self._columns[channel]) for channel, bits in alarms.items() if bits & KNOCK])
