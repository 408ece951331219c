"""Runs all checks on each window, and remembers a fault for as long as it stays in the feature window."""

from dataclasses import dataclass, field, fields

import numpy as np

from emg_core.model import Model
from emg_features.health.cusum import Cusum
from emg_features.health.limits import Limits
from emg_features.health.patterns import SIGNATURE_COUNT, PatternCheck, describe, description_size
from emg_features.health.signs import SignMeter
from emg_features.settings import FeatureSettings
from emg_features.windowing import Batch


@dataclass(frozen=True)
class Findings:
    """Of one window, by column of the model's layout."""

    faults: dict[int, str] = field(default_factory=dict)
    knocked: list[int] = field(default_factory=list)  # just now, and perhaps too mildly to count as a fault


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
        self._cusum = Cusum(count, step_s)
        # A fault stays in a window for this many steps after it was last seen.
        step_samples = layout.samples_in(settings.step_s)
        self._lingers = -(-(window_samples - self._meter.span) // step_samples)
        self._artefact_lingers = (window_samples - 1) // step_samples
        self._lingering: dict[int, tuple[str, int]] = {}  # by channel: the fault, and the steps left
        self._segment = -1

    def examine(self, batch: Batch) -> list[Findings]:
        if batch.segment != self._segment:
            self._segment = batch.segment
            self._cusum.restart()
            self._lingering.clear()
        signs = self._meter.measure(batch.raw, batch.emg)
        checks, descriptions = self._limits.check(signs), describe(signs)
        invalid = batch.invalid[:, self._columns]
        known = np.logical_or.reduce([invalid, *checks.values()])
        amplitudes = signs.amplitude / self._limits.amplitude
        crossings = (signs.crossing_share + 1e-3) / (self._limits.crossing_share + 1e-3)
        knocked = self._limits.swing_excess(signs) > 1
        found = []
        for index, description in enumerate(descriptions):
            artefacts = self._cusum.update(amplitudes[index], crossings[index])
            odd = self._patterns.update(description, known[index] | artefacts)
            self._lingering = {c: (fault, left - 1) for c, (fault, left) in self._lingering.items() if left}
            # What stands in for invalid samples looks flat, and the monitor already knows how long they last.
            for channel in (*np.flatnonzero((known[index] | artefacts) & ~invalid[index]).tolist(), *odd):
                earlier, left = self._lingering.get(channel, ("", 0))
                fault = next((kind for kind, alarms in checks.items() if alarms[index, channel]), "")
                fault = fault or ("artefact" if artefacts[channel] else earlier or odd[channel])
                lingers = self._artefact_lingers if artefacts[channel] else self._lingers
                self._lingering[channel] = fault, max(left, lingers)
            faults = {int(self._columns[channel]): fault for channel, (fault, _) in self._lingering.items()}
            found.append(Findings(faults, self._columns[knocked[index]].tolist()))
        return found
