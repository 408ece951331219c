"""Lets the class means follow slow drift, from the decoder's own sure decisions."""

import numpy as np

from emg_core.arrays import Floats, Mask

# Training counts for as much as this much use of a class, and older use fades over the second time.
_TRAINING_WORTH_S = 5.0
_MEMORY_S = 30.0


class Drift:
    """Moves each class towards its sure windows.

    Training never fades, and what the classes in use have in common moves the others too. If a
    class moved alone, it would attract every other gesture that has drifted in the same way.
    """

    def __init__(self, class_count: int, drifting: Mask, step_s: float) -> None:
        self._drifting = drifting
        self._step_s, self._kept = step_s, np.exp(-step_s / _MEMORY_S)
        self._sums = np.zeros((class_count, len(drifting)))
        self._seen_s = np.zeros(class_count)
        self._pending: dict[int, list[Floats]] = {}  # by class; they are added up together, which is quicker

    def forget(self) -> None:
        """Go back to the trained means."""
        self._sums[:], self._seen_s[:] = 0, 0
        self._pending.clear()

    def observe(self, index: int, values: Floats) -> None:
        """Note that a window with these features surely was of the class `index`."""
        self._pending.setdefault(index, []).append(values)

    def means(self, trained: Floats) -> Floats:
        """Return the class means, (classes, features), after all that has been observed."""
        while self._pending:
            index, windows = self._pending.popitem()
            weights = self._step_s * self._kept ** np.arange(len(windows))[::-1]
            self._sums[index] = self._kept ** len(windows) * self._sums[index] + weights @ np.array(windows)
            self._seen_s[index] = self._kept ** len(windows) * self._seen_s[index] + weights.sum()
        if not self._seen_s.any():
            return trained
        seen_s, total_s = self._seen_s[:, None], self._seen_s.sum()
        shares = seen_s / (_TRAINING_WORTH_S + seen_s)
        own = self._drifting * (self._sums - seen_s * trained) / (_TRAINING_WORTH_S + seen_s)
        common = own.sum(axis=0) / shares.sum()
        return trained + common * total_s / (_TRAINING_WORTH_S + total_s) + own - shares * common
