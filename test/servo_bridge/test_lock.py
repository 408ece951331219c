from dataclasses import replace

import numpy as np
import pytest

from servo_bridge.inputs.effort import AmplitudeCommand
from servo_bridge.inputs.intent import IntentCommand
from servo_bridge.inputs.jog import JogCommand
from servo_bridge.inputs.trajectory import CartesianCommand
from support.rig import Rig

REACH = CartesianCommand(0, 0, "subject", np.array([0.1, -0.25, 0.25]), np.zeros(3))
GRIP = IntentCommand(0, 0, "power_grip", (), 1.0, True)
REST = replace(GRIP, name="rest")
EFFORT = AmplitudeCommand(0, 0, ("flexor",), (0.4,), True)
DRIVES = ("RWristYaw=flexor",)


def wake(rig, age_s=0.0):
    made_s = rig.now_s - age_s
    rig.controller.lock.toggle(round(1e9 * made_s), made_s, rig.now_s, may_unlock=True)


def unlocked(**settings):
    rig = Rig(wake_gesture="known", **settings)
    wake(rig)
    return rig


def hold(rig, cause, ticks):
    for _ in range(ticks):
        rig.controller.holds.note("intent_features", cause, f"{cause}!", rig.now_s)
        rig.run(1, gesture=replace(REST, act=False))


def test_the_gesture_locks_every_input_where_it_is_and_unlocks_by_a_ramp():
    rig, inputs = Rig(wake_gesture="known", drives=DRIVES), {"reach": REACH, "gesture": GRIP, "exertion": EFFORT}
    assert (rig.run(10, **inputs) == rig.robot.home).all()
    assert (rig.controller.state, rig.controller.reason) == ("holding", "locked at the start; make the wake gesture")
    wake(rig)
    before = rig.run(10, **inputs)[-1]
    assert (before != rig.robot.home).all()
    wake(rig)
    assert (rig.run(10, **inputs) == before).all()
    assert (rig.run(10, **inputs, jog=JogCommand(0, 0, ("RHand",), (1.0,))) == before).all()
    wake(rig)
    rig.run(2, **inputs)
    assert 0 < np.max(np.abs(rig.controller.limiter.velocities) / rig.limits.top_speeds) <= 0.0801


@pytest.mark.parametrize(("cause", "ticks"), [("band_off", 1), ("hum", 1), ("electrodes", 52), ("unit", 52)])
def test_a_fault_of_the_signal_locks_and_its_end_does_not_unlock(cause, ticks):
    rig = unlocked()
    hold(rig, cause, max(0, ticks - 4))
    assert not rig.controller.lock.cause
    hold(rig, cause, min(ticks, 4))
    assert rig.controller.reason.startswith("locked since the")
    assert rig.controller.reason.endswith(f"; {cause}!")
    hold(rig, "", 1)
    assert (rig.run(10, gesture=GRIP) == rig.robot.home).all()


def test_a_hold_that_keeps_changing_its_cause_still_lasts():
    rig = unlocked()
    for cause in ("electrodes", "unit", "misfit"):
        hold(rig, cause, 20)
    assert rig.controller.lock.cause == "since the signal was lost"


def test_with_the_band_off_only_an_operator_unlocks_and_can_then_jog():
    rig = unlocked()
    hold(rig, "band_off", 3)
    wake(rig)
    assert rig.controller.lock.cause == "since the band came off"
    rig.controller.lock.unlock(rig.now_s)
    assert rig.run(10, jog=JogCommand(0, 0, ("RHand",), (0.0,)))[-1, -1] < 1


def test_a_stall_does_not_lock_but_input_that_stops_does():
    rig = unlocked()
    rig.run(1, REACH)
    rig.run(45)
    assert not rig.controller.lock.cause
    rig.run(10)
    assert rig.controller.reason == "locked since the signal was lost; end_effector/state has stopped arriving"


@pytest.mark.parametrize(
    ("inputs", "locks"),
    [
        ({"gesture": REST}, True),
        ({"gesture": replace(GRIP, act=False)}, True),
        ({"gesture": GRIP}, False),
        ({"reach": REACH}, True),
        ({"exertion": replace(EFFORT, fractions=(0.02,))}, True),
        ({"exertion": EFFORT}, False),
        ({"jog": JogCommand(0, 0, (), ())}, False),
    ],
)
def test_only_use_keeps_the_robot_from_locking(inputs, locks):
    rig = unlocked(idle_lock_s=1.0, drives=DRIVES)
    rig.run(45, **inputs)
    assert not rig.controller.lock.cause
    rig.run(15, **inputs)
    assert rig.controller.lock.cause == ("after 1 s without use" if locks else "")


def test_a_reaching_arm_is_in_use():
    rig = unlocked(idle_lock_s=1.0, drives=DRIVES)
    for x in np.linspace(-0.25, 0.25, 120):
        rig.run(1, replace(REACH, position=np.array([x, 0, 0])))
    assert not rig.controller.lock.cause


def test_a_gesture_that_is_repeated_or_older_than_the_lock_does_not_unlock():
    rig = unlocked()
    wake(rig)
    assert not rig.controller.lock.cause
    rig.run(20, gesture=REST)
    rig.controller.lock.lock("by request", rig.now_s)
    rig.run(2, gesture=REST)
    wake(rig, age_s=0.1)
    assert rig.controller.lock.cause


def test_a_gesture_made_during_a_stop_does_not_unlock_even_if_it_arrives_after_the_enable():
    rig = unlocked()
    rig.controller.stop("asked")
    rig.run(20, gesture=GRIP)
    rig.enable()
    wake(rig, age_s=0.1)
    assert (rig.run(5, gesture=GRIP) == rig.robot.home).all()
    assert rig.controller.reason == "locked since the stop; make the wake gesture"


def test_without_a_wake_gesture_nothing_locks_by_itself():
    rig = Rig("hand", idle_lock_s=0.1)
    hold(rig, "band_off", 60)
    rig.run(60)
    rig.controller.stop("asked")
    rig.enable()
    rig.run(2, gesture=GRIP)
    assert rig.controller.state == "moving"


def test_a_model_that_decides_and_announces_no_gesture_has_none_but_the_lock_stays():
    lock = Rig(wake_gesture="known").controller.lock
    lock.note_decision(200.0, follows_a_break=True)
    lock.note_decision(202.0, follows_a_break=False)
    assert lock.has_gesture
    lock.note_decision(204.0, follows_a_break=False)
    assert (lock.cause, lock.cure) == ("at the start", "call servo_bridge/lock with false")
