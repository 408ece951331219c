"""What an arm does with the bridge's trajectories, behind each version of the trajectory controller."""

import numpy as np
import pytest

from emg_core.errors import MyographError
from servo_bridge.backends import prepare_backend
from servo_bridge.backends._trajectory_stream import TrajectoryStream
from servo_bridge.parameters import BridgeSettings
from servo_bridge.robot import load_robot
from support.paths import ROBOTS
from support.trajectory_controller import ControllerModel


def commands(model, gives_start):
    """One joint swings out by 1 rad in a second, while another is to stay. Gives each cycle's command and target."""
    stream, rows = TrajectoryStream(BridgeSettings(), gives_start=gives_start), []
    ticks_s = np.arange(0, 1.3, 1 / 60) + np.random.default_rng(0).uniform(0, 0.003, 78)
    cycles_s = np.arange(0.004, 1.3, model.period_s)
    for now_s, is_tick in sorted([(t, True) for t in ticks_s] + [(t, False) for t in cycles_s]):
        target, speed = (1 - np.cos(np.pi * min(now_s, 1))) / 2, np.pi / 2 * np.sin(np.pi * now_s) * (now_s < 1)
        if not is_tick:
            model.update(now_s)
            rows.append([*model.commanded, target])
        elif points := stream.points(round(1e9 * now_s), np.array([target, 0.0]), np.array([speed, 0.0])):
            assert now_s < 1.02
            model.receive([(point.after_ms / 1e3, *point[1:]) for point in points])
    return np.array(rows).T


@pytest.mark.parametrize("rate_hz", [50, 500])
@pytest.mark.parametrize(
    ("distribution", "from_desired", "gives_start"),
    [("humble", False, True), ("humble", True, True), ("jazzy", False, True), ("jazzy", True, False)],
)
def test_a_loaded_arm_neither_sags_nor_lags(distribution, from_desired, gives_start, rate_hz):
    swung, held, target = commands(ControllerModel([0, 0], distribution, from_desired, 0.01, rate_hz), gives_start)
    assert np.abs(held).max() < 1e-9
    assert np.abs(swung - target).max() < 0.06 * np.pi / 2  # 60 ms at the top speed
    assert swung[-1] == pytest.approx(1)


@pytest.mark.parametrize("from_desired", [False, True])
def test_without_a_starting_point_a_slow_humble_controller_stands_still_until_the_stream_ends(from_desired):
    swung, _, _ = commands(ControllerModel([0, 0], "humble", from_desired), gives_start=False)
    assert swung[45] == 0


@pytest.mark.parametrize(
    ("device", "relay", "message"),
    [("arm", True, "relay needs one topic"), ("a/commands,b/commands", True, "one topic"), ("arm,", False, "ROS name")],
)
def test_a_bad_device_is_refused(device, relay, message):
    with pytest.raises(MyographError, match=message):
        prepare_backend(
            load_robot(ROBOTS / "hand.yaml"), BridgeSettings(backend="ros2_control", device=device, relay=relay)
        )
