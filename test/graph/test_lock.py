"""The lock and the reasons of a real bridge. The test plays the part of the decoders."""

import time
from dataclasses import replace

import numpy as np
import pytest
from emg_msgs.msg import Hold, MotionClass, Wake
from nav_msgs.msg import Odometry
from rclpy.parameter import Parameter

from emg_core import topics
from emg_core.model import load_model
from emg_core.ros.messages import header
from myograph.api import train, write_recording
from support.arms import robot_file, table_arm
from support.bridge import Bridge
from support.gestures import gestures
from support.graphs import myograph, node_program, stamp_s
from support.paths import ROBOTS
from support.snaps import end_to_end, snaps

PATIENT = "servo_bridge.timeout_s:=1"


class Decoders:
    """When called, publishes what its attributes say: a swinging position, a grip, and perhaps more."""

    def __init__(self, observer):
        self.reaches, self.grips, self.announces, self.cause = True, True, False, ""
        self._publishers = {t: observer.publisher(t) for t in (topics.STATE, topics.INTENT, topics.WAKE, topics.HOLD)}
        self.motion, self.swing_m = "power_grip", 0.2
        self._sent_s = self._repeated_s = 0.0

    def __call__(self):
        if (now_s := time.monotonic()) - self._sent_s < 0.025:
            return
        self._sent_s, stamp = now_s, header(time.time_ns(), "subject")
        if self.reaches:
            state = Odometry(header=stamp)
            state.pose.pose.position.x = self.swing_m * np.sin(3 * now_s)
            self._publishers[topics.STATE].publish(state)
        if self.grips:
            self._publishers[topics.INTENT].publish(
                MotionClass(header=stamp, motion_class=self.motion, speed=0.1, act=True)
            )
        if now_s - self._repeated_s > 0.2:
            self._repeated_s = now_s
            self._publishers[topics.HOLD].publish(
                Hold(header=stamp, judged_by="trajectory_features", cause=self.cause, reason=f"it is {self.cause}")
            )
            if self.announces:
                self._publishers[topics.WAKE].publish(Wake(header=stamp))

    def wake(self, age_s=0.0):
        self._publishers[topics.WAKE].publish(Wake(header=header(time.time_ns() - int(1e9 * age_s)), recognised=True))

    @property
    def are_heard(self):
        return all(publisher.get_subscription_count() for publisher in self._publishers.values())


@pytest.fixture
def wake_model(models, tmp_path):
    """Only a bridge reads it, which looks no further than the names of its arrays."""
    model = load_model(models["intent"])
    replace(model, arrays={**model.arrays, "wake_weights": np.ones(1)}).save(tmp_path / "wake.model")
    return tmp_path / "wake.model"


def has_moved(bridge):
    return np.ptp([message.position for message in bridge.joint_states], axis=0).any()


def test_the_wake_gesture_works_the_lock_of_a_graph_that_starts_locked(graph_command, wake_model, observer, start):
    bridge, decoders = Bridge(observer), Decoders(observer)
    locked, labels = observer.collect(topics.BRIDGE_LOCKED), observer.collect(topics.BRIDGE_LABEL)
    graph = start(graph_command("arm", f"intent_model:={wake_model}", "only:=servo_bridge", PATIENT))
    decoders.grips = False  # the intent decoder is the last to start
    observer.wait_for(lambda: decoders.are_heard and locked and labels)
    observer.wait_for_more(bridge.joint_states, 60, decoders)
    assert not has_moved(bridge)
    assert labels[-1].text == "locked\nat the start; make the wake gesture"

    decoders.grips = decoders.announces = True
    decoders.wake(age_s=3)
    observer.wait_for(lambda: "a wake gesture is ignored" in graph.output, decoders)
    assert all(message.data for message in locked)
    decoders.wake()
    observer.wait_for(lambda: has_moved(bridge) and not locked[-1].data, decoders)
    decoders.wake()
    bridge.wait_until("holding", "locked by the wake gesture", decoders)
    assert bridge.is_still(decoders)

    bridge.lock(False)
    bridge.wait_until("moving", meanwhile=decoders)
    decoders.cause = "band_off"
    bridge.wait_until("holding", "locked since the band came off; it is band_off", decoders)
    decoders.cause = ""
    bridge.wait_until("holding", "locked since the band came off; make the wake gesture", decoders)
    decoders.wake()
    bridge.wait_until("moving", meanwhile=decoders)

    bridge.stop()
    decoders.wake()
    observer.wait_for_more(bridge.joint_states, 20, decoders)
    assert bridge.statuses[-1].state == "stopped"
    bridge.enable()
    bridge.wait_until("holding", "locked since the stop", decoders)
    assert bridge.is_still(decoders)

    bridge.lock(False)
    decoders.swing_m, decoders.motion = 0.0, "rest"
    assert observer.set_parameter("servo_bridge", "idle_lock_s", 0.1).successful
    bridge.wait_until("holding", "locked after 0.1 s without use", decoders)


def test_a_bridge_that_is_started_by_hand_listens_for_a_wake_gesture_before_it_moves(observer, start):
    bridge, decoders = Bridge(observer), Decoders(observer)
    start(node_program("servo_bridge", "servo_bridge", "-p", f"robot:={ROBOTS / 'nao_right_arm.yaml'}"))
    observer.wait_for(lambda: decoders.are_heard and bridge.joint_states)
    bridge.wait_until("holding", "whether the intent model has a wake gesture", decoders)
    decoders.announces = True
    bridge.wait_until("holding", "locked by a model with a wake gesture", decoders)
    assert not has_moved(bridge)


def test_without_a_wake_gesture_only_the_service_locks_until_one_is_swapped_in(models, wake_model, observer, start):
    bridge, decoders, labels = Bridge(observer), Decoders(observer), observer.collect(topics.BRIDGE_LABEL)
    decoder = observer.add_node("intent_decoder")
    decoder.declare_parameter("model", "")
    graph = start(myograph("run", "arm", f"intent_model:={models['intent']}", "only:=servo_bridge"))
    bridge.wait_until("moving", meanwhile=decoders)
    assert not any("wake" in status.reason for status in bridge.statuses)

    decoders.reaches, decoders.cause = False, "band_off"
    bridge.wait_until("holding", "it is band_off", decoders)
    observer.wait_for(lambda: labels and labels[-1].text == "holding\nit is band_off", decoders)
    observer.wait_for_more(bridge.statuses, 15, decoders)
    assert graph.output.count("holding: it is band_off") == 1
    decoders.reaches, decoders.cause = True, ""
    bridge.wait_until("moving", meanwhile=decoders)

    bridge.lock(True)
    bridge.wait_until("holding", "locked through servo_bridge/lock; call servo_bridge/lock with false", decoders)
    assert bridge.is_still(decoders)
    bridge.lock(False)
    bridge.wait_until("moving", meanwhile=decoders)
    decoder.set_parameters([Parameter("model", value=str(wake_model))])
    bridge.wait_until("holding", "locked by a model with a wake gesture", decoders)


def test_a_real_decoder_unlocks_at_the_wearers_snap_and_the_band_coming_off_locks_again(
    graph_command, observer, start, tmp_path
):
    train("intent", [gestures(), snaps()]).save(tmp_path / "wake.model")
    band_off = gestures([0], length=2500, gain=0.01)
    write_recording(end_to_end(gestures([1]), snaps(1, seed=200), gestures([1]), band_off), tmp_path / "day.csv")
    moving = load_model(tmp_path / "wake.model").outputs
    keys = "motions: {" + ", ".join(f"'{name}': {{pan: 1}}" for name in moving if name != "rest") + "}"
    robot, bridge, wakes = robot_file(tmp_path, table_arm(), keys), Bridge(observer), observer.collect(topics.WAKE)
    graph = start(graph_command("hand", "intent_model:=wake.model", "recording:=day.csv", f"robot:={robot}", PATIENT))
    observer.wait_for(lambda: graph.has_ended)
    (snap_s,) = (stamp_s(wake) for wake in wakes if wake.recognised)
    assert min(stamp_s(state) for state in bridge.joint_states if state.position[0]) > snap_s
    reasons = [status.reason for status in bridge.statuses if stamp_s(status) > snap_s + 1]
    assert any(reason.startswith("locked since the") and "stopped arriving" not in reason for reason in reasons)
