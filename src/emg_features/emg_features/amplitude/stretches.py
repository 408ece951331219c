"""Finds the steady stretches of a calibration, and refuses those that cannot serve."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from emg_core.arrays import Floats, Integers, runs
from emg_core.errors import MyographError, MyographWarning, listing, unknown_name
from emg_core.layout import Layout, loosely, match_channels
from emg_core.recording import Block, Recording, is_rest, is_valid, join_blocks
from emg_features.amplitude.labels import parse_contraction, stated_effort
from emg_features.amplitude.settings import AmplitudeSettings, highpass_of
from emg_features.clipping import clipped_share
from emg_features.filters import Band
from emg_features.sample_buffer import filter_whole

# Skipped at the start of a stretch, up to a quarter of it. A trace of effort spoils rest more than the reverse.
_RELAXING_S, _TENSING_S = 0.5, 0.2
_LEAST_S = 0.5
_LEAST_POWER_OVER_REST = 2.0
_CLIPPED_SHARE = 0.002
_SAME_CORRELATION = 0.9999
_UNEVEN = 2.0


@dataclass(frozen=True)
class SteadyEffort:
    """Holds valid samples (channels, n) of one muscle at one `level`, which is a fraction of MVC."""

    level: float
    raw: Floats
    highpassed: Floats


def steady_stretches(
    recordings: Sequence[Recording], layout: Layout, settings: AmplitudeSettings, least_samples: int
) -> dict[str, list[SteadyEffort]]:
    """Give, by muscle, the stretches of at least `least_samples` whose label states its effort."""
    found: dict[str, list[SteadyEffort]] = {muscle: [] for muscle in settings.muscles}
    columns = {muscle: [layout.names.index(name) for name in its] for muscle, its in settings.muscles.items()}
    labels, has_gaps = dict[str, None](), np.zeros(len(layout.channels), bool)
    for recording in recordings:
        channel_map = match_channels(layout, recording.layout, recording.name, recordings[0].name)
        for block in _unbroken(recording):
            raw, highpassed = filter_whole(block.samples, channel_map, Band.of(highpass_of(settings), layout.rate_hz))
            invalid = ~is_valid(channel_map.apply(block.samples))
            for start, end in () if block.labels is None else runs(block.labels):
                labels[label := "" if block.labels is None else block.labels[start]] = None
                skipped = min(layout.samples_in(_RELAXING_S if is_rest(label) else _TENSING_S), (end - start) // 4)
                rows = slice(start + skipped, end)
                for muscle, its in columns.items():
                    if (level := stated_effort(label, muscle)) is not None:
                        has_gaps[its] |= invalid[rows, its].any(axis=0)
                        found[muscle] += [
                            SteadyEffort(level, raw[rows, its][part].T, highpassed[rows, its][part].T)
                            for part in _valid_parts(invalid[rows, its].sum(axis=1), least_samples)
                        ]
    _check_labels([label for label in labels if label], settings)
    gappy = np.compress(has_gaps, layout.names).tolist()
    for muscle, stretches in found.items():
        _check_lengths(stretches, settings.muscles[muscle], gappy, layout.rate_hz, least_samples)
    if gappy:
        message = f"NaN or infinite samples in {listing(gappy)} were left out of the calibration"
        warnings.warn(message, MyographWarning, stacklevel=1)
    return found


def check_signals(rest: Sequence[SteadyEffort], contractions: Sequence[SteadyEffort], names: Sequence[str]) -> None:
    """Refuse one muscle's calibration if an electrode of `names` is flat, clipped, too weak or a copy of another."""
    raw = np.hstack([stretch.raw for stretch in contractions])
    active, resting = (np.hstack([stretch.highpassed for stretch in its]) for its in (contractions, rest))
    for name, samples, power, noise in zip(names, raw, active.var(axis=1), resting.var(axis=1), strict=True):
        if not np.ptp(samples):
            raise MyographError(f"{name} is flat in the contraction; refit it, or leave it out with --muscle")
        if (share := clipped_share(samples)) > _CLIPPED_SHARE:
            raise MyographError(
                f"{name} is clipped in {share:.1%} of the contraction; lower the gain or the effort, and record again"
            )
        if power <= _LEAST_POWER_OVER_REST * noise:
            raise MyographError(
                f"the contraction on {name} is no stronger than rest ({(power / noise) ** 0.5:.2f} times its "
                "amplitude); check the labels and the electrode, or leave it out with --muscle"
            )
    values, vectors = np.linalg.eigh(np.atleast_2d(np.corrcoef(active)))
    if values[0] < 1 - _SAME_CORRELATION:
        copies = listing(np.compress(np.abs(vectors[:, 0]) > 0.1, names).tolist())
        raise MyographError(f"{copies} carry an identical signal; check their wiring, or leave one out of the muscle")
    deviations = [stretch.highpassed.std() / stretch.level for stretch in contractions]
    if max(deviations) > _UNEVEN * min(deviations):
        message = (
            f"the contractions on {listing(names)} differ more than their labels say; "
            "label one that is meant for a single muscle as mvc_50_MUSCLE"
        )
        warnings.warn(message, MyographWarning, stacklevel=1)


def _unbroken(recording: Recording) -> Iterator[Block]:
    blocks: list[Block] = []
    for block in recording:
        if blocks and (blocks[-1].segment, blocks[-1].end_sample) != (block.segment, block.first_sample):
            yield join_blocks(blocks)
            blocks = []
        blocks += [block] if len(block) else []
    if blocks:
        yield join_blocks(blocks)


def _valid_parts(invalid_counts: Integers, least_samples: int) -> list[slice]:
    stretches = runs(invalid_counts > 0)
    return [slice(start, end) for start, end in stretches if end - start >= least_samples and not invalid_counts[start]]


def _check_labels(labels: Sequence[str], settings: AmplitudeSettings) -> None:
    for label in labels:
        if contraction := parse_contraction(label):
            if not 0.01 <= contraction[0] <= 1:
                raise MyographError(f"the label {label!r} is not from 1 to 100 percent of MVC; write it as mvc_50")
            if contraction[1] and contraction[1] not in map(loosely, settings.muscles):
                error = unknown_name(f"muscle in the label {label!r}:", contraction[1], settings.muscles)
                warnings.warn(f"rows were left out for an {error}", MyographWarning, stacklevel=1)
    for muscle, names in settings.muscles.items():
        levels = {stated_effort(label, muscle) for label in labels}
        if 0 not in levels:
            every = listing(name for its in settings.muscles.values() for name in its)
            raise MyographError(
                f"no row is labelled rest, so the noise of {every} is unknown (the labels are {listing(labels)}); "
                "add a few seconds labelled rest"
            )
        if not any(levels):
            raise MyographError(
                f"no row is labelled as a contraction of {listing(names)} (the labels are {listing(labels)}); "
                "add a few seconds at half the maximum, labelled mvc_50"
            )


def _check_lengths(
    stretches: Sequence[SteadyEffort], names: Sequence[str], gappy: Sequence[str], rate_hz: float, least_samples: int
) -> None:
    for what, is_active in (("rest", False), ("contraction", True)):
        if sum(s.raw.shape[1] for s in stretches if bool(s.level) == is_active) < _LEAST_S * rate_hz:
            if broken := [name for name in names if name in gappy]:
                raise MyographError(f"{listing(broken)} has too many NaN samples in the {what}; record it again")
            raise MyographError(
                f"the {what} of {listing(names)} is too short to calibrate on; record a few seconds of it, "
                f"in stretches of over {least_samples / rate_hz + _RELAXING_S:.1f} s"
            )
