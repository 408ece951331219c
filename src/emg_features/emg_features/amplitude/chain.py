"""Runs the stages after the high-pass: whiten, decorrelate, detect, smooth and relinearise."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from emg_core.arrays import Floats, Mask
from emg_core.model import Model
from emg_features.amplitude.muscles import muscle_of_channels
from emg_features.amplitude.settings import AmplitudeSettings

_FIRST_ESTIMATE_S = 0.05
_FEWEST_FIRST_SAMPLES = 16
# Whitening turns a click, such as the seam at a lost block, into a spike. It is cut at this many deviations.
_TOP_CREST = 8.0
# Of the gains within a muscle. Electrodes that are much alike would otherwise magnify any crosstalk into one of them.
_TOP_SPREAD = 4.0
_MEAN_ABSOLUTE = (2 / np.pi) ** 0.5  # of Gaussian noise with a deviation of 1
_TINY = 1e-18


@dataclass(frozen=True)
class Stages:
    """Holds consecutive samples after each stage, in MVC units. Three are (channels, n), and the rest (muscles, n)."""

    highpassed: Floats
    whitened: Floats
    decorrelated: Floats
    detected: Floats
    noise: Floats  # what `detected` would average at rest, through the same filters


@dataclass(frozen=True)
class _Mixing:
    """Holds how the channels are combined into muscles, for one set of usable electrodes."""

    shares: Floats  # (muscles, channels): averages each muscle's electrodes
    matrices: Floats  # (levels, channels, channels)
    noise: Floats  # (levels, muscles): the deviation at rest after the matrix


def smoother_weights(name: str, length: int) -> Floats:
    """Give a smoother's weights, oldest first. Each kind leaves as much variance as a mean of `length` samples."""
    if name == "hann":
        weights = np.hanning(round(1.5 * length) + 1)[1:-1]
    elif name == "exponential":
        weights = np.exp(np.arange(-round(2.5 * length), 0) / (0.507 * length))
    else:
        weights = np.ones(length)
    return weights / weights.sum()


class Chain:
    """Turns high-passed samples into efforts. It keeps no state, so `detect` needs the `lead` samples before too."""

    def __init__(self, model: Model) -> None:
        settings, layout = AmplitudeSettings.of_model(model), model.layout
        count = len(layout.channels)
        self.muscle_of = muscle_of_channels(model)
        self.weights = smoother_weights(settings.smoother, layout.samples_in(settings.smoothing_s))
        self.exponent = 2 if settings.detector == "square" else 1
        self._scales = model.positive("mvc_deviations", count)[:, None]
        self._rest_powers = (model.array("rest_deviations", count)[:, None] / self._scales) ** 2
        self._levels = model.positive("levels", None)
        self._filters = model.array("filters", len(self._levels), count, None)[..., ::-1].copy()
        self._covariances = model.array("covariances", 2, len(self._levels), count, count)
        self._noise_trims, self._gains = model.positive("trims", 2, len(model.outputs))
        self._edges = (self._levels[1:] + self._levels[:-1]) / 2
        self._first_samples = max(_FEWEST_FIRST_SAMPLES, layout.samples_in(_FIRST_ESTIMATE_S))
        self.lead = max(self._first_samples, self._filters.shape[2])
        self._channels, self._muscles = np.arange(count)[:, None], np.arange(len(model.outputs))[:, None]
        self._mixing = lru_cache(maxsize=8)(self._mixing_of)

    def detect(self, highpassed: Floats, usable: Mask) -> Stages:
        """Take n samples through the stages up to detection, given (channels, lead + n) in the model's units."""
        mixing, count = self._mixing(usable.tobytes()), highpassed.shape[1] - self.lead
        samples = np.where(usable[:, None], highpassed / self._scales, 0.0)
        sums = np.cumsum(mixing.shares @ (samples * samples - self._rest_powers), axis=1)
        before = sums[:, self.lead - self._first_samples : -self._first_samples]
        first_estimates = np.sqrt(np.maximum(sums[:, self.lead :] - before, 0) / self._first_samples)
        picks = np.searchsorted(self._edges, first_estimates)
        chosen = picks[self.muscle_of], self._channels

        recent = np.lib.stride_tricks.sliding_window_view(samples, self._filters.shape[2], axis=1)[:, -count:]
        whitened = np.einsum("cnt,cnt->cn", recent, self._filters[chosen])
        noise = mixing.noise[picks, self._muscles]
        top = (_TOP_CREST * np.hypot(first_estimates, noise))[self.muscle_of]
        decorrelated = np.minimum(np.maximum(np.einsum("cnd,dn->cn", mixing.matrices[chosen], whitened), -top), top)
        detected = decorrelated * decorrelated if self.exponent == 2 else np.abs(decorrelated) / _MEAN_ABSOLUTE
        return Stages(samples[:, self.lead :], whitened, decorrelated, mixing.shares @ detected, noise**self.exponent)

    def relinearise(self, detected: Floats, noise: Floats) -> Floats:
        """Turn smoothed values (..., muscles) into fractions of MVC, taking the noise out of their power."""
        to_power = 2 // self.exponent
        return self._gains * np.sqrt(np.maximum(detected**to_power - (self._noise_trims * noise) ** to_power, 0))

    def _mixing_of(self, usable_bytes: bytes) -> _Mixing:
        members = (self.muscle_of == self._muscles) & np.frombuffer(usable_bytes, bool)
        matrices, noise = np.zeros_like(self._covariances[0]), np.zeros((len(self._levels), len(members)))
        for muscle, its in enumerate(map(np.flatnonzero, members)):
            if len(its):
                block = np.s_[..., its[:, None], its]
                matrices[block], noise[:, muscle] = self._decorrelation(*self._covariances[block])
        return _Mixing(members / np.maximum(members.sum(axis=1, keepdims=True), 1), matrices, noise)

    def _decorrelation(self, rest: Floats, signal: Floats) -> tuple[Floats, Floats]:
        """Per level s, S^½ (s²S + N)⁻¹: the inverse square root of S, but for directions that hold only noise."""
        powers = self._levels[:, None, None] ** 2
        values, vectors = np.linalg.eigh(signal)
        root = vectors * np.sqrt(np.maximum(values, _TINY))[:, None] @ vectors.swapaxes(1, 2)
        matrices = root @ np.linalg.pinv(powers * (root @ root) + rest, hermitian=True)
        left, sizes, right = np.linalg.svd(matrices)
        strongest = np.linalg.norm(matrices @ vectors[..., -1:], axis=1)
        matrices = left * np.minimum(sizes, _TOP_SPREAD * strongest)[:, None] @ right

        def detected_power(covariances: Floats) -> Floats:
            variances = np.maximum(((matrices @ covariances) * matrices).sum(axis=2), 0)
            return (variances ** (self.exponent / 2)).mean(axis=1) ** (2 / self.exponent)

        # The gain that makes each level read as itself.
        noise = detected_power(rest)
        gains = self._levels / np.sqrt(np.maximum(detected_power(powers * signal + rest) - noise, _TINY))
        return matrices * gains[:, None, None], gains * np.sqrt(noise)
