import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from myograph.api import open_recording
from servo_bridge.inputs.intent import IntentCommand
from servo_bridge.inputs.jog import JogCommand
from servo_bridge.inputs.trajectory import CartesianCommand, TrajectorySource
from servo_bridge.robot import load_robot
from support.paths import ROBOTS
from support.rig import Rig

NAO = load_robot(ROBOTS / "nao_right_arm.yaml")
HAND = NAO.joint_names.index("RHand")
INDEX = 4  # of the hand prosthesis

REACH = CartesianCommand(0, 0, "subject", np.array([0.1, -0.25, 0.25]), np.zeros(3))
GRIP = IntentCommand(0, 0, "power_grip", ("power_grip", "wave", "rest"), 1.0, True)


def test_the_arm_reaches_its_target_while_the_class_closes_and_opens_the_hand():
    rig = Rig()
    assert (rig.run(5) == NAO.home).all()
    positions = rig.run(100, REACH, GRIP)[-1]
    assert NAO.chain.position(positions) == pytest.approx(rig.controller.source(TrajectorySource).target, abs=1e-4)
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
        ({"reach": replace(REACH, variance=np.nan)}, "not finite"),
        ({"reach": replace(REACH, variance=-1.0)}, "negative variance"),
        ({"reach": replace(REACH, variance=0.1)}, "too uncertain"),
        ({"jog": JogCommand(0, 0, ("Tail",), (1.0,))}, "unknown joint 'Tail'"),
        ({"jog": JogCommand(0, 0, ("RHand",), (np.nan,))}, "not finite"),
        ({"jog": JogCommand(0, 0, ("RHand",))}, "needs a position, a velocity or both"),
        ({"jog": JogCommand(0, 0, ("RHand", "RHand"), (0.0, 1.0))}, "twice"),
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
    rig.controller.jog.command = None
    rig.run(2, REACH, GRIP)
    assert 0 < np.max(np.abs(rig.controller.limiter.velocities) / rig.limits.top_speeds) <= 0.0801


def test_one_silent_decoder_holds_the_whole_robot():
    rig = Rig()
    rig.run(2, REACH, GRIP)
    positions = rig.run(20, REACH)
    assert (positions[10:] == positions[10]).all()
    assert rig.controller.reason == "intent has stopped arriving"


@pytest.mark.parametrize("clock_rate", [0.0, 0.3, 3.0])
def test_motion_follows_a_simulated_clock_and_the_watchdog_does_not(clock_rate):
    rig, jog = Rig("hand", speed_share=0.05, ramp_s=0.01), JogCommand(0, 0, ("index_flexion",), (), (9.0,))
    rig.run(5, jog=jog)
    rig.clock_rate = clock_rate
    speeds = np.diff(rig.run(10, jog=jog)[:, INDEX]) / 0.02
    assert speeds == pytest.approx(clock_rate * rig.limits.top_speeds[INDEX])
    rig.run(12)
    assert rig.controller.state == "holding"


def test_a_stop_outlasts_good_input():
    rig = Rig()
    before = rig.run(10, REACH, GRIP)[-1]
    rig.controller.stop("asked")
    assert (rig.run(20, REACH, GRIP) == before).all()
    rig.enable()
    assert (rig.run(5, REACH, GRIP)[-1] != before).any()


def test_the_hand_has_a_motion_for_each_recorded_gesture(real_data):
    recorded = {label for block in open_recording(real_data / "3dc/p01/train.csv.gz") for label in block.labels}
    assert recorded - {"rest", ""} == set(Rig("hand").robot.motions)


def test_a_joints_speed_is_the_product_of_map_contraction_and_gain():
    rig, chuck = Rig("hand", gain=0.5), IntentCommand(0, 0, "chuck_grip", (), 0.4, True)
    rig.run(30, gesture=chuck)
    assert rig.controller.limiter.velocities == pytest.approx([0, 0, 0, 0.2, 0.4, 0, 0.24])


@pytest.mark.parametrize(("cause", "speed"), [("", 0.8), ("electrodes", 0.16)])
def test_rejected_windows_freeze_the_hand_but_only_a_fault_of_the_signal_restarts_the_ramp(cause, speed):
    rig = Rig("hand")
    before = rig.run(25, gesture=GRIP)[-1]
    rig.controller.holds.note("intent_decoder", cause, "refit ch1", rig.now_s)
    assert (rig.run(40, gesture=replace(GRIP, act=False, doubt="unsure")) == before).all()
    assert (rig.controller.state, rig.controller.reason) == ("holding", "refit ch1" if cause else "unsure")
    rig.controller.holds.note("intent_decoder", "", "", rig.now_s)
    rig.run(2, gesture=GRIP)
    assert rig.controller.state == "moving"
    assert rig.controller.limiter.velocities[INDEX] == pytest.approx(speed)


def test_a_class_that_the_hand_has_no_motion_for_holds_and_is_named():
    rig = Rig("hand")
    before = rig.run(15, gesture=GRIP)[-1]
    assert (rig.run(30, gesture=replace(GRIP, name="wave")) == before).all()
    assert (rig.controller.state, rig.controller.reason) == ("holding", "the robot has no motion for the class 'wave'")


def test_an_arm_moves_on_and_says_why_its_hand_holds():
    rig = Rig()
    rig.run(3, REACH, replace(GRIP, act=False, doubt="unsure"))
    assert (rig.controller.state, rig.controller.reason) == ("moving", "the joints that follow intent hold: unsure")


@pytest.mark.parametrize("accepted", ["rest", "power_grip"])
@pytest.mark.parametrize("reach", [None, REACH])
def test_the_status_does_not_flicker_with_the_windows(accepted, reach):
    rig, random, statuses = Rig(), np.random.default_rng(0), []
    for doubt in random.choice(["", "unsure", "novel"], 250):
        rig.run(1, reach, replace(GRIP, name=accepted, act=not doubt, doubt=doubt))
        statuses.append((rig.controller.state, rig.controller.reason))
    assert len(list(itertools.groupby(statuses))) <= 6  # in five seconds
    rig.run(55, reach, replace(GRIP, name="rest"))
    assert (rig.controller.state, rig.controller.reason) == ("moving", "")


def test_another_nodes_reason_replaces_the_silence_until_it_ends_or_expires():
    rig = Rig()
    rig.run(2, REACH)
    rig.controller.holds.note("trajectory_kalman", "electrodes", "refit ch1", rig.now_s)
    rig.controller.holds.note("trajectory_features", "hum", "mains hum", rig.now_s)
    rig.run(15)
    assert rig.controller.reason == "mains hum"
    rig.controller.holds.note("trajectory_features", "", "", rig.now_s)
    rig.run(1)
    assert rig.controller.reason == "refit ch1"
    rig.run(50)
    assert rig.controller.reason == "end_effector/state has stopped arriving"


def test_a_jog_overrides_the_decoders_for_as_long_as_it_is_sent():
    rig = Rig("hand")
    assert rig.run(60, gesture=GRIP, jog=JogCommand(0, 0, ("wrist_flexion",), (-0.5,)))[-1] == pytest.approx(
        rig.robot.home + np.array([0, 0, -0.5, 0, 0, 0, 0])
    )
    rig.run(10, gesture=GRIP, jog=JogCommand(0, 0, ("wrist_flexion",), (), (0.3,)))
    assert rig.controller.limiter.velocities == pytest.approx([0, 0, 0.3, 0, 0, 0, 0])
    positions = rig.run(30, gesture=GRIP)
    assert np.ptp(positions[10:, 2]) == 0
    assert positions[9, INDEX] == 0 < positions[-1, INDEX]


def test_a_joint_found_outside_its_range_does_not_jump_and_only_moves_inwards():
    rig = Rig("hand", top_lead=2)
    rig.controller.stop("to measure")
    rig.measured[INDEX] = -0.4
    rig.enable()
    assert (rig.run(20, gesture=IntentCommand(0, 0, "hand_open", (), 1.0, True))[:, INDEX] == -0.4).all()
    closing = rig.run(100, gesture=GRIP)[:, INDEX]
    assert np.diff([-0.4, *closing]).max() <= 0.0401
    assert closing[-1] == pytest.approx(1.4)


def test_a_target_waits_for_a_blocked_joint():
    rig = Rig("hand")
    rig.measured[INDEX] = 0.1
    assert rig.run(100, gesture=GRIP)[-1, INDEX - 1 : INDEX + 1] == pytest.approx([1.4, 0.1 + 0.25 * 1.4])
    assert rig.controller.astray(rig.measured, 0.99) == ["index_flexion"]


numbers = st.floats(-0.3, 0.3) | st.floats(-3, 3) | st.floats()
vectors = st.lists(st.floats(-0.3, 0.3), min_size=3, max_size=3) | st.lists(numbers, min_size=3, max_size=3)
reaches = st.builds(lambda at, rate: replace(REACH, position=np.array(at), velocity=np.array(rate)), vectors, vectors)
gestures = st.builds(
    lambda name, speed, act: IntentCommand(0, 0, name, (name,), speed, act),
    st.sampled_from(["power_grip", "hand_open", "pronation", "rest"]),
    st.floats(0, 1.05),
    st.sampled_from([True, True, True, False]),
)
values = st.just(()) | st.tuples(numbers)
steps = st.tuples(
    st.integers(1, 25),
    st.fixed_dictionaries(
        {"reach": reaches, "gesture": gestures, "period_s": st.floats(1e-4, 0.05) | st.floats(0.02, 0.3)}
    ),
    st.none() | st.none() | st.tuples(st.integers(0, 5), values, values),
    st.sampled_from(["", "", "", "", "stop", "enable", "enable"]),
    st.none() | numbers,
)


@pytest.mark.parametrize("robot", ["nao_right_arm", "seven_joint_arm", "hand"])
@settings(max_examples=60)
@given(st.lists(steps, min_size=3, max_size=10))
def test_no_sequence_of_messages_breaks_a_limit(robot, script):
    """Speeds and accelerations are taken from the positions alone, as a servo would feel them."""
    rig = Rig(robot, ramp_s=0.1)
    limits, positions, velocities = rig.limits, rig.robot.home, 0
    by_class = np.any(list(rig.robot.motions.values()), axis=0)
    for ticks, commands, jog, service, measurement in script:
        if service == "stop":
            rig.controller.stop("asked")
        elif service == "enable":
            rig.measured[:] = np.nan
            rig.enable()
        rig.measured[:] = np.clip(np.nan if measurement is None else measurement, -1e3, 1e3)
        jog = jog and JogCommand(0, 0, (rig.robot.joint_names[jog[0]],), *jog[1:])
        gesture = commands["gesture"]
        class_is_refused = not gesture.act or gesture.name not in (*rig.robot.motions, "rest")
        for _ in range(ticks):
            (moved,), elapsed_s = rig.run(1, jog=jog, **commands), min(commands["period_s"], 0.04)
            speeds = (moved - positions) / elapsed_s
            assert ((limits.lower <= moved) & (moved <= limits.upper)).all()
            assert (np.abs(speeds) <= limits.top_speeds + 1e-6).all()
            is_held = (rig.controller.state != "moving") | (
                by_class & class_is_refused & (not rig.controller.jog.command)
            )
            is_held |= "kept clear" in rig.controller.reason and not speeds.any()
            assert not speeds[is_held].any()
            assert (np.abs(speeds - velocities)[~is_held] <= limits.top_acceleration * elapsed_s + 1e-6).all()
            positions, velocities = moved, speeds
