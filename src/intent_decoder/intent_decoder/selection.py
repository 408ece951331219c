"""Chooses features, then channels, by cross-validation over whole trials."""

import time
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np

from emg_core.arrays import Floats, Integers, Mask
from emg_core.model import Model
from emg_core.recording import Recording
from emg_features.extractor import FeatureExtractor
from emg_features.features import FEATURES
from emg_features.gait.stream import Gait
from emg_features.settings import FeatureSettings
from emg_features.training_set import collect_training_set, set_up_features
from emg_features.window_views import WindowViews
from intent_decoder.settings import IntentSettings
from intent_decoder.thinning import thinned
from intent_decoder.training import class_names, labelled_rows, read_labelled, train_intent
from intent_decoder.validation import cross_validate, split_into_folds

_LEAST_GAIN = 0.002  # a feature must add this much, and dropped channels together may cost no more
_MOST_WINDOWS = 2500
_MOST_CHANNELS_FOR_EVERY_FEATURE = 32


@dataclass(frozen=True)
class Choice:
    """Records whether one feature or channel was kept, with what it gains and what it costs."""

    kind: str  # "emg" or "mechanical" for a feature, or "channel"
    name: str
    kept: bool
    gain: float  # in accuracy, from having it
    values: int
    time_us: float | None = None  # to compute it alone for one window


def train_with_selection(recordings: Sequence[Recording], features: FeatureSettings, settings: IntentSettings) -> Model:
    """Train an intent model on the features and channels that cross-validation finds useful.

    The choices are kept in the model's `measured["selection"]`.
    """
    recordings = read_labelled(recordings)
    names, candidates = class_names(recordings), features
    if len(features.used_channels(recordings[0].layout).channels) <= _MOST_CHANNELS_FOR_EVERY_FEATURE:
        candidates = replace(features, emg=tuple(FEATURES), mechanical=tuple(FEATURES) if features.mechanical else ())
    model = set_up_features("intent", recordings, replace(candidates, detect_faults=False))
    data, classes = labelled_rows(collect_training_set(model, recordings), names)
    rows = thinned(classes, _MOST_WINDOWS)
    judge = _Judge(data.values[rows], classes[rows], split_into_folds(classes, data.segments)[0][rows], settings)

    extractor = FeatureExtractor(model)
    chosen, used = _choose_features(model, extractor, judge)
    dropped = _choose_channels(model, extractor, judge, used, fewest=4 if features.ring else 1)
    kept = {kind: tuple(c.name for c in chosen if c.kept and c.kind == kind) for kind in ("emg", "mechanical")}
    features = replace(features, emg=kept["emg"], mechanical=kept["mechanical"] or ("mean",) * features.gait)
    model = train_intent(recordings, features, settings, [choice.name for choice in dropped if not choice.kept])
    return replace(model, measured={**model.measured, "selection": [asdict(choice) for choice in chosen + dropped]})


@dataclass(frozen=True)
class _Judge:
    values: Floats
    classes: Integers
    folds: Integers
    settings: IntentSettings

    def accuracy(self, used: Mask) -> float:
        scores = cross_validate(self.values[:, used], self.classes, self.folds, self.settings).scores
        return float(np.mean(scores.argmax(axis=1) == self.classes))

    def accuracies(self, subsets: Sequence[Mask]) -> list[float]:
        from joblib import Parallel, delayed

        return list(Parallel(n_jobs=-1)(delayed(self.accuracy)(used) for used in subsets))


def _choose_features(model: Model, extractor: FeatureExtractor, judge: _Judge) -> tuple[list[Choice], Mask]:
    """Add the most useful feature until none helps enough. The first is of the EMG, since a model needs one."""
    emg = set(model.layout.columns("emg").tolist())
    keys = [("emg" if value.channels[0] in emg else "mechanical", value.feature) for value in extractor.values]
    waiting = {key: np.array([its == key for its in keys]) for key in dict.fromkeys(keys)}
    used, accuracy = np.zeros(len(keys), bool), 1 / (judge.classes.max() + 1)
    choices: list[Choice] = []

    def choice(key: tuple[str, str], kept: bool, gain: float) -> Choice:
        return Choice(*key, kept, float(gain), int(waiting.pop(key).sum()), _time_us(extractor, *key))

    while waiting:
        tried = [key for key in waiting if choices or key[0] == "emg"]
        found = dict(zip(tried, judge.accuracies([used | waiting[key] for key in tried]), strict=True))
        best = max(found, key=found.__getitem__)
        if choices and found[best] < accuracy + _LEAST_GAIN:
            choices += [choice(key, False, found[key] - accuracy) for key in sorted(found, key=lambda k: -found[k])]
        else:
            used |= waiting[best]
            choices.append(choice(best, True, found[best] - accuracy))
            accuracy = found[best]
    return choices, used


def _choose_channels(model: Model, extractor: FeatureExtractor, judge: _Judge, used: Mask, fewest: int) -> list[Choice]:
    """Drop the least useful channel for as long as the accuracy stays near the best seen."""
    names, electrodes = model.layout.names, set(model.layout.only("emg").names)
    own = {name: extractor.values_of(extractor.channels_named([name])) for name in names}
    remaining = [name for name in names if (own[name] & used).any()]
    needed = names[Gait.of_model(model).column] if "gait" in model.arrays else ""
    choices: list[Choice] = []
    best = accuracy = judge.accuracy(used)
    while tried := [name for name in remaining if (used & ~own[name]).any()]:
        found = dict(zip(tried, judge.accuracies([used & ~own[name] for name in tried]), strict=True))
        may_go = [name for name in tried if name != needed and (name not in electrodes or len(electrodes) > fewest)]
        least = max(may_go, key=found.__getitem__, default="")
        if not least or found[least] < best - _LEAST_GAIN:
            kept = sorted(tried, key=found.__getitem__)
            return [Choice("channel", n, True, accuracy - found[n], int((own[n] & used).sum())) for n in kept] + choices
        choices.insert(0, Choice("channel", least, False, accuracy - found[least], int((own[least] & used).sum())))
        remaining.remove(least)
        electrodes.discard(least)
        used, accuracy, best = used & ~own[least], found[least], max(best, found[least])
    return [
        Choice("channel", n, True, accuracy - 1 / (judge.classes.max() + 1), int(used.sum())) for n in remaining
    ] + choices


def _time_us(extractor: FeatureExtractor, kind: str, name: str) -> float:
    flat, times_ns = extractor.flat_windows(kind), []
    noise = WindowViews.of(np.random.default_rng(0).normal(size=flat.samples.shape) * flat.scales[:, None])
    for _ in range(15):
        start_ns = time.perf_counter_ns()
        FEATURES[name](replace(flat, frames=noise))
        times_ns.append(time.perf_counter_ns() - start_ns)
    return min(times_ns) / 1e3
