"""What the user is told about labels, classes and channels that would otherwise go wrong in silence."""

import csv
from dataclasses import replace

import numpy as np
import pytest

from emg_features.clipping import clipped_share
from myograph.api import MyographWarning, decode, train
from myograph.graph.description import describe_graph
from support.gestures import changed, gestures
from support.recordings import block_of, recording_of


def test_training_without_rest_names_the_quietest_class():
    with pytest.warns(MyographWarning, match="no class is rest.* quietest is '3'.* --labels '3=rest'"):
        train("intent", [gestures(names=("3", "2", "1", "4"))])


def test_a_graph_names_the_classes_that_the_robot_has_no_motion_for(models, gesture_model, tmp_path):
    def notes(model):
        return describe_graph("hand", {"intent_model": str(model), "source": "topic", "rviz": "false"}).notes

    assert notes(models["hand"]) == []
    replace(gesture_model, outputs=("2", "power_grip+supination", "hand_open+wave", "rest")).save(tmp_path / "model")
    (note,) = notes(tmp_path / "model")
    assert "no motion for 2, hand_open+wave, and holds" in note


@pytest.mark.filterwarnings("ignore:the recording")
def test_a_name_with_a_semicolon_is_quoted_in_excluded():
    def named(recording):
        names = ["x;y", "x", "y", 'say "a;b"', "e", "f", "g", "h"]
        return recording_of(
            *(replace(block, layout=block_of(block.samples, names=names).layout) for block in recording)
        )

    def lose(samples, _):
        samples[:, [0, 1, 3]] = np.nan

    *_, last = decode(train("intent", [named(gestures())]), named(changed(gestures((0,)), lose)))
    assert next(csv.reader([last["excluded"]], delimiter=";")) == ["x;y", "x", 'say "a;b"']


def test_repeated_samples_are_not_taken_for_clipping():
    def repeat(samples, trial):
        samples[:] = np.repeat(samples, np.random.default_rng(trial).integers(5, 25, len(samples)), axis=0)[
            : len(samples)
        ]

    repeated = changed(gestures(), repeat)
    train("intent", [repeated])
    assert max(clipped_share(samples) for block in repeated for samples in block.samples.T) == 0

    def clip(samples, _):
        samples[:, 3] = np.clip(samples[:, 3], -2, 2)

    with pytest.warns(MyographWarning, match="emg4 clips"):
        train("intent", [changed(repeated, clip)])
