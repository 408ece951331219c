"""Finds EMG that is not as the model learnt it, such as another person's, or that of channels in another order.

The measure is the Mahalanobis distance of the channels' log amplitudes from those in training, averaged over time.
"""

import numpy as np

from emg_core.arrays import Floats, Mask
from emg_core.hold import MISFIT, Hold
from emg_core.model import Model
from emg_features.gaussian import Precision

# Variances of log amplitude that training need not have shown: of all channels together, and of one alone.
_EFFORT_VARIANCE = 0.5
_GAIN_VARIANCE = 0.06
_MEMORY_S = 1.5
_LIMIT_OVER_SHOWN = 2.25
# In multiples of the limit. One odd window counts little, and the way back stays short.
_MOST_OF_A_WINDOW, _MOST_AVERAGE, _FITS_AGAIN = 3.0, 1.2, 0.7

_HOLD = Hold(
    MISFIT, "the model does not fit this signal; check the order and the places of the electrodes, or train again"
)


def learn_fit(model: Model, levels: Floats, step_s: float) -> dict[str, Floats]:
    """Give the arrays of `MisfitWatch`, from the amplitudes (windows, EMG channels) in training."""
    logs = np.log(levels + _floors(model))
    offsets = logs - logs.mean(axis=0)
    covariance = offsets.T @ offsets / len(offsets) + _EFFORT_VARIANCE + _GAIN_VARIANCE * np.eye(logs.shape[1])
    distances = (offsets * np.linalg.solve(covariance, offsets.T).T).mean(axis=1)
    span = min(len(distances), max(1, round(_MEMORY_S / step_s)))
    shown = np.quantile(np.convolve(distances, np.full(span, 1 / span), "valid"), 0.99)
    # Scaled so that the limit is a distance of 1. Even a training without variety allows for the variances above.
    return {"fit_mean": logs.mean(axis=0), "fit_covariance": _LIMIT_OVER_SHOWN * max(shown, 1.0) * covariance}


class MisfitWatch:
    """Follows the distance through a stream, also across segments, since those do not change the wearer."""

    def __init__(self, model: Model, step_s: float) -> None:
        self._floors = _floors(model)
        self._mean = model.array("fit_mean", len(self._floors))
        self._precision = Precision.of(model.covariance("fit_covariance", len(self._mean)), self._mean[None])
        self._least_share = min(1.0, step_s / _MEMORY_S)
        self._count, self._average = 0, 0.0
        self._hold: Hold | None = None
        self.leave_out(np.zeros(len(self._mean), bool))

    def leave_out(self, channels: Mask) -> None:
        """Judge from now on without these EMG channels."""
        self._matrix = self._precision.without(channels).matrix / max(1, int((~channels).sum()))

    def update(self, levels: Floats) -> Hold | None:
        """Take the next window's amplitudes (EMG channels,), and give the hold, if the model does not fit."""
        offsets = np.log(levels + self._floors) - self._mean
        distance = min(_MOST_OF_A_WINDOW, float(offsets.dot(self._matrix.dot(offsets))))
        self._count += 1
        self._average += max(1 / self._count, self._least_share) * (distance - self._average)
        self._average = min(self._average, _MOST_AVERAGE)
        self._hold = _HOLD if self._average > (_FITS_AGAIN if self._hold else 1) else None
        return self._hold


def _floors(model: Model) -> Floats:
    """Below half of its amplitude at rest, a channel is simply at rest."""
    return 0.5 * model.positive("rest_deviations", len(model.layout.channels))[model.layout.columns("emg")]
