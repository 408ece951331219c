"""Two hosts. test_hosts.py runs this in a network namespace of its own, which is the robot's host."""

import shutil
import time

import numpy as np
import pytest
from std_srvs.srv import Trigger

from emg_core import topics
from support.bridge import Bridge
from support.graphs import Observer, diagnostics_by_node, figures_of, myograph, stamp_s
from support.hosts import ROBOT_ADDRESS, WEARER_ADDRESS, Hosts

ON_THE_ROBOT = "only:=trajectory_features,trajectory_kalman,servo_bridge"


@pytest.fixture
def hosts():
    made = Hosts()
    yield made
    made.close()


@pytest.fixture
def observer(domain, hosts):
    """It sees only the robot's host."""
    watching = Observer(domain)
    yield watching
    watching.close()


@pytest.fixture
def start_arm(hosts, models, start):
    """As docs/hosts.md says."""

    def both(*arguments, before_source=()):
        shared = "run", "arm", "discovery:=inherit", "rviz:=false", *arguments
        model = f"trajectory_model:={models['trajectory']}"
        robot = start(["env", f"ROS_STATIC_PEERS={WEARER_ADDRESS}", *myograph(*shared, model, ON_THE_ROBOT)])
        peer = f"ROS_STATIC_PEERS={ROBOT_ADDRESS}"
        start([*hosts.on_wearer, "env", peer, *before_source, *myograph(*shared, "only:=emg_acquisition")])
        return robot

    return both


def test_the_arm_follows_through_loss_holds_in_a_partition_and_resumes(hosts, start_arm, observer):
    bridge, states, diagnostics = Bridge(observer), observer.collect(topics.STATE), observer.collect(topics.DIAGNOSTICS)
    statuses, joints = observer.collect(topics.BRIDGE_STATUS), observer.collect(topics.JOINT_STATES)
    start_arm()
    bridge.wait_until("moving")

    hosts.lose(5)
    first_status = len(statuses)
    lossy = observer.wait_for_more(states, 240)
    seen, lost = hosts.packets()
    assert 0.02 < lost / seen < 0.09
    assert np.diff([stamp_s(state) for state in lossy]) == pytest.approx(0.025, abs=0.002)
    assert figures_of(diagnostics, "trajectory_features")["lost_samples"] == 0
    assert np.mean([status.state == "moving" for status in statuses[first_status:]]) > 0.9

    hosts.lose(100)
    bridge.wait_until("holding")
    held = observer.wait_for_more(joints, 180)[5:]
    assert np.ptp([message.position for message in held], axis=0).max() == 0
    targets, healed_s = observer.collect(topics.TARGET), time.time()
    hosts.lose(0)
    bridge.wait_until("moving")
    assert min(map(stamp_s, observer.wait_for_more(targets, 20))) > healed_s - 0.2
    assert min(map(stamp_s, targets)) > healed_s - 0.2


def ahead_by(offset_s):
    if not shutil.which("faketime"):
        pytest.skip("needs faketime")
    return (
        "env",
        "FAKETIME_DONT_FAKE_MONOTONIC=1",
        "FAKETIME_FORCE_MONOTONIC_FIX=0",
        "faketime",
        "-m",
        "-f",
        f"{offset_s:+}",
    )


@pytest.mark.parametrize("offset_s", [1.0, -1.0])
def test_a_clock_offset_is_reported_and_makes_nothing_fresh(offset_s, hosts, start_arm, observer):
    statuses, diagnostics = observer.collect(topics.BRIDGE_STATUS), observer.collect(topics.DIAGNOSTICS)
    states = observer.collect(topics.STATE)
    start_arm(before_source=ahead_by(offset_s))
    observer.wait_for(lambda: "clock_error_ms" in figures_of(diagnostics, "servo_bridge"))
    figures = figures_of(diagnostics, "servo_bridge")
    assert abs(figures["clock_offset_ms"] - 1e3 * offset_s) <= figures["clock_error_ms"] + 1
    side = "ahead of" if offset_s > 0 else "behind"
    assert f"s {side} this host's" in diagnostics_by_node(diagnostics)["servo_bridge"].message

    # Samples that wait out a partition as long as the offset arrive with stamps that look just right.
    hosts.lose(100)
    observer.wait_for_more(statuses, 13)
    hosts.lose(0)
    observer.wait_for_more(states, 100)
    assert "moving" not in {status.state for status in statuses}


def test_two_arms_run_side_by_side(start_arm, observer):
    arms = {}
    for seed, name in enumerate(("left", "right")):
        start_arm(f"namespace:={name}", f"robot:=nao_{name}_arm", f"emg_acquisition.seed:={seed}")
        arms[name] = [observer.collect(topic, f"/{name}/") for topic in (topics.BRIDGE_STATUS, topics.JOINT_STATES)]

    def state(name):
        return arms[name][0] and arms[name][0][-1].state

    observer.wait_for(lambda: state("left") == state("right") == "moving")
    assert [{message.name[0][0] for message in joints} for _, joints in arms.values()] == [{"L"}, {"R"}]
    observer.call(Trigger, "/left/servo_bridge/stop")
    observer.wait_for(lambda: state("left") == "stopped")
    right, left = (arms[name][1] for name in ("right", "left"))
    first_right, first_left = len(right), len(left) + 3
    observer.wait_for(lambda: np.ptp([message.position for message in right[first_right - 1 :]], axis=0).max() > 0.2)
    observer.wait_for(lambda: len(left) > first_left + 1)
    assert np.ptp([message.position for message in left[first_left:]], axis=0).max() == 0
