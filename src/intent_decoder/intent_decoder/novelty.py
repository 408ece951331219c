"""Measures how far a single window lies from every class. Models that do not verify their gestures use this."""

from emg_core.arrays import Floats
from emg_core.model import Model
from intent_decoder.lda import Lda


class WindowNovelty:
    """Takes the larger of the distance over all features and that among the discriminants, each over its usual one."""

    def __init__(self, model: Model, rest: int | None) -> None:
        self._usual = model.positive("doubt", 3)[1:].tolist() if "doubt" in model.arrays else [1.0, 1.0]
        self._rest = rest

    def of(self, lda: Lda, values: Floats) -> list[float]:
        """Return the novelty of each row of (windows, features), where 1 is the most that is usual."""
        distances = (lda.distances(row, self._rest) for row in values)
        return [max(whole / self._usual[0], between / self._usual[1]) for whole, between in distances]
