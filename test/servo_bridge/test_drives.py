from dataclasses import replace

import numpy as np
import pytest

from emg_core.errors import MyographError
from servo_bridge.inputs.effort import AmplitudeCommand
from servo_bridge.inputs.intent import IntentCommand
from servo_bridge.inputs.trajectory import CartesianCommand
from servo_bridge.robot import load_robot
from support.paths import ROBOTS
from support.rig import Rig

WRIST = 2
PAIR = ("wrist_flexion=flexor/extensor",)


def effort(flexor, extensor=0.0):
    return AmplitudeCommand(0, 0, ("flexor", "extensor"), (flexor, extensor), True)


@pytest.mark.parametrize(("drive", "limit"), [("wrist_flexion=flexor", 1.1), ("wrist_flexion=/flexor", -1.0)])
def test_one_muscle_sets_the_position_between_home_and_a_limit(drive, limit):
    rig = Rig("hand", drives=(drive,))
    for fraction, share in ((0.05, 0), (0.275, 0.5), (1e300, 1), (0.0, 0)):
        positions = rig.run(100, exertion=effort(fraction))
        assert positions[-1, WRIST] == pytest.approx(share * limit, abs=1e-4)
        assert np.abs(np.diff(positions[:, WRIST])).max() <= 0.02 * rig.limits.top_speeds[WRIST] + 1e-9
        assert (np.delete(positions - rig.robot.home, WRIST, axis=1) == 0).all()


def test_a_pair_sets_the_speed_and_tensing_both_moves_nothing():
    rig = Rig("hand", drives=PAIR, gain=0.5)
    assert not rig.run(30, exertion=effort(0.4, 0.37))[:, WRIST].any()
    rig.run(10, exertion=effort(0.1, 0.375))
    assert rig.controller.limiter.velocities[WRIST] == pytest.approx(-0.25 * rig.limits.top_speeds[WRIST])
    positions = rig.run(20, exertion=effort(0))[:, WRIST]
    assert positions[5] == positions[-1] < 0


def test_a_pair_can_set_the_position():
    rig = Rig("hand", drives=PAIR, pair_control="position")
    assert rig.run(80, exertion=effort(0.1, 0.375))[-1, WRIST] == pytest.approx(-0.5, abs=1e-4)


@pytest.mark.parametrize(
    ("doubt", "reason"),
    [
        ({"exertion": effort(np.nan)}, "not finite"),
        ({"exertion": effort(-0.1)}, "negative"),
        ({"exertion": replace(effort(1), fractions=(1.0,))}, "one effort for each muscle"),
        ({"exertion": replace(effort(1), muscles=("flexor", "biceps"))}, "no muscle 'extensor'"),
        ({"exertion": replace(effort(1), act=False)}, "no sound electrode"),
        ({"age_s": 0.21}, "too long ago"),
    ],
)
def test_doubt_holds_at_once_and_motion_resumes_by_a_ramp(doubt, reason):
    rig = Rig("hand", drives=PAIR)
    before = rig.run(10, exertion=effort(1))
    assert (rig.run(5, **{"exertion": effort(1)} | doubt) == before[-1]).all()
    assert (rig.controller.state, reason in rig.controller.reason) == ("holding", True)
    rig.run(2, exertion=effort(1))
    assert 0 < rig.controller.limiter.velocities[WRIST] <= 0.0801 * rig.limits.top_speeds[WRIST]
    rig.run(12)
    assert rig.controller.reason == "emg/amplitude has stopped arriving"


def test_a_driven_joint_belongs_to_neither_classes_nor_the_trajectory():
    rig = Rig(drives=("RHand=/flexor", "RElbowYaw=flexor"))
    reach, grip = (
        CartesianCommand(0, 0, "subject", np.array([0.1, -0.25, 0.25]), np.zeros(3)),
        IntentCommand(0, 0, "power_grip", (), 1, True),
    )
    moved = np.ptp(rig.run(30, reach, grip, exertion=effort(0)), axis=0) > 0
    assert not moved[[2, 5]].any()
    assert moved[0]


def test_a_bare_urdf_commands_only_the_driven_joint():
    assert load_robot(ROBOTS / "hand.urdf", drives=PAIR).used_joint_names == ["wrist_flexion"]


@pytest.mark.parametrize(
    ("drives", "message"),
    [
        (["RHand"], "is no drive"),
        (["RHand=a/a"], "is no drive"),
        (["RHand=a/b/c"], "is no drive"),
        (["Hand=a"], "did you mean 'RHand'"),
        (["RHand=a"], "write RHand=/a"),
        (["RElbowYaw=a", "RElbowYaw=/b"], "twice"),
    ],
)
def test_a_bad_drive_is_refused(drives, message):
    with pytest.raises(MyographError, match=message):
        load_robot(ROBOTS / "nao_right_arm.yaml", drives=drives)
