"""Computes a model's feature vector, and knows what each value in it is."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from emg_core.arrays import Floats, Integers, Mask
from emg_core.errors import MyographError
from emg_core.layout import MECHANICAL_KINDS
from emg_core.model import Model
from emg_features import _kernels
from emg_features.features import FEATURES, PAIR_FEATURES, Feature
from emg_features.features.compiled import Compiled, places_of
from emg_features.features.feature_input import FeatureInput
from emg_features.features.spatial import channel_pairs
from emg_features.settings import FeatureSettings
from emg_features.window_views import WindowViews

# The decoders keep a matrix of this many rows and columns.
_MOST_VALUES = 4096


@dataclass(frozen=True)
class Value:
    """Says what one value of the feature vector is."""

    feature: str
    part: int
    channels: tuple[int, ...]  # one or two columns of the model's layout


class FeatureExtractor:
    """Computes the features of a model. `values` describes each entry of the vector, in order."""

    def __init__(self, model: Model) -> None:
        settings, layout = FeatureSettings.of_model(model), model.layout
        count = len(layout.channels)
        noise, scales, references = np.zeros(count), np.ones(count), np.array([np.eye(count)] * 2)
        if "threshold" in model.features:  # the earliest models have only features that need none of these
            noise, scales = model.array("rest_deviations", count), model.positive("scales", count)
            references = model.array("references", 2, count, count)
        self._groups: list[_Group] = []
        self.values: list[Value] = []
        for names, kinds in ((settings.emg, ("emg",)), (settings.mechanical, MECHANICAL_KINDS)):
            if len(columns := layout.columns(*kinds)):
                flat = FeatureInput(
                    WindowViews.of(np.zeros((1, len(columns), layout.samples_in(settings.window_s)))),
                    layout.rate_hz,
                    settings.threshold * noise[columns],
                    scales[columns],
                    np.ones(len(columns), bool),
                    references[:, columns[:, None], columns],
                )
                self._groups.append(_Group(names, columns, flat, len(self.values), layout.samples_in(settings.step_s)))
                self.values += self._groups[-1].values
        if len(self.values) > _MOST_VALUES:
            raise MyographError(
                f"these features of {count} channels make {len(self.values)} values, and {_MOST_VALUES} is the most; "
                "choose fewer features or channels, or the preset hudgins"
            )
        self._first_channels, self._last_channels = (
            np.array([v.channels[end] for v in self.values]) for end in (0, -1)
        )
        self._names = layout.names
        self.is_compiled = not any(group.others for group in self._groups)
        self._excluded: tuple[str, ...] = ()
        self._zeroed = np.zeros(0, np.int64)

    def values_of(self, channels: Mask) -> Mask:
        """Mark the values that depend on any of the marked channels."""
        return channels[self._first_channels] | channels[self._last_channels]

    def channels_named(self, names: Sequence[str]) -> Mask:
        """Mark the channels of the model that have one of these names."""
        return np.array([name in names for name in self._names])

    def flat_windows(self, kind: str) -> FeatureInput:
        """Return one window of zeros, set up as for the "emg" or the "mechanical" features."""
        return self._groups[kind != "emg"].flat

    def extract(
        self, emg: WindowViews, mechanical: WindowViews, excluded: tuple[str, ...] = ()
    ) -> tuple[Floats, Floats]:
        """Return each window's values and EMG levels. An excluded channel's values are zero."""
        if excluded != self._excluded:
            channels = self.channels_named(excluded)
            self._excluded, self._zeroed = excluded, np.flatnonzero(self.values_of(channels))
            for group in self._groups:
                group.usable = ~channels[group.columns]
        values = np.empty((len(emg.ends), len(self.values)))
        levels, is_finite = self._groups[0].compute(emg, values)
        if mechanical.channels:
            is_finite &= self._groups[1].compute(mechanical, values)[1]
        if excluded:
            values[:, self._zeroed] = 0
        if not (is_finite and self.is_compiled) and not np.isfinite(values).all():
            feature = self.values[int(np.isfinite(values).all(axis=0).argmin())].feature
            raise MyographError(
                f"the feature {feature!r} gave NaN or an infinite value; it must be finite for any input"
            )
        return values, levels


class _Group:
    """Computes the features of the EMG channels, or of the mechanical ones. Their values go part by part."""

    def __init__(
        self, names: Sequence[str], columns: Integers, flat: FeatureInput, first_place: int, step_samples: int
    ) -> None:
        self._step = step_samples
        self.columns, self.flat, self.usable = columns, flat, flat.usable
        self.values: list[Value] = []
        self.others: list[tuple[Feature, slice]] = []
        starts, count = {}, len(columns)
        for name in names:
            feature, start = FEATURES[name], first_place + len(self.values)
            try:
                with np.errstate(all="ignore"):
                    shape = np.shape(feature(replace(flat)))
            except Exception as error:  # it may be another package's
                raise MyographError(f"the feature {name!r} fails on a flat window ({error!r}); mend it") from None
            if feature in PAIR_FEATURES:
                parts, pairs = shape[1], channel_pairs(count, PAIR_FEATURES[feature])
            elif shape[:2] == (1, count) and len(shape) <= 3:
                parts, pairs = shape[2] if len(shape) == 3 else 1, [(row, row) for row in range(count)]
            else:
                raise MyographError(
                    f"the feature {name!r} gives the shape {shape} for one window of {count} channels; "
                    "it must give (windows, channels) or (windows, channels, parts)"
                )
            channels = [tuple(sorted({int(columns[row]) for row in pair})) for pair in pairs]
            self.values += [Value(name, part, its) for part in range(parts) for its in channels]
            if isinstance(feature, Compiled):
                starts[feature.name] = start
            else:
                self.others.append((feature, slice(start, first_place + len(self.values))))
        self._places = places_of(starts, count)

    def compute(self, frames: WindowViews, values: Floats) -> tuple[Floats, bool]:
        """Fills in its part of `values`. Gives the levels, and whether the compiled features are finite."""
        flat, (count, stride) = self.flat, values.shape
        levels = np.empty((count, frames.channels))
        is_finite = _kernels.time_features(
            frames, flat.thresholds, flat.scales, self._places, self._step, stride, values, levels
        )
        if self.others:
            windows = FeatureInput(frames, flat.rate_hz, flat.thresholds, flat.scales, self.usable, flat.references)
            for feature, places in self.others:
                result = np.asarray(feature(windows))
                values[:, places] = (result if feature in PAIR_FEATURES else result.swapaxes(1, -1)).reshape(count, -1)
        return levels, is_finite > 0
