"""Keeps the trained classes solved for the electrodes that are in use, and for the rotation of a ring."""

from emg_core.arrays import Floats
from emg_core.model import Model
from emg_features.extractor import FeatureExtractor
from emg_features.gaussian import Precision
from emg_features.ring import Ring
from emg_features.settings import FeatureSettings
from intent_decoder.electrode_shift import ElectrodeShiftModel
from intent_decoder.lda import Lda, rest_index

# A band that was put on again differs from training in more than its rotation. That is in the covariance,
# so the scores need less softening.
_TURNED_SHRINKAGE = 0.3
_TURNED_TEMPERATURE = 3.0


class ClassModel:
    """Offers `lda`, the class `means` and the `temperature` that softens the scores, as they apply now."""

    def __init__(self, model: Model, shrinkage: float, statistics: tuple[Floats, Floats] | None = None) -> None:
        """`statistics` are means and a covariance to use in place of the model's classes."""
        self.extractor, self.rest = FeatureExtractor(model), rest_index(model.outputs)
        size = len(self.extractor.values)
        self.means, covariance = statistics or (
            model.array("class_means", len(model.outputs), size),
            model.covariance("covariance", size),
        )
        self.trained_means = self.means
        self._unturned = Precision.of(covariance, self.means, shrinkage)
        self._trained_temperature = model.positive("doubt", 3).item(0) if "doubt" in model.arrays else 1.0
        self.temperature, self.rotation = self._trained_temperature, 0.0
        self.shift_model: ElectrodeShiftModel | None = None
        if FeatureSettings.of_model(model).ring:
            emg = model.layout.columns("emg").tolist()
            self.shift_model = ElectrodeShiftModel(Ring.of_model(model), self.extractor.values, emg, self.rest)
            widened = self.shift_model.covariance(covariance, self.means)
            self.turned_precision = Precision.of(widened, self.means, max(shrinkage, _TURNED_SHRINKAGE))
        self.leave_out(())

    def leave_out(self, excluded: tuple[str, ...]) -> None:
        """Solve LDA again without the named channels."""
        self.excluded = excluded
        self.excluded_values = self.extractor.values_of(self.extractor.channels_named(excluded))
        self._solve()

    def turn(self, rotation: float) -> None:
        """Solve LDA again for a ring that is turned by so many electrodes."""
        if self.shift_model:
            self.rotation, self.means = rotation, self.shift_model.means(self.trained_means, rotation)
            self.temperature = _TURNED_TEMPERATURE if rotation else self._trained_temperature
            self._solve()

    def _solve(self) -> None:
        precision = self.turned_precision if self.rotation else self._unturned
        self.lda = Lda(self.means, precision.without(self.excluded_values))
