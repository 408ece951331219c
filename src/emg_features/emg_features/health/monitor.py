"""Decides, window by window, which channels to leave out and how far to trust the rest."""

from dataclasses import dataclass, fields

import numpy as np

from emg_core.layout import MECHANICAL_KINDS
from emg_core.model import Model
from emg_features.health.cusum import Cusum
from emg_features.health.limits import Limits
from emg_features.health.patterns import SIGNATURE_COUNT, PatternCheck, describe, description_size
from emg_features.health.signs import SignMeter
from emg_features.health.trust import Trust
from emg_features.settings import FeatureSettings
from emg_features.windowing import Batch


@dataclass(frozen=True)
class Verdict:
    """One entry per channel of the model."""

    excluded: tuple[bool, ...]
    faults: tuple[str, ...]  # empty for a channel in use
    trusts: tuple[float, ...]
    system_trust: float


class HealthMonitor:
    """Time is counted in steps, so that it passes only while there are samples to judge."""

    def __init__(self, model: Model) -> None:
        self._settings = settings = FeatureSettings.of_model(model)
        layout = model.layout
        self._step_s = layout.samples_in(settings.step_s) / layout.rate_hz
        self._detector = _Detector(model, settings, self._step_s) if settings.detect_faults else None
        self._groups = [c.tolist() for kinds in (("emg",), MECHANICAL_KINDS) if len(c := layout.columns(*kinds))]
        count = len(layout.channels)
        self._all_well = Verdict((False,) * count, ("",) * count, (1.0,) * count, 1.0)
        # With no sample on any channel, the link has failed and not the electrodes: they keep their trust.
        self._dropout = Verdict((True,) * count, ("non_finite",) * count, (0.0,) * count, 0.0)
        self._disturbed: dict[int, tuple[Trust, str]] = {}  # by column, with the latest fault
        self._steps = 0

    def judge(self, batch: Batch) -> list[Verdict]:
        found = self._detector.faults(batch) if self._detector else [{} for _ in batch.rows]
        for index, column in zip(*np.nonzero(batch.invalid), strict=True):
            found[index][int(column)] = "non_finite"
        return [self._verdict(faults) for faults in found]

    def _verdict(self, faults: dict[int, str]) -> Verdict:
        self._steps += 1
        if list(faults.values()).count("non_finite") == len(self._all_well.faults):
            return self._dropout
        if not faults and not self._disturbed:
            return self._all_well
        now_s = self._steps * self._step_s
        for column, fault in faults.items():
            trust = self._disturbed[column][0] if column in self._disturbed else Trust(self._settings.regain_s)
            trust.alarm(now_s)
            self._disturbed[column] = trust, fault
        shown, trusts = list(self._all_well.faults), list(self._all_well.trusts)
        for column, (trust, fault) in list(self._disturbed.items()):
            trusts[column] = trust.at(now_s)
            if column in faults or trusts[column] < self._settings.least_channel_trust:
                shown[column] = fault
            elif trusts[column] == 1:
                del self._disturbed[column]
        # Mechanical channels are judged apart, so that many good ones cannot vouch for failed electrodes.
        system_trust = min(
            sum(max(0.0, trusts[c]) for c in group if not shown[c]) / len(group) for group in self._groups
        )
        return Verdict(tuple(map(bool, shown)), tuple(shown), tuple(trusts), system_trust)


class _Detector:
    def __init__(self, model: Model, settings: FeatureSettings, step_s: float) -> None:
        layout = model.layout
        self._columns = layout.columns("emg")
        count, size = len(self._columns), description_size(len(self._columns))
        window_samples = layout.samples_in(settings.window_s)
        scales = model.positive("scales", len(layout.channels))[self._columns]
        deviations = model.array("rest_deviations", len(layout.channels))[self._columns]
        self._meter = SignMeter(window_samples, layout.rate_hz, scales, deviations)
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

    def faults(self, batch: Batch) -> list[dict[int, str]]:
        """For each window, the kind of fault by column."""
        if batch.segment != self._segment:
            self._segment = batch.segment
            self._cusum.restart()
            self._lingering.clear()
        signs = self._meter.measure(batch.raw, batch.emg)
        checks, descriptions = self._limits.check(signs), describe(signs)
        known = np.logical_or.reduce([batch.invalid[:, self._columns], *checks.values()])
        amplitudes = signs.amplitude / self._limits.amplitude
        crossings = (signs.crossing_share + 1e-3) / (self._limits.crossing_share + 1e-3)
        found = []
        for index, description in enumerate(descriptions):
            artefacts = self._cusum.update(amplitudes[index], crossings[index])
            odd = self._patterns.update(description, known[index] | artefacts)
            self._lingering = {c: (fault, left - 1) for c, (fault, left) in self._lingering.items() if left}
            for channel in (*np.flatnonzero(known[index] | artefacts).tolist(), *odd):
                earlier, left = self._lingering.get(channel, ("", 0))
                fault = next((kind for kind, alarms in checks.items() if alarms[index, channel]), "")
                fault = fault or ("artefact" if artefacts[channel] else earlier or odd.get(channel, "non_finite"))
                lingers = self._artefact_lingers if artefacts[channel] else self._lingers
                self._lingering[channel] = fault, max(left, lingers)
            found.append({int(self._columns[channel]): fault for channel, (fault, _) in self._lingering.items()})
        return found
