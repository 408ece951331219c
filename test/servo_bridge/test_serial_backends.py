"""Each serial back end, through its real client library, against an emulator on a pseudo-terminal."""

import struct
import sys
import time

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from emg_core.errors import MyographError
from servo_bridge.backends import prepare_backend
from servo_bridge.parameters import BridgeSettings
from servo_bridge.robot import load_robot
from servo_bridge.servos import ServoSettings, pulse_calibration
from support.boards import BOARDS, crc16
from support.paths import ROBOTS

HAND = load_robot(ROBOTS / "hand.yaml")
STILL = np.zeros(7)


def wait_for(condition, meanwhile=lambda: None):
    deadline_s = time.monotonic() + 30
    while not (result := condition()):
        assert time.monotonic() < deadline_s, "the condition never came true"
        meanwhile()
        time.sleep(0.01)
    return result


@pytest.fixture
def connect(plug_in):
    backends = []

    def open_backend(name, board=None, robot=HAND, **settings):
        board = board or plug_in(name)
        backends.append(prepare_backend(robot, BridgeSettings(backend=name, device=str(board.path), **settings)))
        backends[-1].open(node=None)
        return backends[-1], board

    yield open_backend
    for backend in backends:
        backend.close()


def drive(backend, board, positions=HAND.home):
    """Until the board has had a few rounds of these targets."""
    wait_for(lambda: not backend.fault())
    count = len(board.targets)
    wait_for(lambda: len(board.targets) > count + 30, lambda: backend.send(positions, STILL))


def fault_while_driving(backend):
    fault = wait_for(backend.fault, lambda: backend.send(HAND.home, STILL))
    backend.halt()
    return fault


def robot_with(servos, tmp_path):
    (tmp_path / "robot.yaml").write_text(f"urdf: {ROBOTS / 'hand.urdf'}\nservos: {servos}")
    return load_robot(tmp_path / "robot.yaml")


@pytest.mark.parametrize(
    ("joint", "angles", "pulses_us"),
    [
        ("wrist_deviation", (-0.5, -0.25, 0, 0.175, 0.35), (1490, 1715, 1940, 2155, 2370)),
        ("wrist_flexion", (-1, 0, 0.55, 1.1), (2000, 1500, 1180, 860)),
        ("fingers_flexion", (0, 0.7, 1.4), (1180, 960, 740)),
        ("index_flexion", (0, 0.7, 1.4), (840, 1430, 2020)),
        ("thumb_abduction", (0, 0.65, 1.3), (2000, 1470, 1050)),
    ],
)
def test_three_pulses_calibrate_a_plain_a_reversed_and_a_one_way_servo(joint, angles, pulses_us):
    calibration = pulse_calibration(HAND.joints[HAND.joint_names.index(joint)], HAND.servos[joint])
    assert list(map(calibration.to_servo, angles)) == pytest.approx(pulses_us)
    assert list(map(calibration.to_joint, pulses_us)) == pytest.approx(angles)


@given(st.lists(st.integers(500, 2500), min_size=3, max_size=3), st.booleans(), st.integers(0, 6), st.floats(0, 1))
def test_any_calibration_stays_between_its_pulses(pulses_us, is_reversed, joint, share):
    servo = ServoSettings(pulses_us=tuple(sorted(pulses_us, reverse=is_reversed)))
    calibration = pulse_calibration(HAND.joints[joint], servo)
    angle = calibration.positions[0] + share * np.ptp(calibration.positions)
    assert min(pulses_us) - 1e-9 <= calibration.to_servo(angle) <= max(pulses_us) + 1e-9
    assert calibration.to_joint(calibration.to_servo(angle)) == pytest.approx(angle, abs=1e-9)


def test_servos_narrow_the_limits(connect, tmp_path):
    servos = """{forearm_rotation: {pulses_us: [1650, 1650, 1650]},
      wrist_flexion: {pulses_us: [1000, 1000, 2100], top_speed_us_s: 500}}"""
    limits = connect("maestro", robot=robot_with(servos, tmp_path))[0].limits()
    assert (limits.lower[[0, 2]].tolist(), limits.upper[[0, 2]].tolist()) == ([0, 0], [0, 1.1])
    assert limits.top_speeds == pytest.approx([0, 0, 0.5, 0, 0, 0, 0])


def test_maestro_bytes(connect, plug_in):
    backend, board = connect("maestro", plug_in("maestro", {2: 1180}))
    wait_for(lambda: not backend.fault())
    assert board.received.startswith(bytes.fromhex("a1 9000 9001 9002 9003 9004 9005 9006 a1"))
    assert np.array_equal(backend.measured().round(6), [np.nan, np.nan, 0.55, *[np.nan] * 4], equal_nan=True)
    drive(backend, board)
    assert 0 < board.received.index(bytes.fromhex("87 02 53 00")) < board.received.index(bytes.fromhex("84 02 70 2e"))
    board.errors = 1 << 5
    assert "0x0020 (serial time-out)" in fault_while_driving(backend)


def test_nxtservo_bytes(connect, plug_in):
    board = plug_in("nxtservo")
    board.sensor_port = 2
    backend, _ = connect("nxtservo", board, nxt_port=3)
    drive(backend, board)
    assert board.received.startswith(bytes.fromhex("0500 8005 02 0b00  0700 000f 02 02 0e b042"))
    assert bytes.fromhex("000f 02 09 00 b052 0a 28 32 32 64 0a 64") in board.received
    pulses = struct.pack("<7H", 1650, 1940, 1500, 1180, 840, 1470, 2100)
    assert bytes.fromhex("1500 000f 02 10 00 b042") + pulses in board.received
    board.sensor_port = 0
    assert "sensor port 3 fails (communication bus error)" in fault_while_driving(backend)


def test_nxtservo_leaves_other_channels_alone(connect, tmp_path):
    channels = {"index_flexion": 7, "wrist_flexion": 0, "thumb_flexion": 6, "fingers_flexion": 2}
    servos = {name: {"channel": channel, "pulses_us": [900 + channel] * 3} for name, channel in channels.items()}
    backend, board = connect("nxtservo", robot=robot_with(servos, tmp_path))
    drive(backend, board)
    assert {(channel, pulse) for _, channel, pulse in board.targets} == {(c, 900 + c) for c in channels.values()}
    servos["index_flexion"]["channel"] = 8
    with pytest.raises(MyographError, match=r"robot.yaml: servos.index_flexion.channel must be below 8"):
        connect("nxtservo", robot=robot_with(servos, tmp_path))


def test_dynamixel_bytes(connect, plug_in, tmp_path):
    assert crc16(bytes.fromhex("fffffd00 01 0300 01")) == 0x4E19  # the ping in the maker's manual
    board = plug_in("dynamixel", {9: -100})
    board.tables[9][11] = 4  # many turns, where positions are signed
    backend, _ = connect("dynamixel", board, robot_with("{wrist_flexion: {id: 9, zero: 0, ratio: -2}}", tmp_path))
    wait_for(lambda: not backend.fault())
    assert backend.measured()[2] == pytest.approx(100 / 4096 * np.pi)
    assert not board.writes
    drive(backend, board, np.full(7, np.pi / 4))
    assert board.writes[:5] == [(9, 98, 0), (9, 112, 157), (9, 116, -1024), (9, 64, 1), (9, 98, 26)]
    assert bytes.fromhex("fffffd00 fe 0c00 83 7400 0400 09 00fcffff") in board.received
    backend.close()
    wait_for(lambda: board.tables[9][98] == 0)
    assert board.tables[9][64] == 1


@pytest.mark.parametrize(
    ("address", "value", "message"),
    [(11, 1, "is in operating mode 1"), (1, 0, "is of model 36"), (49, 1, "at 2200 steps, outside the 0 to 511")],
)
def test_a_dynamixel_that_is_set_up_otherwise_is_refused(address, value, message, connect, plug_in):
    board = plug_in("dynamixel")
    board.tables[3][address] = value
    backend, _ = connect("dynamixel", board)
    wait_for(lambda: message in backend.fault() and "wrist_flexion" in backend.fault())
    assert not board.writes


@pytest.mark.parametrize(
    ("mishap", "message"),
    [
        (lambda board: board.absent.add(5), "does not answer"),
        (lambda board: board.alerts.add(5), "reports an error (Hardware error"),
        (lambda board: board.tables[5].__setitem__(64, 0), "has lost its torque"),
    ],
    ids=["silent", "overloaded", "restarted"],
)
def test_one_failing_dynamixel_is_named_but_a_lost_packet_is_not_a_fault(mishap, message, connect):
    backend, board = connect("dynamixel", device_timeout_s=1)
    drive(backend, board)
    board.answers_to_lose = 1
    drive(backend, board)
    mishap(board)
    wait_for(lambda: f"the servo 5 (index_flexion) {message}" in backend.fault(), lambda: backend.send(STILL, STILL))


@pytest.mark.parametrize("name", BOARDS)
@pytest.mark.parametrize("mishap", ["unplugged", "is_silent", "is_frozen"])
def test_a_lost_board_is_a_fault_until_halted_and_back(name, mishap, connect):
    backend, board = connect(name)
    drive(backend, board)
    board.unplug() if mishap == "unplugged" else setattr(board, mishap, True)
    assert str(board.path) in wait_for(backend.fault, lambda: backend.send(HAND.home, STILL))
    backend.halt()
    board.plug_in() if mishap == "unplugged" else setattr(board, mishap, False)
    wait_for(lambda: not backend.fault() and np.isfinite(backend.measured()).all())
    count, asked = len(board.targets), len(board.received)
    wait_for(lambda: len(board.received) > asked + 60)
    assert len(board.targets) == count
    drive(backend, board, HAND.home + 0.1)
    wait_for(lambda: np.allclose(backend.measured(), HAND.home + 0.1, atol=0.004))


@pytest.mark.parametrize("name", BOARDS)
def test_a_port_that_takes_no_data_is_a_fault(name, connect):
    backend, board = connect(name)
    drive(backend, board)
    board.block_writes()
    wait_for(lambda: "the port takes no data" in backend.fault(), lambda: backend.send(HAND.home, STILL))


def test_a_port_is_refused_when_it_is_taken_or_its_library_is_missing(connect, monkeypatch):
    backend, board = connect("maestro")
    wait_for(lambda: not backend.fault())
    with pytest.raises(MyographError, match="is in use"):
        connect("maestro", board)
    monkeypatch.setitem(sys.modules, "dynamixel_sdk", None)
    with pytest.raises(MyographError, match="pip install dynamixel-sdk"):
        connect("dynamixel")
