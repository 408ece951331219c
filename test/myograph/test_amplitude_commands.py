import csv
import json

import numpy as np
import pytest

from emg_core.errors import MyographError
from myograph.api import load_model, train, write_recording
from myograph.graph.description import describe_graph
from support.efforts import calibration, contractions
from support.recordings import recording_of


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("efforts")
    write_recording(calibration(4, channels=3), folder / "calibration.csv")
    write_recording(recording_of(contractions([0, 0.25], 2.5, 3)), folder / "test.csv")
    train("amplitude", [calibration(2, channels=2)]).save(folder / "model")
    return folder


def test_train_decode_and_evaluate(cli, folder, tmp_path):
    model, muscles = tmp_path / "model", ["--muscle", "<b>=emg1,emg3", "--muscle", "emg2"]
    assert "emg2 1.0% MVC" in cli("train", "amplitude", folder / "calibration.csv", "-o", model, *muscles)
    cli("decode", model, folder / "test.csv", "-o", tmp_path / "out.csv")
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))
    assert list(rows[0]) == ["trial", "time", "<b>", "emg2", "excluded", "reason"]
    settled = np.array([float(row["emg2"]) for row in rows if float(row["time"]) > 3.045])
    assert settled.mean() == pytest.approx(0.25, abs=0.02)

    scores = json.loads(cli("evaluate", model, folder / "test.csv", "--json"))
    rest, active = scores["muscles"]["emg2"]
    assert (rest["level"], rest["quality"], active["level"]) == (0, None, 0.25)
    assert (active["bias"], active["deviation"]) == pytest.approx((settled.mean() - 0.25, settled.std()), abs=1e-4)
    assert "worst bias" in cli("evaluate", model, folder / "test.csv", "--report", tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    assert (page.count("<img"), "<b>" in page, "Stages of &lt;b&gt;" in page) == (4, False, True)


def test_the_plain_preset_and_a_config(cli, folder, tmp_path):
    (config := tmp_path / "my.yaml").write_text("decoder:\n  detector: absolute\n  muscles: {m: [emg1, emg2]}")
    options = ["--preset", "plain", "--config", config]
    cli("train", "amplitude", folder / "calibration.csv", "-o", tmp_path / "model", *options)
    model = load_model(tmp_path / "model")
    assert (model.outputs, model.decoder["detector"], model.arrays["filters"].shape[1:]) == (("m",), "absolute", (2, 1))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["amplitude", "--ring"], "not for amplitude"),
        (["amplitude", "--preset", "hudgins"], "is for intent models"),
        (["amplitude", "--muscle", "a=emg1", "--muscle", "a=emg2"], "names a twice"),
        (["intent", "--muscle", "emg1"], "is for amplitude models"),
    ],
)
def test_options_that_do_not_fit_are_refused(cli_error, folder, tmp_path, words, message):
    assert message in cli_error("train", words[0], folder / "test.csv", "-o", tmp_path / "model", *words[1:])


def described(folder, **given):
    return describe_graph("amplitude", {"amplitude_model": str(folder / "model"), "source": "topic"} | given)


def test_only_the_drawn_hand_gets_a_drive_unasked(folder):
    assert [drive.muscles for drive in described(folder).robot.drives] == [["emg1"]]
    for given in ({"backend": "ros2_control", "device": "hand"}, {"robot": "nao_right_arm"}):
        graph = described(folder, **given)
        assert not graph.robot.drives
        assert any("add drives:=" in note for note in graph.notes)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"drives": "wrist_flexion=emg1/emg3"}, "unknown muscle in drives 'emg3'"),
        ({"analog_output.pins": "Dev1/ao0=biceps"}, "unknown muscle in pins 'biceps'"),
        ({"analog_output.pins": "Dev1/ao0:1=emg1"}, "not one pin"),
        ({"analog_output.pins": "Dev1/ao0=emg1,dev1/AO0=emg2"}, "a pin twice"),
        ({"servo_bridge.least_effort": "0.6"}, "must be above least_effort"),
        ({"source": "simulator"}, "is for 2000 Hz"),
    ],
)
def test_a_graph_that_cannot_work_is_refused_before_it_starts(folder, given, message):
    with pytest.raises(MyographError, match=message):
        described(folder, **given)
