from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from emg_core.arrays import runs
from emg_core.layout import Channel
from emg_core.recording import split_blocks
from emg_sim.walker.course import ROUTE
from intent_decoder.labelling.calibration import Calibration
from intent_decoder.labelling.labeller import label_recording
from intent_decoder.labelling.settings import LabelSettings
from myograph.api import MyographError, MyographWarning, open_recording, write_recording
from support.recordings import column
from support.walks import SHORT_ROUTE, changed, short_walk, walk


def labels(recording, route=SHORT_ROUTE, **options):
    return column(label_recording(recording, LabelSettings(route, **options))[0], "labels")


def in_order(names):
    return [names[start] for start, _ in runs(names)]


@pytest.mark.parametrize(
    "body", [{}, {"stride_s": 1.4, "step_m": 0.5, "waist_m": 0.86, "beam_deg": 33}, {"waist_m": 1.1, "step_m": 0.75}]
)
def test_labels_agree_with_the_simulated_truth(body):
    recording = walk(3, 80, **body)
    labelled, found = label_recording(recording, LabelSettings(ROUTE, repeat=True))
    assert np.mean(column(labelled, "labels") == column(recording, "labels")) > 0.99
    assert found.waist_m == pytest.approx(body.get("waist_m", 0.98), abs=0.02)
    assert found.step_m == pytest.approx(body.get("step_m", 0.6), rel=0.15)


def test_a_gyroscope_serves_where_there_is_no_force():
    assert np.mean(labels(changed(walk(), without=("force",)), ROUTE) == column(walk(), "labels")) > 0.985


def test_the_allowed_angles_are_the_published_ones():
    assert np.degrees(Calibration(0.98, 0.6, 0.12).allowed_angles) == pytest.approx((19.2, 50.8), abs=0.1)


@settings(max_examples=8)
@given(block_samples=st.integers(9, 6000))
def test_the_blocks_change_no_label(block_samples):
    cut = replace(short_walk(), read=list(split_blocks(short_walk(), block_samples)).copy)
    assert np.array_equal(labels(cut), labels(short_walk()))


@pytest.mark.parametrize(("range_unit", "angle_unit"), [("mm", "deg"), ("", "")])
def test_other_names_and_units_give_the_same_labels(range_unit, angle_unit):
    def convert(columns):
        columns["aux_laser_range"][:] *= 1000
        columns["aux_trunk_angle"][:] *= -180 / np.pi

    channels = {
        "aux_laser_range": Channel("aux_distance", "aux", range_unit),
        "aux_trunk_angle": Channel("aux_laser_pitch", "aux", angle_unit),
    }
    assert np.array_equal(labels(changed(short_walk(), convert, **channels)), labels(short_walk()))


def test_stretches_and_stages_can_be_left_out():
    recording = walk(0, 19, (("stand", 1), ("walk", 9), ("stair_ascent", 2), ("walk", 2), ("stand", 60)))
    whole = labels(recording)
    skipping = labels(recording, ("stand", "walk", "skip:stair_ascent", "walk", "stand"))
    assert np.array_equal(skipping, np.where(whole == "stair_ascent", "", whole))

    def face_a_wall(columns):
        columns["aux_laser_range"][7500:8500] = 0.4

    with pytest.raises(MyographError, match="does not match"):
        labels(changed(recording, face_a_wall))
    found = labels(changed(recording, face_a_wall), leave_out=("7.5-8.5", "other:0-100"))
    assert set(found[7500:8500]) == {""}
    assert np.array_equal(np.delete(found, slice(7500, 8500)), np.delete(whole, slice(7500, 8500)))


def test_a_pause_that_the_route_does_not_name_gets_no_label():
    course = (("stand", 1), ("walk", 5), ("stand", 2), ("walk", 3), ("stair_descent", 2), ("stand", 60))
    found = labels(walk(0, 17, course), ("walk", "stair_descent"))
    assert in_order(found) == ["", "walk", "", "walk", "stair_descent", ""]


def test_a_stride_without_an_echo_gets_no_label():
    def lose_echo(columns):
        columns["aux_laser_range"][4200:4700] = 0

    found, whole = labels(changed(short_walk(), lose_echo)), labels(short_walk())
    assert in_order(found) == ["stand", "walk", "", *SHORT_ROUTE[1:]]
    assert np.array_equal(found[found != ""], whole[found != ""])


@pytest.mark.parametrize("end_s", np.arange(21, 38, 1.3).round(1))
def test_a_walk_that_breaks_off_gets_no_wrong_last_label(end_s):
    (block,) = walk()
    cut = replace(walk(), read=[block.cut(0, round(1000 * end_s))].copy)
    last, truth = labels(cut, ROUTE, repeat=True)[-1], column(cut, "labels")
    # A stop shows only once the next step has failed to come.
    assert last in ("", *truth[-700 if truth[-1] == "stand" else -100 :])


def test_the_route_runs_on_through_the_trials():
    (block,) = short_walk()
    twice = replace(short_walk(), read=[block, replace(block, segment=1, trial="2", first_sample=len(block))].copy)
    found = labels(twice, SHORT_ROUTE * 2)
    assert np.mean(found == column(twice, "labels")) > 0.99
    assert np.array_equal(found, labels(twice, repeat=True))


def test_a_waist_that_stays_level_gives_a_warning_and_a_usual_step():
    def level(columns):
        columns["aux_laser_range"][:] = 0.98 / np.cos(columns["aux_trunk_angle"])

    with pytest.warns(MyographWarning, match="0.59 m is assumed"):
        assert in_order(labels(changed(short_walk(), level), ("stand", "walk", "stand"))) == ["stand", "walk", "stand"]


@given(st.lists(st.text("walkstndup:_-0123456789. ", max_size=9) | st.sampled_from(ROUTE), max_size=4), st.booleans())
def test_any_route_or_stretch_parses_or_is_refused(words, is_route):
    try:
        parsed = LabelSettings(tuple(words)) if is_route else LabelSettings(("walk",), leave_out=tuple(words))
    except MyographError:
        return
    assert all(stage.terrain for stage in parsed.stages)
    assert all(start < end for _, start, end in parsed.stretches_left_out)


@pytest.fixture
def label_file(tmp_path):
    def write(recording, name="walk.mat"):
        write_recording(replace(recording, has_labels=False), tmp_path / name)
        return tmp_path / name

    return write


def test_the_command_writes_a_recording_that_trains(label_file, cli, tmp_path):
    printed = cli("label", label_file(short_walk()), "-o", tmp_path / "out.csv", "--route", ",".join(SHORT_ROUTE))
    assert "waist at 0.9" in printed
    assert np.array_equal(column(open_recording(tmp_path / "out.csv"), "labels"), labels(short_walk()))
    printed = cli("train", "intent", tmp_path / "out.csv", "--preset", "leg", "-o", tmp_path / "leg.model")
    assert "gait phases from force_z" in printed
    printed = cli("evaluate", tmp_path / "leg.model", tmp_path / "out.csv")
    assert "0 of 4" in printed
    assert "walk to stair_ascent" in printed


def test_a_route_that_begins_on_stairs_needs_a_calibration(label_file, cli, cli_error, tmp_path):
    stairs = walk(0, 10, (("stand", 1), ("stair_descent", 5), ("stand", 60)))
    words = "label", label_file(stairs), "-o", tmp_path / "out.mat", "--route", "stand,stair_descent,stand"
    assert "calibration needs level walking" in cli_error(*words)
    cli(*words, "--calibration", label_file(short_walk(), "level.mat"))
    assert np.mean(column(open_recording(tmp_path / "out.mat"), "labels") == column(stairs, "labels")) > 0.99


def flat(name):
    return lambda columns: [its.fill(0) for key, its in columns.items() if key.startswith(name)]


@pytest.mark.parametrize(
    ("make", "route", "named"),
    [
        (lambda: changed(short_walk(), without=("force", "gyro")), None, "no channel to find gait phases from"),
        (lambda: changed(short_walk(), flat(("force", "gyro"))), None, "shows no strides in force_x"),
        (lambda: changed(short_walk(), without=("aux_laser",)), None, "no channel for the laser's range"),
        (lambda: changed(short_walk(), flat("aux_laser")), None, "no echo"),
        (lambda: short_walk(beam_deg=12), None, "tilt the laser up"),
        (lambda: short_walk(beam_deg=58), None, "tilt the laser down"),
        (short_walk, "stand,walk,stair_descent,walk,stand", "the laser sees upper terrain"),
        (short_walk, "stand,walk,stand", "the route has walk (no. 2), then stand"),
        (short_walk, "stand,walk,stair_ascent,stand", "sees level terrain"),
        (short_walk, "stand,walk,stand,stair_ascent,walk,stand", "sees upper terrain"),
        (short_walk, "walk,stair_ascent,walk,stair_descent,walk", "without its stair_descent"),
        (short_walk, "stand,walk,stiars", "stiars"),
        (short_walk, "stand,sit,walk", "'sit'"),
        (short_walk, "walk,skip:walk", "cannot tell where walk ends"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(make, route, named, label_file, cli_error, tmp_path):
    output = tmp_path / "out.csv"
    assert named in cli_error("label", label_file(make()), "-o", output, "--route", route or ",".join(SHORT_ROUTE))
    assert not output.exists()
