"""Says how fast a decided motion should run."""

from functools import lru_cache

import numpy as np

from emg_core.arrays import Floats
from emg_core.model import Model
from emg_features import _kernels
from emg_features.batch import FeatureBatch
from emg_features.extractor import Value
from emg_features.gait.phases import SWING
from emg_features.ring import Ring
from emg_features.settings import FeatureSettings
from intent_decoder.electrode_shift import ElectrodeShiftModel
from intent_decoder.lda import rest_index


class ProportionalSpeed:
    """Follows the strength of the contraction: the speed is 0 at rest, and 1 at the trained strength or more."""

    def __init__(self, model: Model, dead_zone: float) -> None:
        self._dead_zone = dead_zone
        self._classes, self._rest = model.outputs, rest_index(model.outputs)
        self._electrodes = model.layout.only("emg").names
        self._levels = model.array("class_levels", len(self._classes), len(self._electrodes))
        self._shift_model: ElectrodeShiftModel | None = None
        if FeatureSettings.of_model(model).ring:
            columns = range(len(self._electrodes))
            levels = [Value("level", 0, (column,)) for column in columns]
            self._shift_model = ElectrodeShiftModel(Ring.of_model(model), levels, columns, self._rest)
        self._rise = lru_cache(maxsize=256)(self._rise_of)

    def fill(
        self, speeds: Floats, batch: FeatureBatch, start: int, end: int, motion_class: str, rotation: float
    ) -> None:
        """Write the speed of `motion_class` into `speeds`, for the windows from `start` to before `end`."""
        if rise := self._rise(motion_class, batch.health.excluded, rotation):
            _kernels.project(*rise, self._dead_zone, batch.levels, start, end, speeds)

    def _rise_of(self, motion_class: str, excluded: tuple[str, ...], rotation: float) -> tuple[Floats, Floats] | None:
        """Return the levels at rest, and the direction along which the speed runs from 0 there to 1."""
        if motion_class not in self._classes or (index := self._classes.index(motion_class)) == self._rest:
            return None
        levels = self._shift_model.means(self._levels, rotation) if self._shift_model and rotation else self._levels
        usable = np.array([name not in excluded for name in self._electrodes])
        rest_levels = np.zeros(len(usable)) if self._rest is None else levels[self._rest].copy()
        rise = (levels[index] - rest_levels) * usable
        return rest_levels, rise / (float(rise @ rise) or 1)


class SwingSpeed:
    """Lets a leg's joints move only in swing, since one that moved under the wearer's weight could throw them."""

    def fill(
        self, speeds: Floats, batch: FeatureBatch, start: int, end: int, motion_class: str, rotation: float
    ) -> None:
        """Write 1 into `speeds` for the windows from `start` to before `end` that are in swing."""
        if batch.phases:
            speeds[start:end] = [phase == SWING for phase in batch.phases[start:end]]
