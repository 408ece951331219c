"""EMG moves the robot, as a subscriber in another process sees it."""

import numpy as np
import pytest

from emg_core import topics
from myograph.api import decode, load_model, open_recording
from servo_bridge.robot import load_robot
from support.graphs import diagnostics_by_node, myograph, stamp_s
from support.paths import ROBOTS

NAO = load_robot(ROBOTS / "nao_right_arm.yaml")


def travel_inside_limits(robot, joint_states):
    """How far each joint went, once its positions, speeds and rate are found in order."""
    assert all(list(message.name) == robot.joint_names for message in joint_states)
    positions = np.array([message.position for message in joint_states])
    lower, upper, top_speeds = np.array([(j.lower, j.upper, j.top_speed) for j in robot.joints]).T
    assert ((lower <= positions) & (positions <= upper)).all()
    assert (np.abs([message.velocity for message in joint_states]) <= top_speeds).all()
    assert np.median(np.diff([stamp_s(message) for message in joint_states])) < 1 / 30
    return dict(zip(robot.joint_names, np.ptp(positions, axis=0), strict=True))


def test_real_emg_moves_the_nao_arm(real_data, graph_command, cli, observer, start, tmp_path):
    cli("train", "trajectory", real_data / "shoulder/p01/train.csv.gz", "-o", tmp_path / "reach.model")
    joint_states, states = observer.collect(topics.JOINT_STATES), observer.collect(topics.STATE)
    recording = real_data / "shoulder/p01/test.csv.gz"
    start(graph_command("arm", "source:=file", f"recording:={recording}", "trajectory_model:=reach.model"))
    observer.wait_for(lambda: len(states) > 100)
    travel = travel_inside_limits(NAO, joint_states)
    assert max(travel.values()) > 0.3
    assert travel["RHand"] == 0


def test_the_graph_decides_as_decode_does(graph_command, arm_models, models, reach_table, observer, start):
    intents, states = observer.collect(topics.INTENT), observer.collect(topics.STATE)
    joint_states, targets = observer.collect(topics.JOINT_STATES), observer.collect(topics.TARGET)
    blocks, diagnostics = observer.collect(topics.RAW), observer.collect(topics.DIAGNOSTICS)
    others = [observer.collect(t) for t in (topics.PATH, topics.HEALTH, topics.BRIDGE_LABEL, *topics.FEATURES.values())]
    graph = start(graph_command("arm", f"recording:={reach_table}", "emg_acquisition.block_s:=0.007", *arm_models))
    classes, path = (list(decode(load_model(models[k]), open_recording(reach_table))) for k in ("intent", "trajectory"))
    observer.wait_for(lambda: graph.has_ended and len(intents) == len(classes) and len(states) == len(path))
    assert graph.wait() == 0

    live_classes = [(m.motion_class, m.raw_class, m.confidence, m.speed) for m in intents]
    assert live_classes == [(row["class"], row["raw_class"], row["confidence"], row["speed"]) for row in classes]
    assert [(m.pose.pose.position.y, m.twist.twist.linear.z) for m in states] == [(r["y"], r["vz"]) for r in path]
    assert {(m.header.frame_id, m.pose.covariance[0] > 0, m.twist.covariance[7] > 0) for m in states} == {
        ("subject", True, True)
    }
    assert {m.header.frame_id for m in targets} == {"torso"}
    assert all(others)

    # Stamped as if acquired now, and each decision by its newest sample.
    assert stamp_s(blocks[-1]) - stamp_s(blocks[0]) == pytest.approx(3.5 - 0.007, abs=0.02)
    assert stamp_s(joint_states[0]) - 5 < stamp_s(blocks[0]) < stamp_s(joint_states[-1])
    first_sample_s = stamp_s(blocks[0]) - 0.006
    assert [stamp_s(m) - first_sample_s for m in intents] == pytest.approx([r["time"] for r in classes], abs=0.02)

    travel = travel_inside_limits(NAO, joint_states)
    assert travel.pop("RHand") > 0.8
    assert max(travel.values()) > 0.2
    tips = NAO.chain.position(np.array([message.position for message in joint_states]))
    last = targets[-1].pose.position
    assert np.linalg.norm(tips[-1] - [last.x, last.y, last.z]) < 0.02

    reports = diagnostics_by_node(diagnostics)
    assert set(reports) == {
        "emg_acquisition",
        "intent_features",
        "intent_decoder",
        "trajectory_features",
        "trajectory_kalman",
        "servo_bridge",
    }
    for report in reports.values():
        values = {pair.key: float(pair.value) for pair in report.values}
        assert set(values) >= {"rate_hz", "latency_median_ms", "latency_max_ms", "deadline_misses"}
        assert values["lost_samples"] == 0


def test_gestures_move_the_hand_in_a_namespace(graph_command, models, observer, start):
    joint_states, outside = observer.collect(topics.JOINT_STATES, "/left/"), observer.collect(topics.JOINT_STATES)
    blocks = observer.collect(topics.RAW, "/left/")
    graph = start(graph_command("hand", f"intent_model:={models['hand']}", "namespace:=left", "duration:=2"))
    observer.wait_for(lambda: graph.has_ended)
    assert graph.wait() == 0
    assert max(travel_inside_limits(load_robot(ROBOTS / "hand.yaml"), joint_states).values()) > 0.5
    assert all(block.simulated for block in blocks)
    assert "SIMULATED" in graph.output
    assert not outside


def test_the_demo_needs_nothing(observer, start):
    joint_states = observer.collect(topics.JOINT_STATES)
    demo = start(myograph("demo", "--headless", "--duration", "2.5"))
    observer.wait_for(lambda: demo.has_ended)
    assert demo.wait() == 0
    assert max(travel_inside_limits(NAO, joint_states).values()) > 0.2


def test_one_node_per_process_decides_the_same(models, reach_table, observer, start):
    intents, diagnostics = observer.collect(topics.INTENT), observer.collect(topics.DIAGNOSTICS)
    arguments = ["run", "arm", f"recording:={reach_table}", f"intent_model:={models['intent']}"]
    start(myograph(*arguments, "only:=intent_features", "intent_features.wait_for:=intent_decoder"))
    start(myograph(*arguments, "only:=[intent_decoder]"))
    observer.wait_for(lambda: "intent_decoder" in diagnostics_by_node(diagnostics))
    start(myograph(*arguments, "only:=emg_acquisition", "emg_acquisition.wait_for:=intent_features"))
    expected = [row["confidence"] for row in decode(load_model(models["intent"]), open_recording(reach_table))]
    observer.wait_for(lambda: len(intents) == len(expected))
    assert [message.confidence for message in intents] == expected
