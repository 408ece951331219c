"""Sets up the feature stage from recordings, and collects the windows that a decoder learns from."""

import itertools
import warnings
from collections.abc import Collection, Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np

from emg_core.arrays import Floats, Integers, Mask, Texts, runs
from emg_core.errors import MyographError, MyographWarning, listing
from emg_core.layout import Layout, match_channels
from emg_core.model import Model
from emg_core.recording import Recording, is_valid, join_blocks
from emg_features.calibration import calibrate
from emg_features.extractor import FeatureExtractor
from emg_features.gait.learning import gait_columns, learn_gait
from emg_features.gait.stream import Gait
from emg_features.labelled_windows import labelled_windows
from emg_features.ring import Ring
from emg_features.settings import FeatureSettings

# A channel is dead if fewer of its samples are valid and differ from the one before.
_LEAST_LIVE_SHARE = 0.005


@dataclass(frozen=True)
class TrainingSet:
    """Holds the features and the truth of the training windows, with one row for each that had no invalid sample."""

    values: Floats
    levels: Floats
    labels: Texts  # as in `LabelledWindows`
    positions: Floats  # (n, 3) at the newest sample, NaN where unknown
    segments: Integers  # unique over all recordings
    samples: Integers
    phases: Texts

    def rows(self, chosen: Mask) -> "TrainingSet":
        """Return the set of only the windows that `chosen` marks."""
        return TrainingSet(*(column[chosen] for column in vars(self).values()))


def read_all(recordings: Sequence[Recording]) -> list[Recording]:
    """Read the recordings into memory, since training goes through them several times."""
    return [replace(recording, read=list(recording).copy) for recording in recordings]


def set_up_features(
    kind: str,
    recordings: Sequence[Recording],
    settings: FeatureSettings,
    left_out: Collection[str] = (),
    follows_posture: bool = False,
) -> Model:
    """Calibrate the feature stage on the recordings, and return a model that lacks only its decoder.

    The first recording decides the channels, and the others must have them too.
    """
    if settings.gait:
        gait_columns(recordings[0].layout, settings.gait_channel, recordings[0].name)
    recorded = settings.used_channels(recordings[0].layout)
    layout = _live_channels(
        recordings, Layout(tuple(c for c in recorded.channels if c.name not in left_out), recorded.rate_hz)
    )
    blocks = [list(recording) for recording in recordings]
    ring = Ring.within(recorded, layout) if settings.ring else None
    arrays = calibrate(blocks, layout, settings, ring, follows_posture)
    if settings.gait:
        arrays["gait"] = _labelled_gait(recordings, layout, settings).stacked()
    simulated = any(block.simulated for its in blocks for block in its)
    return Model(kind, layout, asdict(settings), {}, (), arrays, simulated)


def collect_training_set(model: Model, recordings: Sequence[Recording]) -> TrainingSet:
    """Compute the model's features for every valid window of the recordings, and pair them with their truth."""
    for recording in recordings:
        match_channels(model.layout, recording.layout, recording.name, model.name)
    settings, extractor = FeatureSettings.of_model(model), FeatureExtractor(model)
    gait = Gait.of_model(model) if settings.gait else None
    blocks = [list(recording) for recording in recordings]
    parts = [
        (
            *extractor.extract(part.emg, part.mechanical),
            part.labels,
            part.positions,
            np.full(len(part.samples), part.segment),
            part.samples,
            part.phases,
        )
        for part in labelled_windows(blocks, model.layout, settings, gait, for_copies=not extractor.is_compiled)
    ]
    if not parts:
        raise MyographError(f"no trial lasts the model's window of {settings.window_s:g} s; record longer trials")
    return TrainingSet(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def _labelled_gait(recordings: Sequence[Recording], layout: Layout, settings: FeatureSettings) -> Gait:
    """Learn the gait from the labelled rows. The others may hold anything, such as running or a ride on a bicycle."""
    columns = gait_columns(layout, settings.gait_channel, f"{recordings[0].name}, less its dead channels,")
    stretches = []
    for recording in recordings:
        channel_map = match_channels(layout, recording.layout, recording.name)
        for _, blocks in itertools.groupby(recording, lambda block: block.segment):
            trial = join_blocks(list(blocks))
            samples = channel_map.apply(trial.samples)
            labelled = np.ones(len(trial), bool) if trial.labels is None else trial.labels != ""
            stretches += [samples[start:end] for start, end in runs(labelled) if labelled[start]]
    gait = learn_gait(stretches, layout, columns)
    if not gait.span:
        names = listing(layout.names[column] for column in columns)
        message = f"there are no strides in {names}, so the gait phase stays unknown and one classifier serves for all"
        warnings.warn(message, MyographWarning, stacklevel=1)
    return gait


def _live_channels(recordings: Sequence[Recording], layout: Layout) -> Layout:
    counts = np.zeros((3, len(layout.channels)))
    for recording in recordings:
        columns = match_channels(layout, recording.layout, recording.name).columns
        previous = np.full((1, len(columns)), np.nan)
        for block in recording:
            samples = np.concatenate([previous, block.samples[:, columns]])
            counts += _count_samples(samples)
            previous = samples[-1:]
    total, valid, changing = counts
    names = np.array(layout.names, object)
    dead = (changing <= _LEAST_LIVE_SHARE * total) | (valid < total / 2)
    if dead[layout.columns("emg")].all():
        raise MyographError("every EMG channel is flat or NaN; check the electrodes and the columns")
    for chosen, message in (
        (dead, "{} carried no signal in the training data, so the model leaves it out"),
        (~dead & (valid < total), "windows with NaN or infinite samples in {} were left out of training"),
    ):
        if chosen.any():
            warnings.warn(message.format(listing(names[chosen])), MyographWarning, stacklevel=1)
    return Layout(
        tuple(channel for channel, gone in zip(layout.channels, dead, strict=True) if not gone), layout.rate_hz
    )


def _count_samples(samples: Floats) -> Floats:
    """Count each channel's samples after the first row: all, the valid ones, and the valid ones that changed."""
    valid = is_valid(samples[1:])
    changing = valid & is_valid(samples[:-1]) & (samples[1:] != samples[:-1])
    return np.array([np.full(samples.shape[1], len(valid)), valid.sum(axis=0), changing.sum(axis=0)], float)
