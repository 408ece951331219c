"""Finds a channel that does not fit the others, even where the fault looks like EMG.

Training windows are clustered into patterns of log powers and correlations. A channel's anomaly score is how much
closer a window comes to some pattern when that channel may move as a fault would move it.
"""

import warnings
from functools import lru_cache

import numpy as np

from emg_core.arrays import Floats, Integers, Mask
from emg_features import _kernels
from emg_features.gaussian import Precision
from emg_features.health.limits import SHOWN
from emg_features.health.signs import ROWS, neighbour_pairs
from emg_features.ring import Ring
from emg_features.window_views import LANES

POWERS = 4
# What a fault is called, how it changes the four log powers of `describe`, how far it undoes the correlations,
# and the least anomaly score that counts. Slow disturbances are common, and mild ones do no harm.
_SIGNATURES = (
    ("flat", (-1, -1, -1, -1), 0.0, 45),
    ("noise", (1, 1, 1, 1), 0.0, 45),
    ("noise", (1, 1, 1, 1), 0.3, 50),
    ("noise", (0.3, 1, 1.3, 0.3), 0.3, 45),
    ("artefact", (1, 0.4, 0.1, 1), 0.1, 120),
    ("artefact", (0.2, 0, 0, 1), 0.0, 90),
)
SIGNATURE_COUNT = len(_SIGNATURES)
_PATTERNS = 32
_WINDOWS_PER_PATTERN = 20
_STRONGER = (2.5, 6.0)  # each pattern is also known at these multiples of its trained effort
# Variances of log power that training need not have shown: of all channels together, and of one alone.
_EFFORT_VARIANCE = 2.0
_GAIN_VARIANCE = 0.05
_LIMIT_OVER_SHOWN = 1.5
_SHARE_TO_STAY = 0.35
_SCREENED_SHARE = 0.97  # of a limit, which leaves room for the rounding of single precision
_BLOCK = 32  # as in kernels/checks.c


def describe(signs: Floats, channel_count: int) -> Floats:
    """Give a row for each window's signs: the logarithms of four powers, and the correlations on Fisher's scale."""
    count, pairs = len(signs), signs.shape[1] - ROWS * channel_count
    descriptions = np.empty((count, POWERS * channel_count + pairs))
    _kernels.describe(count, channel_count, pairs, signs, descriptions)
    return descriptions


def learn_patterns(descriptions: Floats, channel_count: int, ring: Ring | None) -> tuple[Floats, Floats, Floats]:
    """Give the patterns, the covariance about them, and the limits (channels, signatures) of the anomaly scores."""
    from scipy.cluster.vq import kmeans2

    count = min(_PATTERNS, max(1, len(descriptions) // _WINDOWS_PER_PATTERN))
    if ring:
        descriptions, count = _at_every_turn(descriptions, ring), 2 * count
    standardised = (descriptions - descriptions.mean(axis=0)) / (descriptions.std(axis=0) + 1e-3)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about a cluster that stays empty, which is dropped
        _, clusters = kmeans2(standardised, _spread_out(standardised, count), minit="matrix")
    _, clusters = np.unique(clusters, return_inverse=True)
    patterns = np.array([descriptions[clusters == index].mean(axis=0) for index in range(clusters.max() + 1)])
    residuals, offsets = descriptions - patterns[clusters], patterns - patterns.mean(axis=0)
    covariance = residuals.T @ residuals / len(residuals) + 0.2 * offsets.T @ offsets / len(offsets)
    covariance += np.diag(0.02 * np.diag(covariance) + 1e-3)
    powers = slice(POWERS * channel_count)
    covariance[powers, powers] += _EFFORT_VARIANCE + _GAIN_VARIANCE * np.tile(np.eye(channel_count), (POWERS, POWERS))

    active = 1 - np.exp(np.minimum(0, patterns[:, powers].min(axis=0) + 0.5 - patterns[:, powers]))
    stronger = [patterns.copy() for _ in _STRONGER]
    for copy, effort in zip(stronger, _STRONGER, strict=True):
        copy[:, powers] += np.log1p((effort**2 - 1) * active)
    patterns = np.concatenate([patterns, *stronger])

    fit = _Fit(patterns, Precision.of(covariance, patterns), _signatures(patterns, _members(channel_count)))
    rows = descriptions[:: len(descriptions) // 4000 + 1]
    anomaly_scores, nearest = zip(*map(fit.anomaly_scores, rows), strict=True)
    shown = np.array(anomaly_scores) / fit.misfit(rows, np.array(nearest))[:, None, None]
    least = [signature[-1] for signature in _SIGNATURES]
    return patterns, covariance, np.maximum(_LIMIT_OVER_SHOWN * np.quantile(shown, SHOWN, axis=0), least)


class PatternCheck:
    """Follows a stream of descriptions. A channel in `suspects` needs a lower score to stay out than to go out."""

    def __init__(self, patterns: Floats, covariance: Floats, limits: Floats) -> None:
        self._patterns, self._limits = patterns, limits
        self._precision = Precision.of(covariance, patterns)
        self._members = _members(len(limits))
        self._signatures = _signatures(patterns, self._members)
        self._most_suspects = max(1, min(4, len(limits) // 3))
        self.suspects: frozenset[int] = frozenset()
        self._fit = lru_cache(maxsize=32)(self._fit_without)
        self._screen = self._fit(frozenset()).packed(patterns.mean(axis=0), _SCREENED_SHARE * limits)

    def screen(self, descriptions: Floats) -> Integers | None:
        """Flag the windows in which `update` may find a channel while none is suspect. Give None for no flag."""
        flags = np.empty(len(descriptions), np.int64)
        found = _kernels.screen_patterns(len(flags), *self._screen[:3], descriptions, *self._screen[3:], flags)
        return flags if found else None

    def update(self, description: Floats, faulty: frozenset[int]) -> dict[int, str]:
        """Give the channels that do not fit, besides those known to be `faulty`, each with its likeliest fault."""
        limits, left_out = self._limits, faulty
        if self.suspects:
            limits = limits.copy()
            limits[list(self.suspects)] *= _SHARE_TO_STAY
        candidates: list[tuple[int, str, float]] = []
        while True:
            fit = self._fit(left_out)
            excesses, nearest = fit.anomaly_scores(description)
            excesses /= limits
            excess = excesses.item(worst := excesses.argmax())
            if excess <= 1 or len(candidates) == self._most_suspects:
                break
            channel, signature = divmod(int(worst), SIGNATURE_COUNT)
            left_out |= {channel}
            candidates.append((channel, _SIGNATURES[signature][0], excess))
        if not candidates:
            self.suspects = faulty
            return {}
        # Where the others do not fit either, the cause is a new posture or a moved armband, not one electrode.
        misfit = fit.misfit(description, nearest)
        found = {channel: fault for channel, fault, excess in candidates if excess > misfit}
        self.suspects = faulty.union(found)
        return found

    def _fit_without(self, channels: frozenset[int]) -> "_Fit":
        gone = np.logical_or.reduce(self._members[sorted(channels)])
        return _Fit(self._patterns, self._precision.without(gone), self._signatures)


class _Fit:
    def __init__(self, patterns: Floats, precision: Precision, signatures: Floats) -> None:
        self._precision, self._size = precision, max(1, int(precision.used.sum()))
        patterns = np.resize(patterns, (max(LANES, len(patterns)), patterns.shape[1]))
        weights = precision.times(patterns)
        self._pattern_norms = (weights * patterns).sum(axis=1)
        # Each gives the offset along its signature, in standard deviations; zero for a channel that is left out.
        directions = signatures.reshape(-1, patterns.shape[1])
        probes = precision.times(directions)
        probes /= np.sqrt(np.maximum((probes * directions).sum(axis=1, keepdims=True), 1e-12))
        self._weights_and_probes, self._pattern_offsets = np.concatenate([weights, probes]), probes @ patterns.T
        self._shape = signatures.shape[:2]

    def anomaly_scores(self, description: Floats) -> tuple[Floats, float]:
        """Give the scores (channels, signatures) of one description, and the `nearest` that `misfit` needs."""
        anomaly_scores, products = np.empty(self._shape), self._weights_and_probes.dot(description)
        return anomaly_scores, _kernels.anomaly_scores(
            self._pattern_norms, anomaly_scores, self._pattern_offsets, products
        )

    def packed(self, centre: Floats, limits: Floats) -> tuple[int, int, Floats, Floats, Floats, Floats]:
        """Give the arrays that `_kernels.screen_patterns` needs, for descriptions that it takes `centre` from."""
        count = len(self._pattern_norms)
        # Repeating a pattern or a probe to fill a block changes no result.
        patterns, probes = (np.arange(-(-total // _BLOCK) * _BLOCK) % total for total in (count, limits.size))
        at_centre = self._weights_and_probes @ centre
        norms = self._pattern_norms - 2 * at_centre[:count]
        offsets = self._pattern_offsets - at_centre[count:, None]

        def in_blocks(rows: Floats) -> Floats:
            blocks = rows.reshape(len(rows) // _BLOCK, _BLOCK, -1).swapaxes(1, 2)
            return np.ascontiguousarray(blocks, np.float32).view(np.float64)

        return (
            len(patterns),
            len(probes),
            centre,
            in_blocks(self._weights_and_probes[np.append(patterns, count + probes)]),
            in_blocks(np.append(norms[patterns] - norms.min(), limits.ravel()[probes])),
            in_blocks(offsets[np.ix_(probes, patterns)]),
        )

    def misfit(self, descriptions: Floats, nearest: Floats | float) -> Floats:
        """Give the squared distance per value to the nearest pattern, or 1 if that is less."""
        return np.maximum(1, (nearest + (self._precision.times(descriptions) * descriptions).sum(axis=-1)) / self._size)


def description_size(channel_count: int) -> int:
    """Give the number of values in a row of `describe`."""
    return POWERS * channel_count + len(neighbour_pairs(channel_count))


def _members(channel_count: int) -> Mask:
    """Say which values of a description depend on each channel, as (channels, values)."""
    channels = np.arange(channel_count)[:, None, None]
    in_pairs = (neighbour_pairs(channel_count) == channels).any(axis=2)
    return np.concatenate([np.tile(np.eye(channel_count, dtype=bool), POWERS), in_pairs], axis=1)


def _signatures(patterns: Floats, members: Mask) -> Floats:
    """Give the direction in which each kind of fault moves a description, as (channels, signatures, values)."""
    count = len(members)
    usual_correlations = patterns.mean(axis=0)[POWERS * count :]
    directions = [
        np.concatenate([np.repeat(powers, count), -unlinking * usual_correlations])
        for _, powers, unlinking, _ in _SIGNATURES
    ]
    return members[:, None] * np.array(directions)


def _spread_out(points: Floats, count: int) -> Floats:
    """Pick starting centres from evenly spaced times, which meet every gesture and need no random numbers."""
    return points[np.linspace(0, len(points) - 1, count + 2).astype(np.int64)[1:-1]]


def _at_every_turn(descriptions: Floats, ring: Ring) -> Floats:
    """Share the windows out over all turns of the ring. A value with no source at a turn stays as it is."""
    count = len(ring.places)
    pairs = neighbour_pairs(count)
    pair_at = {tuple(pair): POWERS * count + index for index, pair in enumerate(pairs.tolist())}
    parts = []
    for turn in range(len(ring)):
        sources = np.where(ring.sources(turn) < 0, np.arange(count), ring.sources(turn))
        columns = [power * count + source for power in range(POWERS) for source in sources]
        columns += [pair_at.get(tuple(sorted(sources[list(pair)].tolist())), own) for pair, own in pair_at.items()]
        parts.append(descriptions[turn :: len(ring), columns])
    return np.concatenate(parts)
