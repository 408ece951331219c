import numpy as np
import pytest

from myograph.api import MyographError, MyographWarning, open_recording
from support.recordings import column, sample_counts


def fill(folder, *names):
    for number, name in enumerate(names):
        (folder / name).parent.mkdir(exist_ok=True)
        np.savetxt(folder / name, np.full((3, 2), number + 0.5), delimiter=",")
    return folder


@pytest.mark.parametrize(
    ("names", "pattern", "labels", "trials"),
    [
        (["R_0_C_0.csv", "R_0_C_12.csv", "R_10_C_0.csv"], "", ["0", "12", "0"], ["0_0", "12_0", "0_10"]),
        (["C_3_R_2_emg.csv", "C_14_R_10_emg.csv"], "", ["3", "14"], ["2", "10"]),
        (["open_hand1.txt", "fist2.txt"], "{label}{trial}", ["open_hand", "fist"], ["1", "2"]),
        (["1_w.flex.txt", "2_w.ext.txt"], "{trial}_{label}", ["w.flex", "w.ext"], ["1", "2"]),
        (["fist/a.csv", "rest/a.csv"], "{label}/*.csv", ["fist", "rest"], ["fist", "rest"]),
        (["s1/fist-1.csv", "s2/fist-1.csv"], "{label}-{trial}.csv", ["fist"] * 2, ["s1/fist-1.csv", "s2/fist-1.csv"]),
    ],
)
def test_names_give_labels_and_trials(names, pattern, labels, trials, tmp_path):
    (fill(tmp_path, *names) / "notes.md").write_text("taken on Monday")
    blocks = list(recording := open_recording(tmp_path, pattern=pattern, rate_hz=200))
    assert [(block.labels[0], block.trial) for block in blocks] == list(zip(labels, trials, strict=True))
    assert [block.segment for block in blocks] == list(range(len(names)))
    assert sample_counts(recording) == list(range(3 * len(names)))
    assert column(recording, "samples")[::3, 0].tolist() == [number + 0.5 for number in range(len(names))]


def test_an_imus_files_beside_the_emgs_are_left_out(tmp_path):
    with pytest.warns(MyographWarning, match="C_1_R_0_imu.csv were left out"):
        recording = open_recording(fill(tmp_path, "C_1_R_0_imu.csv", "C_1_R_0_emg.csv"), rate_hz=200)
    assert column(recording, "samples").tolist() == [[1.5, 1.5]] * 3


def test_a_pattern_labels_a_single_file_too(tmp_path):
    recording = open_recording(fill(tmp_path, "fist_2.csv") / "fist_2.csv", pattern="{label}_{trial}", rate_hz=200)
    assert [(block.labels[0], block.trial) for block in recording] == [("fist", "2")]


def test_files_are_matched_by_name_and_unit(tmp_path):
    (tmp_path / "fist1.csv").write_text("time,a (mV),b (mV)\n0,1,2\n0.001,1,2\n")
    (tmp_path / "rest2.csv").write_text("time,b (V),a (V)\n0,2,1\n0.001,2,1\n")
    assert column(open_recording(tmp_path, pattern="{label}{trial}"), "samples")[1:3].tolist() == [[1, 2], [1000, 2000]]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "as in --pattern"),
        ({"pattern": "{label}_{trial}"}, "no file in .* matches"),
        ({"pattern": "{gesture}{trial}"}, "but not {gesture}"),
        ({"pattern": "{label}{trial}"}, "fist1.csv: .*--rate"),
        ({"pattern": "{label}{trial}", "rate_hz": 200}, "rest2.csv has emg1, but .*fist1.csv has emg1, emg2"),
    ],
)
def test_an_unusable_folder_is_refused(options, message, tmp_path):
    (fill(tmp_path, "fist1.csv") / "rest2.csv").write_text("1\n2\n")
    with pytest.raises(MyographError, match=message):
        list(open_recording(tmp_path, **options))
