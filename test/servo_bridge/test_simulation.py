"""The shipped robots under gravity, and decoded EMG that picks up a cube."""

import numpy as np
import pytest

from emg_sim.subject import simulate
from myograph.api import decode, load_model
from servo_bridge.inputs.intent import IntentCommand
from servo_bridge.inputs.trajectory import CartesianCommand
from servo_bridge.robot import load_robot
from servo_bridge.simulation import Simulation
from support.paths import ROBOTS
from support.rig import Rig

pytest.importorskip("mujoco")


@pytest.mark.parametrize("file", sorted(ROBOTS.glob("*.yaml")), ids=lambda path: path.stem)
def test_a_shipped_robot_carries_its_weight_and_follows_its_targets(file):
    robot = load_robot(file)
    simulation, goal = Simulation(robot), np.array([0.6 * joint.upper + 0.4 * joint.lower for joint in robot.joints])
    goal = robot.home + 0.2 * (goal - robot.home)
    simulation.set_targets(goal)
    simulation.advance(500)
    assert (np.abs(simulation.positions - goal) < 0.02 * robot.spans).all()
    assert simulation.data.qfrc_bias.any()


def test_decoded_emg_reaches_the_cube_grips_it_and_lifts_it(models):
    subject = simulate("reaches", 5, 19.6)  # one reach to each of the four targets
    classes, path = (list(decode(load_model(models[kind]), subject)) for kind in ("intent", "trajectory"))
    rig = Rig("cube_on_table", trajectory_model=str(models["trajectory"]))
    simulation, heights, touches = Simulation(rig.robot), [], set()
    times_s = np.arange(0.5, 19.5, 0.02)
    newest = (np.searchsorted([row["time"] for row in rows], times_s) - 1 for rows in (classes, path))
    for decision, estimate in ((classes[a], path[b]) for a, b in zip(*newest, strict=True)):
        state = (np.array([estimate[prefix + axis] for axis in "xyz"]) for prefix in ("", "v"))
        gesture = IntentCommand(0, 0, decision["class"], (), decision["speed"], not decision["reason"])
        rig.measured = simulation.positions
        simulation.set_targets(rig.run(1, CartesianCommand(0, 0, "subject", *state), gesture)[0])
        simulation.advance(10)
        heights.append(simulation.object_poses[0, 2] + 0.06)
        bodies = simulation.model.geom_bodyid[simulation.data.contact.geom]
        touches |= {frozenset(simulation.model.body(body).name for body in pair) for pair in bodies}
    assert 0.02 * np.count_nonzero(np.array(heights) > 0.04) > 0.4  # seconds for which it was held up
    assert touches == {frozenset({"objects/cube", its}) for its in ("world", "links/left_finger", "links/right_finger")}
