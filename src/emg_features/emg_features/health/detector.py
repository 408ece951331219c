"""Runs all checks on each window, and remembers a fault for as long as it stays in the feature window."""

from dataclasses import dataclass, field, fields

import numpy as np

from emg_core.model import Model
from emg_features.health.limits import FAULT_BITS, KNOCK, TAP, ChannelChecks, Limits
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
        self._checks = ChannelChecks(Limits(*model.array("health_limits", len(fields(Limits)), count)), step_s)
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

    def examine(self, batch: SignalBatch) -> dict[int, Findings]:
        """Gives the findings by index into the batch. A window in which all is well is not listed."""
        if not (follows := batch.segment == self._segment):
            self._segment = batch.segment
            self._checks.restart()
            self._lingering.clear()
        signs = self._meter.measure(batch.raw, batch.emg, follows)
        descriptions = describe(signs, len(self._columns))
        alarms, flags = self._checks.alarms(signs), self._patterns.screen(descriptions)
        if (
            alarms is None
            and flags is None
            and batch.invalid is None
            and not (self._lingering or self._patterns.suspects)
        ):
            return {}
        found, nothing = {}, [False] * len(signs)
        alarmed = nothing if alarms is None else np.count_nonzero(alarms, axis=1).tolist()
        for index, flag in enumerate(nothing if flags is None else flags.tolist()):
            if alarmed[index] or batch.invalid is not None:
                invalid = () if batch.invalid is None else np.flatnonzero(batch.invalid[index, self._columns]).tolist()
                own = {} if alarms is None else {c: bits for c, bits in enumerate(alarms[index].tolist()) if bits}
                faulty = frozenset(invalid).union(channel for channel, bits in own.items() if bits != KNOCK)
                odd = (
                    self._patterns.update(descriptions[index], faulty)
                    if flag or faulty or self._patterns.suspects
                    else {}
                )
                # What stands in for invalid samples looks flat, and the monitor already knows how long they last.
                found[index] = self._findings(own, sorted(faulty.difference(invalid)), odd)
            elif flag or self._patterns.suspects:
                found[index] = self._findings({}, [], self._patterns.update(descriptions[index], _NO_CHANNELS))
            elif self._lingering:
                found[index] = self._findings({}, [], {})
        return found

    def _findings(self, alarms: dict[int, int], faulty: list[int], odd: dict[int, str]) -> Findings:
        self._lingering = {c: (fault, left - 1) for c, (fault, left) in self._lingering.items() if left}
        for channel in (*faulty, *odd):
            (earlier, left), bits = self._lingering.get(channel, ("", 0)), alarms.get(channel, 0)
            fault = next((kind for kind, its in FAULT_BITS.items() if bits & its), "") or earlier or odd[channel]
            self._lingering[channel] = fault, max(left, self._artefact_lingers if bits & TAP else self._lingers)
        faults = {int(self._columns[channel]): fault for channel, (fault, _) in self._lingering.items()}
        return Findings(faults, [int(self._columns[channel]) for channel, bits in alarms.items() if bits & KNOCK])
