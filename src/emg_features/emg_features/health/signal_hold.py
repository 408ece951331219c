"""Turns the evidence of single windows against the whole signal into a lasting hold, and names its cause."""

import math

from emg_core.arrays import Floats, Mask
from emg_core.hold import BAND_OFF, ELECTRODES, HUM, UNIT, Hold
from emg_features.health.whole_signal import EVIDENCE, LOOK, MEDIAN_LEVEL, Look

# Evidence is summed so that each sample counts once. The hold begins at the first sum and ends at zero.
_ENOUGH, _MOST = 2.0, 3.0
_PLAIN = 12.0  # as in kernels/whole_signal.c: so much in one window holds at once
_BAND_OFF_AFTER_S = 1.0  # since the bridge locks on this cause, and a knock on the band is over sooner
_NAMING_S = 0.3  # the time constant of the vote on what the signal looks like
_LEAD_TO_RENAME = 1.5
_LEVEL_MARGIN = 2 * math.log(4)

_PERHAPS_OFF = Hold(ELECTRODES, "the signal looks like noise and not like EMG; check whether the band is off the skin")
_BAND_OFF = Hold(BAND_OFF, "the band is off, or has lost contact: no channel shows EMG; put it back on the skin")
_HUM = Hold(HUM, "mains hum fills the channels; check the reference electrode and the contact with the skin")
# The fault that each channel shows meanwhile, unless it has one of its own.
FAULT_OF_CAUSE = {ELECTRODES: "noise", BAND_OFF: "noise", HUM: "hum", UNIT: "unit"}


class SignalHold:
    """Follows the results of `WholeSignal.weigh` through a stream. A new segment changes nothing on the skin."""

    def __init__(self, trained_levels: tuple[float, float], step_s: float, span_s: float, lingers: int) -> None:
        """A hold outlasts its evidence by `lingers` steps, until that has left the decoder's longer window."""
        self._levels, self._step_s, self._lingers = trained_levels, step_s, lingers
        self._weight, self._decay = min(1.0, step_s / span_s), math.exp(-step_s / _NAMING_S)
        self.is_idle = True  # windows that look like EMG may be skipped
        self._hold: Hold | None = None
        self._sum, self._steps_left = 0.0, 0
        self._forget()

    def update(self, results: Floats, skipped: Mask | None = None) -> list[Hold | None]:
        """Give the hold after each window. Those that are `skipped` count neither for nor against it."""
        holds = []
        for index, row in enumerate(results.tolist()):
            if (row[LOOK] or self._sum or self._hold) and (skipped is None or not skipped[index]):
                self._step(row[EVIDENCE], Look(int(row[LOOK])), row[MEDIAN_LEVEL])
            holds.append(self._hold)
        self.is_idle = not (self._sum or self._hold)
        return holds

    def _forget(self) -> None:
        self._votes = dict.fromkeys((Look.NOISE, Look.HUM, Look.OTHER_UNIT), 0.0)
        self._look, self._noise_s, self._level_sum = Look.NOISE, 0.0, 0.0

    def _step(self, evidence: float, look: Look, level: float) -> None:
        self._sum = _MOST if evidence >= _PLAIN else min(_MOST, max(0.0, self._sum + self._weight * evidence))
        if look:
            self._vote(look, level)
        if self._sum > _ENOUGH or (self._sum and self._hold):
            self._hold, self._steps_left = self._named(), self._lingers
        elif self._steps_left:
            self._steps_left -= 1
        elif not self._sum:
            self._hold = None
            self._forget()

    def _vote(self, look: Look, level: float) -> None:
        votes = self._votes = {its: self._decay * vote for its, vote in self._votes.items()}
        votes[max(look, Look.NOISE)] += 1
        self._level_sum = self._decay * self._level_sum + level * (look == Look.OTHER_UNIT)
        self._noise_s = 0.0 if look == Look.OTHER_UNIT else self._noise_s + self._step_s * (look == Look.NOISE)
        if votes[leader := max(votes, key=votes.__getitem__)] > _LEAD_TO_RENAME * votes[self._look]:
            self._look = leader

    def _named(self) -> Hold:
        if self._look == Look.OTHER_UNIT:
            return _unit_hold(self._level_sum / self._votes[Look.OTHER_UNIT], *self._levels)
        if self._look == Look.HUM:
            return _HUM
        return _BAND_OFF if self._noise_s >= _BAND_OFF_AFTER_S else _PERHAPS_OFF


def _unit_hold(level: float, lowest: float, highest: float) -> Hold:
    """Name a power of 1000 if one brings the level among the trained ones, and otherwise a power of 10."""
    digits = (level - (lowest + highest) / 2) / math.log(100)
    thousands = 3 * round(digits / 3)
    fits = lowest - _LEVEL_MARGIN <= level - thousands * math.log(100) <= highest + _LEVEL_MARGIN
    factor = 10 ** abs(thousands if thousands and fits else round(digits))
    size = f"about {factor} times {'larger' if digits > 0 else 'smaller'}"
    return Hold(UNIT, f"the samples are {size} than in training, as in another unit; check the source's unit and gain")
