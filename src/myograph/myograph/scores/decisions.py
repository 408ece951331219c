"""Runs an intent model over labelled recordings, as it is or refitted without each trial in turn."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from emg_core.arrays import Floats, Integers, Mask, Texts
from emg_core.decoder import Rows
from emg_core.errors import MyographError
from emg_core.model import Model
from emg_core.recording import Recording, is_ignore, is_wake
from emg_features.batch import FeatureBatch
from emg_features.settings import FeatureSettings
from emg_features.training_set import TrainingSet
from intent_decoder.decoder import IntentDecoder
from intent_decoder.legs.modes import merged_modes
from intent_decoder.training import class_names, fit_classes, read_labelled, training_rows
from myograph.decoding import batches_of
from myograph.scores.timeline import Timeline, noting_labels


@dataclass(frozen=True)
class Decisions:
    """Holds what an intent model made of each window, beside the truth at its newest sample."""

    trials: Integers  # counted over all recordings
    trial_names: Texts
    labels: Texts  # empty where unlabelled
    truth: Texts  # the label where it names a class; see `class_labels`
    modes: Texts  # the truth as `smoothed` should give it: a leg merges each change of mode into its goal
    raw: Texts
    smoothed: Texts
    speeds: Floats
    reasons: Texts  # why nothing may move; empty where it may
    wakes: Mask
    probabilities: Floats
    values: Floats  # zero where a channel was left out
    excluding: Mask
    segments: Integers  # counted over all recordings
    times_s: Floats
    phases: Texts  # of the gait, for a leg
    timeline_of: Integers  # the index in `timelines`
    timelines: Sequence[Timeline]
    classes: tuple[str, ...]
    rotation: float  # at the end
    simulated: bool
    left_out: bool  # each trial met a classifier that was refitted without it

    @property
    def acted(self) -> Mask:
        """Tell for each window whether the robot was allowed to move."""
        return np.asarray(self.reasons == "", bool)

    def by_timeline(self) -> Iterator[tuple[Timeline, slice, Floats]]:
        """Yield each timeline with the rows of its windows, and their times since its origin."""
        edges = np.searchsorted(self.timeline_of, np.arange(len(self.timelines) + 1))
        for timeline, rows in zip(self.timelines, map(slice, edges, edges[1:]), strict=False):
            yield timeline, rows, self.times_s[rows] - timeline.origin_s


@dataclass(frozen=True)
class _Labelled:
    """Holds a batch of windows with their truth, and with what the model made of them."""

    batch: FeatureBatch
    rows: Rows
    recording: int
    timeline: int
    trial: int
    trial_name: str
    labels: list[str]
    simulated: bool


def collect_decisions(model: Model, recordings: Sequence[Recording], leave_one_out: bool) -> Decisions:
    """Decode all recordings. With `leave_one_out`, each trial meets a classifier fitted to all the others."""
    for recording in recordings:
        if not recording.has_labels:
            raise MyographError(f"{recording.name} has no labels to score against; add a column named label")
    if leave_one_out:
        recordings = read_labelled(recordings)
    timelines: list[Timeline] = []
    steps = list(_labelled(model, recordings, timelines))
    labels = np.array([label for step in steps for label in step.labels], object)
    truth, classes = class_labels(labels, model.outputs), model.outputs
    if leave_one_out:
        classes = tuple(sorted({*class_names(recordings), *filter(_names_no_motion, set(truth))}))
    if not any(labels) and not any(_names_no_motion(label) for its in timelines for label in its.labels):
        raise MyographError("no decision falls on a labelled row; fill in the column label")
    made = (
        _without_each_trial(replace(model, outputs=classes), recordings, steps)
        if leave_one_out
        else [step.rows for step in steps]
    )
    merged = merged_modes(classes) if FeatureSettings.of_model(model).gait else {}
    restarts = ((a.recording, a.batch.segment) != (b.recording, b.batch.segment) for a, b in itertools.pairwise(steps))

    def per_window(per_batch: Iterable[Any], dtype: type) -> Any:
        return np.repeat(np.array(list(per_batch), dtype), [len(step.labels) for step in steps])

    def column(name: str) -> Texts:
        return np.array([value for rows in made for value in rows.columns[name]], object)

    return Decisions(
        per_window((step.trial for step in steps), int),
        per_window((step.trial_name for step in steps), object),
        labels,
        truth,
        np.array([merged.get(label, label) for label in truth], object),
        column("raw_class"),
        column("class"),
        np.concatenate([rows.columns["speed"] for rows in made]),
        np.array([reason for rows in made for reason in rows.reasons], object),
        column("wake").astype(bool),
        np.concatenate([rows.columns["probabilities"] for rows in made]),
        np.concatenate([step.batch.values for step in steps]),
        per_window((bool(step.batch.health.excluded) for step in steps), bool),
        per_window(np.cumsum([0, *restarts]), int),
        np.concatenate([step.batch.times_s for step in steps]),
        np.array([phase for step in steps for phase in step.batch.phases or [""] * len(step.labels)], object),
        per_window((step.timeline for step in steps), int),
        timelines,
        classes,
        made[-1].columns["rotation"][-1],
        model.simulated or any(step.simulated for step in steps),
        leave_one_out,
    )


def class_labels(labels: Texts, classes: Sequence[str]) -> Texts:
    """Return the labels with `ignore` and `wake` cleared, unless an older model has them among its `classes`."""
    cleared = [label for label in set(labels) if _names_no_motion(label) and label not in classes]
    return np.where(np.isin(labels, np.array(cleared, object)), "", labels)


def _names_no_motion(label: str) -> bool:
    return is_ignore(label) or is_wake(label)


def check_two_trials_each(names: Sequence[str], classes: Integers, trials: Integers) -> None:
    """Refuse data in which leaving out one trial would leave a class with nothing to learn from."""
    for index, name in enumerate(names):
        if len(np.unique(trials[classes == index])) < 2:
            raise MyographError(
                f"leaving a trial out needs each class in two trials or more, but {name!r} is not; "
                "record more, or number the repetitions in a column named trial"
            )


def _labelled(model: Model, recordings: Sequence[Recording], timelines: list[Timeline]) -> Iterator[_Labelled]:
    trials: dict[tuple[int, str], int] = {}
    for number, recording in enumerate(recordings):
        for block, batch, rows in batches_of(model, noting_labels(recording, timelines)):
            places = np.array(batch.samples) - block.first_sample
            labels = [""] * len(places) if block.labels is None else block.labels[places].tolist()
            trial = trials.setdefault((number, block.trial), len(trials))
            yield _Labelled(batch, rows, number, len(timelines) - 1, trial, block.trial, labels, block.simulated)


def _without_each_trial(model: Model, recordings: Sequence[Recording], steps: list[_Labelled]) -> list[Rows]:
    from joblib import Parallel, delayed

    # Training counts segments over all recordings, in this same order.
    trial_of_segment = np.array(list({(s.recording, s.batch.segment): s.trial for s in steps}.values()))
    data, classes = training_rows(model, recordings)
    trials = trial_of_segment[data.segments]
    check_two_trials_each(model.outputs, classes, trials)
    jobs = (
        delayed(_refit_and_decide)(model, data, classes, trials != trial, list(its))
        for trial, its in itertools.groupby(steps, lambda step: step.trial)
    )
    return [decision for decisions in Parallel(n_jobs=-1)(jobs) for decision in decisions]


def _refit_and_decide(
    model: Model, data: TrainingSet, classes: Integers, kept: Mask, steps: list[_Labelled]
) -> list[Rows]:
    decoder = IntentDecoder(fit_classes(model, data.rows(kept), classes[kept]))
    return [decoder.decode(step.batch) for step in steps]
