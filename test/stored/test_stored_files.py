"""Files as each format version wrote them. They are never made anew: they must open in every later release."""

import csv
import gzip
import itertools
from pathlib import Path

import numpy as np
import pytest

from emg_console.training.data_folder import DataFolder
from emg_console.training.pictures import read_picture
from myograph.api import decode, load_model, open_recording, train
from servo_bridge.robot import load_robot
from servo_bridge.sequence import load_sequence
from servo_bridge.servos import pulse_calibration
from support.recordings import column

V1, V2 = (Path(__file__).parent / version for version in ("v1", "v2"))


def assert_decodes_as_it_did(folder, kind, recording):
    with gzip.open(folder / f"{kind}_decoded.csv.gz", "rt") as file:
        expected = list(csv.DictReader(file))
    rows = list(decode(load_model(folder / f"{kind}.model"), open_recording(folder / recording)))
    for row, stored in zip(rows, expected, strict=True):
        for name, text in stored.items():
            is_text = isinstance(row[name], str)
            assert row[name] == (text if is_text else pytest.approx(float(text), abs=1e-8, nan_ok=True))


@pytest.mark.parametrize(
    ("kind", "recording"),
    [
        *itertools.product(["intent", "trajectory", "ring", "forest", "kernel"], ["recording.csv.gz", "bag"]),
        ("leg", "walk.csv.gz"),
    ],
)
def test_a_stored_model_decodes_a_stored_recording_as_it_did(kind, recording):
    assert_decodes_as_it_did(V1, kind, recording)


@pytest.mark.filterwarnings("ignore:.*would hold")
@pytest.mark.parametrize("kind", ["intent", "trajectory", "amplitude"])
def test_a_model_of_the_second_format_moves_and_holds_as_it_did(kind):
    assert_decodes_as_it_did(V2, kind, f"{kind}_recording.csv.gz")


def test_a_stored_amplitude_model_reads_efforts_as_it_did():
    with gzip.open(V1 / "amplitude_decoded.csv.gz", "rt") as file:
        expected = [float(row["pair"]) for row in csv.DictReader(file)]
    rows = decode(load_model(V1 / "amplitude.model"), open_recording(V1 / "efforts.csv.gz"))
    assert [row["pair"] for row in rows] == pytest.approx(expected, abs=1e-8)


def test_the_stored_bag_holds_the_truth_of_the_stored_table():
    bag, table = open_recording(V1 / "bag"), open_recording(V1 / "recording.csv.gz")
    for field in ("labels", "positions"):
        assert np.array_equal(column(bag, field), column(table, field))


def test_a_stored_data_folder_opens_whole():
    folder = DataFolder(V1 / "data_folder")
    (kept, undecided), problems = folder.survey()
    assert (problems, folder.takes("intent"), kept.notes) == ([], [kept], "Left forearm.\nÉlectrodes 2 cm apart")
    assert (kept.steps, kept.plan.sample_s, kept.layout.rate_hz) == (("rest", "grip/open"), 0.5, 100)
    labels = column(open_recording(V1 / "data_folder/intent"), "labels").tolist()
    assert labels == [""] * 10 + ["rest"] * 50 + [""] * 10 + ["grip/open"] * 50
    assert (undecided.steps, undecided.recorded_steps(), undecided.tracked) == (("up", "up"), [0], False)
    assert column(open_recording(undecided.folder), "positions").max(axis=0).tolist() == [0, 0, 0.15]
    assert read_picture(folder, "grip/open")[0] == "image/png"


def test_a_stored_take_with_the_wake_gesture_and_everyday_movement_opens_whole():
    (take,), problems = DataFolder(V2 / "data_folder").survey()
    assert (problems, take.steps, take.plan.wake_examples, take.plan.ignore_s) == ([], ("grip", "wake", "ignore"), 1, 1)
    labels = column(open_recording(take.folder), "labels").tolist()
    assert labels == ["grip"] * 10 + [""] * 10 + ["wake"] * 40 + [""] * 10 + ["ignore"] * 20


def test_stored_configs_mean_what_they_did():
    model = train("intent", [open_recording(V1 / "bag")], preset="hudgins", config=V1 / "training.yaml")
    assert (model.features["window_s"], len(model.features["emg"]), model.decoder["votes"]) == (0.2, 2, 3)
    leg = train("intent", [open_recording(V1 / "walk.csv.gz")], preset="leg", config=V1 / "leg_training.yaml")
    assert (leg.measured["gait"]["channel"], leg.decoder["transitions"]) == ("gyro_shank", {"stand": ("walk",)})
    robot = load_robot(V1 / "robot.yaml")
    assert (robot.home.tolist(), robot.motions["grip"].tolist()) == ([0, 0, 0, 1, 0, 0], [0, 0, 0, 0, 0, -1])


def test_stored_servos_and_a_stored_sequence_mean_what_they_did():
    robot = load_robot(V1 / "robot_with_servos.yaml")
    wiring = [(name, servo.channel, servo.id, servo.zero, servo.ratio) for name, servo in robot.servos.items()]
    assert wiring == [("RHand", 0, 1, 2048, 1), ("RWristYaw", 5, 9, 1000, -2)]
    wrist = pulse_calibration(robot.joints[4], robot.servos["RWristYaw"])
    assert [wrist.to_servo(angle) for angle in (-0.5, 0.25)] == [1750, 1400]
    sequence = load_sequence(V1 / "sequence.yaml", robot)
    assert sequence.repeat == 2
    assert [(step.duration_s, step.positions, step.speeds) for step in sequence.steps] == [
        (1.5, {"RWristYaw": -0.5, "RHand": 1}, {}),
        (0.5, {}, {"RHand": -0.25}),
    ]
