"""Positions at their own rate: in the table, on a bag's topic, or in a second file."""

import itertools
import json

import numpy as np
import pytest
from rosbags.rosbag2 import Reader, Writer

from emg_io.bag import truth as bag_truth
from emg_io.bag.message_types import typestore
from emg_io.bag.storage import BagStorage
from emg_sim.subject import simulate
from myograph.api import MyographError, MyographWarning, open_recording, write_recording
from support.recordings import block_of, column, recording_of

TIME = np.arange(10_000) / 1000
MOVES = [(1.0, 2.2), (3.0, 4.5), (5.1, 6.0), (7.5, 9.1)]


def hand(time_s):
    """The true path. It moves at 1 m/s along x, so that an error in metres is one in seconds."""
    return np.c_[time_s, np.sin(time_s)]


def moving(time_s, moves=MOVES):
    return np.any([(start - 1e-9 <= time_s) & (time_s < end - 1e-9) for start, end in moves], axis=0)


def save(path, header, *columns):
    np.savetxt(path, np.column_stack(columns), "%.9g", ",", header=header, comments="")
    return path


@pytest.fixture
def emg(tmp_path):
    noise = np.random.default_rng(0).normal(size=(2, len(TIME)))
    return save(tmp_path / "emg.csv", "time,biceps,trigger (V)", TIME, noise[0], 5 * ~moving(TIME) + noise[1] / 10)


def assert_follows(recording, known, within_m=1e-4):
    positions = column(recording, "positions")
    has_position = ~np.isnan(positions[:, 0])
    assert recording.axes == ("x", "y")
    assert np.mean(has_position != known) < 0.01
    assert np.abs(positions[:, :2] - hand(TIME))[has_position].max() < within_m


def test_positions_on_every_tenth_row_are_interpolated_but_not_across_a_gap(tmp_path):
    hidden = (TIME > 4) & (TIME < 4.5)
    positions = np.where(((np.arange(len(TIME)) % 10 == 0) & ~hidden)[:, None], hand(TIME), np.nan)
    path = save(tmp_path / "both.csv", "time,biceps,x,y", TIME, np.cos(300 * TIME), positions)
    path.write_text(path.read_text().replace("nan", ""))
    assert_follows(open_recording(path), ~hidden)


@pytest.mark.parametrize(("start_s", "end_s", "drift"), [(-3, 12, 0), (2.5, 8, 0), (-1, 9.5, 1.5e-3)])
def test_two_files_that_both_hold_the_trigger(start_s, end_s, drift, emg, tmp_path):
    time_s = np.arange(start_s + 0.0004, end_s, 0.005)
    own_s = (time_s - start_s) * (1 + drift)
    path = save(
        tmp_path / "hand.csv", "time,x (mm),y (mm),vx,Sync", own_s, 1000 * hand(time_s), time_s, ~moving(time_s)
    )
    assert_follows(open_recording(emg, positions_file=path), (start_s <= TIME) & (end_s > TIME), 0.005)


@pytest.mark.parametrize("layout", ["trials", "restarts", "running clock", "hidden marker", "end to end", "no times"])
def test_positions_that_exist_while_the_trigger_is_low(layout, emg, tmp_path):
    time_s, known = TIME[::10][moving(TIME[::10])], moving(TIME)
    trial = np.searchsorted([start for start, _ in MOVES], time_s + 1e-6)
    since_s, positions = time_s - np.array(MOVES)[trial - 1, 0], hand(time_s)
    if layout == "hidden marker":
        positions[moving(time_s, [(3.5, 4)])], known = np.nan, known & ~moving(TIME, [(3.5, 4)])
    header, clock = {
        "trials": ("trial,time,", [trial, since_s]),
        "restarts": ("time,", [since_s]),
        "end to end": ("time,", [np.arange(len(time_s)) / 100]),
        "no times": ("", []),
    }.get(layout, ("time,", [time_s + 77]))
    save(tmp_path / "emg_hand.csv", header + "x,y", *clock, positions)
    options = {"positions_rate_hz": 100} if layout == "no times" else {}
    recording = open_recording(emg, positions_file="{stem}_hand.csv", pick="biceps", **options)
    assert_follows(recording, known)
    assert [channel.kind for channel in recording.layout.channels] == ["emg", "aux"]


def test_one_pulse_starts_the_positions(tmp_path):
    emg = save(tmp_path / "emg.csv", "time,biceps,ai7", TIME, np.cos(300 * TIME), moving(TIME, [(2, 2.1)]))
    path = save(tmp_path / "hand.csv", "time,x,y", TIME[:5000:10], hand(2 + TIME[:5000:10]))
    recording = open_recording(emg, positions_file=path, trigger_channel="ai7")
    with pytest.warns(MyographWarning, match="one pulse, at 2.000 s"):
        assert_follows(recording, moving(TIME, [(2, 7)]))
    assert recording.layout.channels[1].kind == "aux"


def test_two_files_on_one_clock_need_no_trigger_nor_even_times(emg, tmp_path):
    time_s = np.cumsum(np.random.default_rng(0).uniform(0.001, 0.02, 1100)) - 1
    path = save(tmp_path / "hand.csv", "time,wrist_x,wrist_y,elbow_x", time_s, hand(time_s), time_s)
    recording = open_recording(emg, positions_file=path, marker="wrist", rename="trigger=aux_1")
    assert_follows(recording, TIME >= 0)


def test_files_that_do_not_fit_are_refused(emg, tmp_path):
    time_s = TIME[::10]
    beats = save(tmp_path / "beats.csv", "time,biceps,trigger", TIME, np.cos(300 * TIME), TIME // 0.5 % 2)
    for recording, header, columns, options, message in (
        (emg, "time,x,y,trigger", [time_s, hand(time_s), moving(1.1 * time_s)], {}, "do not fit each other"),
        (emg, "time,x,y", [time_s[:700], hand(time_s[:700])], {}, "low 4 times .* does not fit the 1 stretches"),
        (beats, "time,x,trigger", [time_s[:400], time_s[:400], time_s[:400] // 0.5 % 2], {}, "several ways"),
        (emg, "time,x", [time_s, time_s], {"trigger_channel": "biceps"}, "does not switch between two levels"),
        (emg, "time,x", [time_s, time_s], {"trigger_channel": "triger"}, "did you mean 'trigger'"),
        (emg, "time,x", [time_s + 99, time_s], {"rename": "trigger=aux_1"}, "share no time"),
        (emg, "time,px", [time_s, time_s], {}, "no positions"),
        (emg, "x,y", [hand(time_s)], {}, "--positions-rate"),
    ):
        path = save(tmp_path / "hand.csv", header, *columns)
        with pytest.raises(MyographError, match=message):
            list(open_recording(recording, positions_file=path, **options))


def pose_message(type_name, stamp_ns, point):
    def make(name, *fields):
        return typestore().types[name.replace("/", "/msg/")](*fields)

    header = make("std_msgs/Header", make("builtin_interfaces/Time", *divmod(stamp_ns, 10**9)), "mocap")
    pose = make("geometry_msgs/Pose", make("geometry_msgs/Point", *point), make("geometry_msgs/Quaternion", 0, 0, 0, 1))
    if type_name == "geometry_msgs/msg/PoseStamped":
        return make("geometry_msgs/PoseStamped", header, pose)
    still, spread = make("geometry_msgs/Vector3", 0, 0, 0), np.zeros(36)
    twist = make("geometry_msgs/TwistWithCovariance", make("geometry_msgs/Twist", still, still), spread)
    return make("nav_msgs/Odometry", header, "hand", make("geometry_msgs/PoseWithCovariance", pose, spread), twist)


def bag_with_poses(folder, recording, topic_types, time_s, points, stamp_error_s=0):
    """The poses arrive 30 ms after their stamps."""
    write_recording(recording, folder.with_name(f"{folder.name}_emg"))
    with Reader(folder.with_name(f"{folder.name}_emg")) as reader, Writer(folder, version=9) as writer:
        raw = [(time_ns, data) for connection, time_ns, data in reader.messages() if connection.topic == "/emg/raw"]
        connection = writer.add_connection("/emg/raw", "emg_msgs/msg/EmgBlock", typestore=typestore())
        for message in raw:
            writer.write(connection, *message)
        for topic, type_name in topic_types.items():
            connection = writer.add_connection(topic, type_name, typestore=typestore())
            for at_s, point in zip(time_s, points, strict=True):
                stamp_ns = raw[0][0] + round((at_s - 0.019) * 1e9)
                message = pose_message(type_name, stamp_ns + stamp_error_s * 10**9, [*point, 0][:3])
                writer.write(connection, stamp_ns + 30_000_000, typestore().serialize_cdr(message, type_name))
    return folder


POSE, ODOMETRY = "geometry_msgs/msg/PoseStamped", "nav_msgs/msg/Odometry"
POSE_TIME = np.r_[np.arange(0, 4, 1 / 120), np.arange(4.5, 10.1, 1 / 120)]
EMG = recording_of(block_of(np.cos(300 * TIME)[:, None]))


@pytest.mark.parametrize("type_name", [POSE, ODOMETRY])
def test_a_bags_only_pose_topic_gives_the_positions(type_name, tmp_path, monkeypatch):
    topics = {"/mocap/hand": type_name, "/end_effector/state": ODOMETRY}
    bag = bag_with_poses(tmp_path / "bag", EMG, topics, POSE_TIME, hand(POSE_TIME))
    assert_follows(open_recording(bag), (TIME < 4) | (TIME >= 4.5))

    asked, messages = [], BagStorage.messages
    monkeypatch.setattr(
        BagStorage, "messages", lambda self, topic, *a, **k: asked.append(topic) or messages(self, topic, *a, **k)
    )
    open_recording(bag)
    assert asked == ["/emg/raw"]  # opening it again scans nothing


@pytest.mark.parametrize("little_endian", [True, False])
@pytest.mark.parametrize("type_name", [POSE, ODOMETRY])
def test_a_pose_is_found_behind_frame_names_of_any_length(type_name, little_endian):
    message = pose_message(type_name, 1_700_000_000_123_456_789, [0.1, -0.2, 0.3])
    for frame, child in itertools.product(range(9), repeat=2):
        message.header.frame_id, message.child_frame_id = "f" * frame, "c" * child
        data = bytes(typestore().serialize_cdr(message, type_name, little_endian=little_endian))
        assert bag_truth._stamp_and_point(data, type_name) == (1_700_000_000_123_456_789, (0.1, -0.2, 0.3))


def test_one_of_several_pose_topics_must_be_chosen(tmp_path):
    bag = bag_with_poses(tmp_path / "bag", EMG, {"/hand": POSE, "/head": ODOMETRY}, POSE_TIME, hand(POSE_TIME))
    with pytest.warns(MyographWarning, match="/hand, /head; .* --position-topic"):
        assert not open_recording(bag).axes
    assert open_recording(bag, position_topic="head").axes == ("x", "y")
    with pytest.raises(MyographError, match="did you mean '/hand'"):
        open_recording(bag, position_topic="hands")


def test_poses_on_another_clock_are_reported_and_a_trigger_can_place_them(emg, tmp_path):
    time_s = TIME[::10][moving(TIME[::10])]
    bag = bag_with_poses(tmp_path / "bag", EMG, {"/hand": POSE}, time_s, hand(time_s), stamp_error_s=500)
    with pytest.warns(MyographWarning, match="no pose on /hand is stamped near a sample"):
        assert np.isnan(column(open_recording(bag), "positions")).all()
    assert_follows(open_recording(emg, positions_file=bag), moving(TIME))


def test_training_takes_slow_positions_with_a_gap(tmp_path, cli, cli_error, reach_table):
    subject = simulate("reaches", 1, 20)
    rows = np.r_[0:8000:10, 9000:20_000:10]
    samples = recording_of(block_of(column(subject, "samples"), names=subject.layout.names))
    time_s, points = rows / 1000, column(subject, "positions")[rows]
    bag = bag_with_poses(tmp_path / "bag", samples, {"/hand": ODOMETRY}, time_s, points)
    table = save(tmp_path / "hand.csv", "time,x,y,z", time_s, points)
    for options in ((), ("--positions", table)):
        cli("train", "trajectory", bag, "-o", tmp_path / "model", *options)
        assert json.loads(cli("evaluate", tmp_path / "model", reach_table, "--json"))["r2"] > 0.6
    assert "is also an input" in cli_error("convert", bag, table, "--positions", table)
    assert "{stem}" in cli_error("train", "trajectory", bag, bag, "-o", tmp_path / "model", "--positions", table)
