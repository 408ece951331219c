"""Decides, window by window, which channels to leave out and how far to trust the rest."""

import itertools
from dataclasses import replace

import numpy as np

from emg_core.decoder import HealthStatus
from emg_core.layout import MECHANICAL_KINDS
from emg_core.model import Model
from emg_features.health.detector import NO_FINDINGS, FaultDetector, Findings
from emg_features.health.signal_hold import FAULT_OF_CAUSE
from emg_features.health.trust import Trust
from emg_features.settings import FeatureSettings
from emg_features.windowing import SignalBatch


class HealthMonitor:
    """Gives each window of a stream its `HealthStatus`.

    Time is counted in steps, so that it passes only while there are samples to judge.
    """

    def __init__(self, model: Model) -> None:
        self._settings = settings = FeatureSettings.of_model(model)
        layout = model.layout
        self._step_s = layout.rounded_s(settings.step_s)
        self._detector = FaultDetector(model, settings, self._step_s) if settings.detect_faults else None
        self._groups = [c.tolist() for kinds in (("emg",), MECHANICAL_KINDS) if len(c := layout.columns(*kinds))]
        self._names, count = layout.names, len(layout.channels)
        self._all_well = HealthStatus((), ("",) * count, (1.0,) * count, 1.0)
        # With no sample on any channel, the link has failed and not the electrodes: they keep their trust.
        self._dropout = HealthStatus(layout.names, ("non_finite",) * count, (0.0,) * count, 0.0)
        self._disturbed: dict[int, tuple[Trust, str]] = {}  # by column, with the latest fault
        self._steps = 0
        self._blameless_until = 0  # the step until which faults are the remains of a hold

    def judge(self, batch: SignalBatch) -> list[tuple[HealthStatus, int]]:
        """Give the statuses of the batch's windows, each with the number of windows in a row that have it."""
        count = len(batch.rows)
        found = self._detector.examine(batch) if self._detector else {}
        if batch.invalid is not None:
            for index, row in enumerate(batch.invalid):
                invalid, own = dict.fromkeys(np.flatnonzero(row).tolist(), "non_finite"), found.get(index, NO_FINDINGS)
                found[index] = replace(own, faults=own.faults | invalid)
        elif not (found or self._disturbed):
            self._steps += count
            return [(self._all_well, count)]
        statuses = [self._status(found.get(index, NO_FINDINGS)) for index in range(count)]
        return [(health, len(list(alike))) for health, alike in itertools.groupby(statuses)]

    def _status(self, findings: Findings) -> HealthStatus:
        faults = findings.faults
        self._steps += 1
        if list(faults.values()).count("non_finite") == len(self._all_well.faults):
            return self._dropout
        if hold := findings.hold:
            # The electrodes are not to blame, also for the alarms that they raised before the hold began.
            self._disturbed.clear()
            self._blameless_until = self._steps + round(self._settings.window_s / self._step_s)
            every = tuple(faults.get(column, FAULT_OF_CAUSE[hold.cause]) for column in range(len(self._names)))
            return HealthStatus(tuple(self._names[c] for c in sorted(faults)), every, self._dropout.trusts, 0.0, hold)
        if not (faults or findings.knocked or self._disturbed):
            return self._all_well
        now_s = self._steps * self._step_s
        for column, fault in faults.items():
            trust = self._disturbed[column][0] if column in self._disturbed else Trust(self._settings.regain_s)
            if self._steps > self._blameless_until:
                trust.alarm(now_s)
            self._disturbed[column] = trust, fault
        shown, trusts = list(self._all_well.faults), list(self._all_well.trusts)
        for column, (trust, fault) in list(self._disturbed.items()):
            trusts[column] = trust.at(now_s)
            if column in faults or trusts[column] < self._settings.least_channel_trust:
                shown[column] = fault
            elif trusts[column] == 1:
                del self._disturbed[column]
        # Mild knocks are frequent on some skin. Counting them against trust would drop a good electrode.
        for column in findings.knocked:
            shown[column] = shown[column] or "artefact"
        # Mechanical channels are judged apart, so that many good ones cannot vouch for failed electrodes.
        system_trust = min(
            sum(max(0.0, trusts[c]) for c in group if not shown[c]) / len(group) for group in self._groups
        )
        return HealthStatus(tuple(itertools.compress(self._names, shown)), tuple(shown), tuple(trusts), system_trust)
