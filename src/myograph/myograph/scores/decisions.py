"""Runs an intent model over labelled recordings, as it is or refitted without each trial in turn."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from emg_core.arrays import Floats, Integers, Mask, Texts
from emg_core.errors import MyographError
from emg_core.model import Model
from emg_core.recording import Recording
from emg_features.batch import Window
from emg_features.settings import FeatureSettings
from emg_features.training_set import TrainingSet
from intent_decoder.decoder import Decision
from intent_decoder.decoders import decoder_of
from intent_decoder.legs.modes import merged_modes
from intent_decoder.training import class_names, fit_classes, read_labelled, training_rows
from myograph.decoding import windows_of


@dataclass(frozen=True)
class Decisions:
    """One row per window."""

    trials: Integers  # counted over all recordings
    trial_names: Texts
    truth: Texts  # empty where unlabelled
    modes: Texts  # the truth as `smoothed` should give it: a leg merges each change of mode into its goal
    raw: Texts
    smoothed: Texts
    acted: Mask
    probabilities: Floats
    values: Floats  # zero where a channel was left out
    excluding: Mask
    segments: Integers  # counted over all recordings
    times_s: Floats
    phases: Texts  # of the gait, for a leg
    classes: tuple[str, ...]
    rotation: float  # at the end
    simulated: bool
    left_out: bool  # each trial met a classifier that was refitted without it


@dataclass(frozen=True)
class _Labelled:
    window: Window
    recording: int
    trial: int
    trial_name: str
    label: str
    simulated: bool


def collect_decisions(model: Model, recordings: Sequence[Recording], leave_one_out: bool) -> Decisions:
    for recording in recordings:
        if not recording.has_labels:
            raise MyographError(f"{recording.name} has no labels to score against; add a column named label")
    if leave_one_out:
        recordings = read_labelled(recordings)
        model = replace(model, outputs=class_names(recordings))
    steps = list(_labelled(model, recordings))
    if not any(step.label for step in steps):
        raise MyographError("no decision falls on a labelled row; fill in the column label")
    if leave_one_out:
        made = _without_each_trial(model, recordings, steps)
    else:
        made = [d for _, its in itertools.groupby(steps, lambda step: step.recording) for d in _decide(model, its)]
    pairs = itertools.pairwise(steps)
    merged = merged_modes(model.outputs) if FeatureSettings.of_model(model).gait else {}
    return Decisions(
        np.array([step.trial for step in steps]),
        np.array([step.trial_name for step in steps], object),
        np.array([step.label for step in steps], object),
        np.array([merged.get(step.label, step.label) for step in steps], object),
        np.array([decision.raw_class for decision in made], object),
        np.array([decision.motion_class for decision in made], object),
        np.array([decision.act for decision in made]),
        np.array([decision.probabilities for decision in made]),
        np.array([step.window.values for step in steps]),
        np.array([bool(step.window.excluded) for step in steps]),
        np.cumsum([0, *((a.recording, a.window.segment) != (b.recording, b.window.segment) for a, b in pairs)]),
        np.array([step.window.time_s for step in steps]),
        np.array([step.window.phase for step in steps], object),
        model.outputs,
        made[-1].rotation,
        model.simulated or any(step.simulated for step in steps),
        leave_one_out,
    )


def check_two_trials_each(names: Sequence[str], classes: Integers, trials: Integers) -> None:
    for index, name in enumerate(names):
        if len(np.unique(trials[classes == index])) < 2:
            raise MyographError(
                f"leaving a trial out needs each class in two trials or more, but {name!r} is not; "
                "record more, or number the repetitions in a column named trial"
            )


def _labelled(model: Model, recordings: Sequence[Recording]) -> Iterator[_Labelled]:
    trials: dict[tuple[int, str], int] = {}
    for number, recording in enumerate(recordings):
        for step in windows_of(model, recording):
            label = "" if step.block.labels is None else step.block.labels[step.index]
            trial = trials.setdefault((number, step.block.trial), len(trials))
            yield _Labelled(step.window, number, trial, step.block.trial, label, step.block.simulated)


def _decide(model: Model, steps: Iterable[_Labelled]) -> list[Decision]:
    decoder = decoder_of(model)
    return [decoder.decide(step.window) for step in steps]


def _without_each_trial(model: Model, recordings: Sequence[Recording], steps: list[_Labelled]) -> list[Decision]:
    from joblib import Parallel, delayed

    # Training counts segments over all recordings, in this same order.
    trial_of_segment = np.array(list({(s.recording, s.window.segment): s.trial for s in steps}.values()))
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
) -> list[Decision]:
    return _decide(fit_classes(model, data.rows(kept), classes[kept]), steps)
