import copy
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from servo_bridge.commands import Gesture, Instant, Reach
from servo_bridge.controller import Controller
from servo_bridge.programs import BridgeSettings
from servo_bridge.robot import load_robot
from servo_bridge.workspace import UNKNOWN_RANGE_M
from support.paths import ROBOTS

NAO = load_robot(ROBOTS / "nao_right_arm.yaml")
SETTINGS = BridgeSettings()
FRESH = Controller(NAO, SETTINGS, UNKNOWN_RANGE_M)
HAND = NAO.joint_names.index("RHand")

REACH = Reach(0, 0, "subject", np.array([0.1, -0.25, 0.25]), np.zeros(3))
GRIP = Gesture(0, 0, "power_grip", ("power_grip", "wave", "rest"), 1.0, True)


class Rig:
    def __init__(self):
        self.controller = copy.deepcopy(FRESH)
        self.now_s = 100.0

    def run(self, ticks, reach=None, gesture=None, period_s=0.02, age_s=0.0):
        """Sends the commands anew on every tick, and returns the positions after each."""
        positions = []
        for _ in range(ticks):
            self.now_s += period_s
            timing = {"stamp_ns": round((self.now_s - age_s) * 1e9), "arrival_s": self.now_s}
            if reach:
                self.controller.reach = replace(reach, **timing)
            if gesture:
                self.controller.gesture = replace(gesture, **timing)
            self.controller.tick(Instant(round(self.now_s * 1e9), self.now_s))
            positions.append(self.controller.limiter.positions)
        return np.array(positions)


def test_the_arm_reaches_its_target_while_the_class_closes_and_opens_the_hand():
    rig = Rig()
    assert (rig.run(5) == NAO.home).all()
    positions = rig.run(100, REACH, GRIP)[-1]
    assert NAO.chain.position(positions) == pytest.approx(rig.controller.target, abs=1e-4)
    assert positions[HAND] == pytest.approx(0, abs=1e-6)
    opening = replace(GRIP, name="hand_open", classes=("hand_open",))
    assert rig.run(50, REACH, opening)[-1, HAND] == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize("gesture", [replace(GRIP, name="rest"), replace(GRIP, name="wave"), replace(GRIP, act=False)])
def test_rest_and_unmapped_or_doubted_classes_leave_the_hand_but_not_the_arm(gesture):
    positions = Rig().run(30, REACH, gesture)
    assert (positions[:, HAND] == 1).all()
    assert np.ptp(positions, axis=0).max() > 0.1


@pytest.mark.parametrize(
    ("doubt", "reason"),
    [
        ({"reach": replace(REACH, position=np.array([0, np.nan, 0]))}, "not finite"),
        ({"reach": replace(REACH, velocity=np.array([np.inf, 0, 0]))}, "not finite"),
        ({"reach": replace(REACH, frame="map")}, "in the frame 'map'"),
        ({"gesture": replace(GRIP, name="dance")}, "unknown class 'dance'"),
        ({"gesture": replace(GRIP, speed=np.nan)}, "speed"),
        ({"age_s": 0.21}, "too long ago"),
        ({"age_s": -0.21}, "in the future"),
    ],
)
def test_doubt_holds_at_once_and_motion_resumes_by_a_ramp(doubt, reason):
    rig = Rig()
    before = rig.run(10, REACH, GRIP)
    assert (before[-1] != before[-2]).any()
    assert (rig.run(5, **{"reach": REACH, "gesture": GRIP, **doubt}) == before[-1]).all()
    assert rig.controller.state == "holding"
    assert reason in rig.controller.reason
    rig.run(2, REACH, GRIP)
    assert 0 < np.max(np.abs(rig.controller.limiter.velocities) / rig.controller.limiter.top_speeds) <= 0.0801


def test_one_silent_decoder_holds_the_whole_robot():
    rig = Rig()
    rig.run(2, REACH, GRIP)
    positions = rig.run(20, REACH)
    assert (positions[10:] == positions[10]).all()
    assert rig.controller.reason == "intent has stopped arriving"


def test_a_stop_outlasts_good_input():
    rig = Rig()
    before = rig.run(10, REACH, GRIP)[-1]
    rig.controller.stop("asked")
    assert (rig.run(20, REACH, GRIP) == before).all()
    rig.controller.enable()
    assert (rig.run(5, REACH, GRIP)[-1] != before).any()


vectors = st.lists(st.floats(-0.3, 0.3) | st.floats(), min_size=3, max_size=3).map(np.array)
reaches = st.builds(lambda position, velocity: replace(REACH, position=position, velocity=velocity), vectors, vectors)
gestures = st.builds(
    lambda name, speed: Gesture(0, 0, name, (name,), speed, True),
    st.sampled_from(["power_grip", "hand_open", "rest"]),
    st.floats(0, 1.2),
)


@given(st.lists(st.tuples(st.integers(1, 30), reaches, gestures, st.floats(1e-4, 0.3)), max_size=8))
def test_no_input_breaks_a_limit(script):
    rig = Rig()
    limiter = rig.controller.limiter
    for ticks, reach, gesture, period_s in script:
        for _ in range(ticks):
            positions, velocities = limiter.positions, limiter.velocities
            rig.run(1, reach, gesture, period_s)
            assert ((NAO.chain.lower <= limiter.positions) & (limiter.positions <= NAO.chain.upper)).all()
            assert (np.abs(limiter.positions - positions) <= limiter.top_speeds * period_s + 1e-9).all()
            if rig.controller.state == "moving":
                assert np.abs(limiter.velocities - velocities).max() <= SETTINGS.top_acceleration * period_s + 1e-6
