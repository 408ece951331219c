"""Nothing moves on doubt. The test plays the part of an outside player."""

import signal
import time
from dataclasses import replace

import numpy as np
import pytest
from emg_msgs.msg import EmgBlock, FeatureVector
from nav_msgs.msg import Odometry
from rclpy.serialization import deserialize_message
from rosbags.rosbag2 import Reader
from rosgraph_msgs.msg import Clock
from std_srvs.srv import SetBool, Trigger

from emg_core import topics
from emg_core.block_messages import block_fields
from emg_core.recording import split_blocks
from emg_core.ros.messages import float_array, header
from emg_sim.subject import simulate
from myograph.api import write_recording
from servo_bridge.robot import load_robot
from support.bridge import Bridge
from support.graphs import diagnostics_by_node, myograph, stamp_s
from support.paths import ROBOTS


class LivePlayer:
    """Publishes the simulated subject in real time, through a change that a test can swap."""

    def __init__(self, observer):
        self.change = lambda block: block
        self._publisher = observer.publisher(topics.RAW)
        self._blocks = enumerate(split_blocks(simulate("reaches", 3), 20))
        self._due_s = 0.0

    def __call__(self):
        if time.monotonic() >= self._due_s:
            self._due_s = time.monotonic() + 0.015
            sequence, block = next(self._blocks)
            fields = block_fields(self.change(block), sequence)
            fields["samples"] = float_array(fields["samples"])
            self._publisher.publish(EmgBlock(header=header(time.time_ns()), **fields))


def test_the_arm_holds_on_bad_input_and_resumes(arm_models, observer, start):
    bridge, play = Bridge(observer), LivePlayer(observer)
    health, diagnostics = observer.collect(topics.HEALTH), observer.collect(topics.DIAGNOSTICS)
    graph = start(myograph("run", "arm", "source:=topic", *arm_models))
    bridge.wait_until("moving", meanwhile=play)

    def with_nan(block):
        return replace(block, samples=np.where(np.arange(14) >= 4, np.nan, block.samples))

    def at_another_rate(block):
        return replace(block, layout=replace(block.layout, rate_hz=2000.0))

    def refusal():
        status = diagnostics_by_node(diagnostics).get("intent_features")
        return status and status.level == status.ERROR and "for 1000 Hz, but the stream is at 2000 Hz" in status.message

    def electrode_fault():
        return health and health[-1].states[4] == "excluded" and health[-1].faults[4] == "non_finite"

    for change, is_reported in ((with_nan, electrode_fault), (at_another_rate, refusal)):
        observer.wait_for(lambda: not bridge.is_still(play))
        play.change = change
        observer.wait_for(is_reported, play)
        bridge.wait_until("holding", meanwhile=play)
        assert bridge.is_still(play)
        play.change = lambda block: block
        bridge.wait_until("moving", meanwhile=play)

    bridge.wait_until("holding", "stopped arriving")
    assert bridge.is_still()
    assert np.isfinite([message.position for message in bridge.joint_states]).all()
    assert "refit sim_biceps (non_finite)" in graph.output
    assert not graph.has_ended


def test_the_arm_holds_when_any_upstream_node_freezes_or_dies_in_mid_motion(arm_models, observer, start):
    def start_node(name):
        return start(myograph("run", "arm", f"only:={name}", *arm_models))

    def speed():
        return max(map(abs, bridge.joint_states[-1].velocity)) if bridge.joint_states else 0

    bridge, inputs = Bridge(observer), [observer.collect(topics.INTENT), observer.collect(topics.STATE)]
    names = ("emg_acquisition", "intent_features", "intent_decoder", "trajectory_features", "trajectory_kalman")
    nodes = {name: start_node(name) for name in (*names, "servo_bridge")}
    for name, number in [(name, number) for name in names for number in (signal.SIGSTOP, signal.SIGKILL)]:
        for messages in inputs:
            observer.wait_for_more(messages, 10)
        observer.wait_for(lambda: speed() > 0.1)
        nodes[name].signal_group(number)
        struck_s = time.time()
        bridge.wait_until("holding")
        observer.wait_for(lambda after_s=struck_s + 0.3: stamp_s(bridge.joint_states[-1]) > after_s)
        assert bridge.is_still()
        # By the bridge's own stamps, so a busy machine does not matter.
        assert not any(any(m.velocity) for m in bridge.joint_states if stamp_s(m) > struck_s + 0.25), (name, number)
        if number == signal.SIGSTOP:
            nodes[name].signal_group(signal.SIGCONT)
        elif name != names[-1]:
            nodes[name] = start_node(name)


def test_a_target_that_is_not_finite_is_an_error_and_a_bare_urdf_follows_a_sound_one(observer, start):
    def send():
        state.header = header(time.time_ns(), "subject")
        publisher.publish(state)

    bridge, publisher, state = Bridge(observer), observer.publisher(topics.STATE), Odometry()
    by_hand = ["servo_bridge.scale:=0.5", "servo_bridge.offset:=0.3,0,0", "servo_bridge.mirror:=y"]
    urdf = ROBOTS / "seven_joint_arm.urdf"
    graph = start(myograph("run", "arm", "source:=topic", f"robot:={urdf}", "base:=stand", "tip:=tool", *by_hand))
    state.pose.pose.position.x, state.pose.pose.position.y, state.pose.pose.position.z = 0.1, 0.4, 0.3
    chain = load_robot(urdf, tip="tool").chain
    bridge.wait_until("moving", meanwhile=send)
    observer.wait_for(
        lambda: np.allclose(chain.position(np.array(bridge.joint_states[-1].position)), [0.35, -0.2, 0.15], atol=1e-4),
        send,
    )
    state.pose.pose.position.x, state.pose.pose.position.y = float("nan"), 0.0
    bridge.wait_for_error("end_effector/state is not finite", send)
    assert bridge.is_still(send)
    assert "holding: end_effector/state is not finite" in graph.output


def test_stop_freezes_the_arm_until_it_is_enabled(arm_models, observer, start):
    bridge = Bridge(observer)
    start(myograph("run", "arm", *arm_models))
    observer.wait_for(lambda: not bridge.is_still())
    assert observer.call(Trigger, "servo_bridge/stop").success
    bridge.wait_until("stopped")
    assert bridge.is_still()
    assert observer.call(SetBool, "servo_bridge/enable", data=True).success
    observer.wait_for(lambda: not bridge.is_still())


@pytest.mark.parametrize("use_sim_time", [True, False])
def test_an_old_bag_moves_the_arm_only_on_its_own_clock(
    use_sim_time, graph_command, arm_models, observer, start, tmp_path
):
    write_recording(replace(simulate("reaches", 4, 60), axes=()), tmp_path / "bag")
    with Reader(tmp_path / "bag") as reader:
        raw = [connection for connection in reader.connections if connection.topic == "/emg/raw"]
        blocks = iter([deserialize_message(bytes(data), EmgBlock) for *_, data in reader.messages(raw)])
    bridge, intents = Bridge(observer), observer.collect(topics.INTENT)
    publisher, clock = observer.publisher(topics.RAW), observer.node.create_publisher(Clock, "/clock", 10)
    start(graph_command("arm", "source:=topic", f"use_sim_time:={use_sim_time}", *arm_models))
    observer.wait_for(lambda: bridge.statuses and publisher.get_subscription_count() == 2)

    def play():
        block = next(blocks)
        block.header.stamp.sec -= 86400
        clock.publish(Clock(clock=block.header.stamp))
        publisher.publish(block)

    timer = observer.node.create_timer(0.02, play)
    observer.wait_for(lambda: intents)
    if not use_sim_time:
        bridge.wait_until("holding", "use_sim_time:=true")
        assert bridge.is_still()
        return
    observer.wait_for(lambda: not bridge.is_still())
    assert stamp_s(bridge.joint_states[-1]) < time.time() - 80000
    timer.cancel()  # a paused player stops the clock too
    bridge.wait_until("holding", "stopped arriving")
    assert bridge.is_still()


def test_a_decoder_refuses_features_made_for_another_model(models, observer, start):
    publisher, intents = observer.publisher(topics.FEATURES["intent"]), observer.collect(topics.INTENT)
    node = start(myograph("run", "arm", f"intent_model:={models['intent']}", "only:=intent_decoder"))
    foreign = FeatureVector(settings_id="other", values=[1.0] * 56, levels=[1.0] * 14)
    observer.wait_for(lambda: "the settings 'other'" in node.output, lambda: publisher.publish(foreign))
    assert not intents
