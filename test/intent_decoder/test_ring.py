import numpy as np
import pytest

from emg_features.ring import Ring
from myograph.api import MyographError, MyographWarning, decode, evaluate, train, write_recording
from support.gestures import changed, config_file, gestures
from support.recordings import block_of, recording_of


@pytest.fixture(scope="module")
def ring_model():
    return train("intent", [gestures()], ring=True)


def test_sources_skip_a_missing_electrode():
    assert Ring((True, False, True, True)).sources(1).tolist() == [2, -1, 1]


@pytest.mark.parametrize("turn", [0, 0.5, -1.25, 2, 3.5])
def test_the_rotation_is_found_without_labels(ring_model, gesture_model, turn):
    turned = gestures((1, 2, 3, 0) * 3, seed=1, turn=turn)
    scores = evaluate(ring_model, [turned])
    assert scores["rotation"] == pytest.approx(turn, abs=0.26)
    assert scores["accuracy"] > 0.9
    assert scores["wrong_motion"] < 0.02
    assert scores["excluding"] < 0.02
    if abs(turn) >= 2:
        with pytest.warns(MyographWarning, match="the band's position"):
            assert evaluate(gesture_model, [turned])["accuracy"] < 0.8


def test_a_band_that_is_turned_while_decoding_is_followed(ring_model):
    before, after = gestures((1, 2, 3) * 2, seed=1), gestures((1, 2, 3) * 6, seed=2, turn=-2)
    rows = list(decode(ring_model, recording_of(*before, *after)))
    assert (rows[250]["rotation"], rows[-1]["rotation"]) == (0, pytest.approx(-2, abs=0.26))
    assert (rows[-1]["class"], rows[-1]["speed"]) == ("turn", pytest.approx(1, abs=0.3))


def test_a_dead_electrode_keeps_its_place_in_the_ring():
    def kill(samples, _):
        samples[:, 2] = 0

    with pytest.warns(MyographWarning, match="emg3 carried no signal"):
        model = train("intent", [changed(gestures(), kill)], ring=True)
    scores = evaluate(model, [changed(gestures((1, 2, 3, 0) * 3, seed=1, turn=2), kill)])
    assert (scores["rotation"], scores["accuracy"] > 0.9) == (pytest.approx(2, abs=0.5), True)


def test_the_commands_report_the_rotation(tmp_path, cli):
    write_recording(gestures(length=800), tmp_path / "train.csv")
    write_recording(gestures((1, 2, 3), seed=1, turn=1, length=1000), tmp_path / "turned.csv")
    cli("train", "intent", tmp_path / "train.csv", "--ring", "-o", tmp_path / "model")
    assert "is +1 electrodes" in cli("decode", tmp_path / "model", tmp_path / "turned.csv", "-o", tmp_path / "out.csv")
    assert "+1 electrodes" in cli("evaluate", tmp_path / "model", tmp_path / "turned.csv")


def test_what_cannot_be_a_ring_is_refused(tmp_path):
    few = recording_of(*(block_of(b.samples[:, :3], segment=b.segment, labels=b.labels) for b in gestures()))
    with pytest.raises(MyographError, match="4 working electrodes or more, not 3"):
        train("intent", [few], ring=True)
    with pytest.raises(MyographError, match="only lda can follow"):
        train("intent", [gestures()], ring=True, config=config_file(tmp_path, decoder="classifier: svm"))
    with pytest.raises(MyographError, match="--ring is for intent models"):
        train("trajectory", [recording_of(block_of(np.ones((9, 8)), positions=np.ones((9, 3))))], ring=True)
