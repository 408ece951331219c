"""Computes one feature vector for each trial. That looks ahead, so it serves offline scoring only."""

import itertools
from collections.abc import Callable, Sequence

import numpy as np

from emg_core.arrays import Floats, Texts
from emg_core.layout import MECHANICAL_KINDS, match_channels
from emg_core.model import Model
from emg_core.recording import Recording, join_blocks
from emg_features.extractor import FeatureExtractor
from emg_features.filters import Band
from emg_features.sample_buffer import filter_whole
from emg_features.settings import FeatureSettings
from emg_features.window_views import WindowViews


def trial_vectors(
    model: Model, recordings: Sequence[Recording], label_of: Callable[[Texts], str]
) -> tuple[Floats, Texts]:
    """Return the features of whole trials as (trials, values), and the label that `label_of` picks for each.

    All rows with that label count as one window. A trial with fewer of them than the model's window is left out.
    """
    layout, settings, extractor = model.layout, FeatureSettings.of_model(model), FeatureExtractor(model)
    vectors, labels = [], []
    for recording in recordings:
        channel_map = match_channels(layout, recording.layout, recording.name, model.name)
        for _, blocks in itertools.groupby(recording, lambda block: block.trial):
            trial = join_blocks(list(blocks))
            if trial.labels is None or not (label := label_of(trial.labels)):
                continue
            if (rows := trial.labels == label).sum() < layout.samples_in(settings.window_s):
                continue
            raw, filtered = filter_whole(trial.samples, channel_map, Band.of(settings, layout.rate_hz))
            emg = WindowViews.of(filtered[rows].T[None, layout.columns("emg")], settings.remove_mean)
            mechanical = WindowViews.of(raw[rows].T[None, layout.columns(*MECHANICAL_KINDS)])
            vectors.append(extractor.extract(emg, mechanical)[0][0])
            labels.append(label)
    return np.array(vectors), np.array(labels, object)
