"""Computes a model's feature vector, and knows what each value in it is."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from emg_core.arrays import Floats, Integers, Mask
from emg_core.errors import MyographError
from emg_core.layout import MECHANICAL_KINDS
from emg_core.model import Model
from emg_features.features import FEATURES, PAIR_FEATURES
from emg_features.features.spatial import channel_groups
from emg_features.features.windows import Windows
from emg_features.settings import FeatureSettings

# The decoders keep a matrix of this many rows and columns.
_MOST_VALUES = 4096


@dataclass(frozen=True)
class Value:
    feature: str
    part: int
    channels: tuple[int, ...]  # one or two columns of the model's layout


class FeatureExtractor:
    def __init__(self, model: Model) -> None:
        settings, layout = FeatureSettings.of_model(model), model.layout
        count = len(layout.channels)
        noise, scales, references = np.zeros(count), np.ones(count), np.array([np.eye(count)] * 2)
        if "threshold" in model.features:  # the earliest models have only features that need none of these
            noise, scales = model.array("rest_deviations", count), model.positive("scales", count)
            references = model.array("references", 2, count, count)
        self._groups: list[_Group] = []
        for names, kinds in ((settings.emg, ("emg",)), (settings.mechanical, MECHANICAL_KINDS)):
            if len(columns := layout.columns(*kinds)):
                flat = Windows(
                    np.zeros((1, len(columns), layout.samples_in(settings.window_s))),
                    layout.rate_hz,
                    settings.threshold * noise[columns],
                    scales[columns],
                    np.ones(len(columns), bool),
                    references[:, columns[:, None], columns],
                )
                self._groups.append(_Group(names, columns, flat))
        self.values = [value for group in self._groups for value in group.values]
        if len(self.values) > _MOST_VALUES:
            raise MyographError(
                f"these features of {count} channels make {len(self.values)} values, and {_MOST_VALUES} is the most; "
                "choose fewer features or channels, or the preset hudgins"
            )
        self._first_channels, self._last_channels = (
            np.array([v.channels[end] for v in self.values]) for end in (0, -1)
        )
        self._names = layout.names

    def values_of(self, channels: Mask) -> Mask:
        """Which values depend on any of the marked channels."""
        return channels[self._first_channels] | channels[self._last_channels]

    def channels_named(self, names: Sequence[str]) -> Mask:
        return np.array([name in names for name in self._names])

    def flat_windows(self, kind: str) -> Windows:
        """One window of zeros, set up as for the "emg" or the "mechanical" features."""
        return self._groups[kind != "emg"].flat

    def extract(self, emg: Floats, mechanical: Floats, excluded: Mask) -> tuple[Floats, Floats]:
        """Values and EMG levels of windows (windows, channels, samples). An excluded channel's values are zero."""
        windows = [
            replace(group.flat, samples=samples, usable=~excluded[group.columns])
            for group, samples in zip(self._groups, (emg, mechanical), strict=False)
        ]
        parts = [part for group, its in zip(self._groups, windows, strict=True) for part in group.compute(its)]
        values = np.concatenate(parts, axis=1)
        if excluded.any():
            values[:, self.values_of(excluded)] = 0
        if not np.isfinite(values).all():
            feature = self.values[int(np.isfinite(values).all(axis=0).argmin())].feature
            raise MyographError(
                f"the feature {feature!r} gave NaN or an infinite value; it must be finite for any input"
            )
        return values, windows[0].magnitude_sums / windows[0].length


class _Group:
    """The features of the EMG channels, or of the mechanical ones."""

    def __init__(self, names: Sequence[str], columns: Integers, flat: Windows) -> None:
        self.columns, self.flat = columns, flat
        self.values: list[Value] = []
        self._picks = []  # of each feature, the places in its flattened result that are kept
        for name in names:
            feature, count = FEATURES[name], len(columns)
            try:
                with np.errstate(all="ignore"):
                    shape = np.shape(feature(flat))
            except Exception as error:  # it may be another package's
                raise MyographError(f"the feature {name!r} fails on a flat window ({error!r}); mend it") from None
            if feature in PAIR_FEATURES:
                pairs = [
                    (group.start + first, group.start + second)
                    for group in channel_groups(count)
                    for first, second in zip(
                        *np.triu_indices(group.stop - group.start, PAIR_FEATURES[feature]), strict=True
                    )
                ]
                kept = [
                    (part, pair, (part * count + pair[0]) * count + pair[1])
                    for part in range(shape[1])
                    for pair in pairs
                ]
            elif shape[:2] == (1, count) and len(shape) <= 3:
                parts = shape[2] if len(shape) == 3 else 1
                kept = [
                    (part, (row, row), row * parts + part)
                    for part, row in itertools.product(range(parts), range(count))
                ]
            else:
                raise MyographError(
                    f"the feature {name!r} gives the shape {shape} for one window of {count} channels; "
                    "it must give (windows, channels) or (windows, channels, parts)"
                )
            self.values += [Value(name, part, tuple(sorted({int(columns[i]) for i in pair}))) for part, pair, _ in kept]
            self._picks.append((feature, np.array([place for _, _, place in kept], np.int64)))

    def compute(self, windows: Windows) -> list[Floats]:
        return [np.reshape(feature(windows), (len(windows.samples), -1))[:, picks] for feature, picks in self._picks]
