"""How closely each shipped arm tracks reachable paths, what its inverse kinematics costs beside ikpy's,
and what a whole tick costs with obstacles.

usage: kinematics.py [SECONDS_PER_PATH]
"""

import itertools
import statistics
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import ikpy.chain
import numpy as np

from emg_core.arrays import Floats
from servo_bridge.arm_follower import follow
from servo_bridge.commands import Instant
from servo_bridge.controller import Controller
from servo_bridge.inputs.trajectory import CartesianCommand, TrajectorySource
from servo_bridge.inverse_kinematics import Solver
from servo_bridge.parameters import BridgeSettings
from servo_bridge.robot import Robot, load_robot

ROBOTS = Path(__file__).parents[1] / "config/robots"
TIPS = {"nao_right_arm": "r_gripper", "nao_left_arm": "l_gripper", "seven_joint_arm": "tool"}
SETTINGS = BridgeSettings(scale=1.0, offset=(0.0, 0.0, 0.0))
TICK_S = 1 / SETTINGS.rate_hz
ESTIMATE_S = 0.032
SETTLING_S = 2.0
PATHS = 10


def reachable_path(robot: Robot, seed: int) -> Callable[[float], Floats]:
    """Where the tip goes when each joint swings by 0.3 rad near home, at 0.1 to 0.4 Hz."""
    chain, random = robot.chain, np.random.default_rng(seed)
    middle = np.clip(robot.home[: len(chain.joints)], chain.lower + 0.45, chain.upper - 0.45)
    rates, phases = 2 * np.pi * random.uniform([[0.1], [0]], [[0.4], [1]], (2, len(middle)))
    return lambda time_s: chain.position(middle + 0.3 * np.sin(rates * time_s + phases))


def tracking_errors_mm(robot: Robot, path: Callable[[float], Floats], seconds: float) -> Floats:
    """Through the whole controller with its limits: from the bridge's target, and from the true path, per tick."""
    controller, unmeasured = Controller(robot, SETTINGS), np.full(len(robot.joints), np.nan)
    controller.enable(robot.limits(SETTINGS), unmeasured)
    source, errors = controller.source(TrajectorySource), []
    for now_s in np.arange(0, SETTLING_S + seconds, TICK_S):
        then_s = now_s // ESTIMATE_S * ESTIMATE_S
        velocity = (path(then_s + 1e-5) - path(then_s - 1e-5)) / 2e-5
        source.command = CartesianCommand(round(then_s * 1e9), then_s, "subject", path(then_s), velocity)
        controller.tick(Instant(round(now_s * 1e9), now_s), unmeasured)
        if now_s > SETTLING_S:
            tip = robot.chain.position(controller.limiter.positions)
            errors.append([np.linalg.norm(tip - source.target), np.linalg.norm(tip - path(now_s))])
    return 1e3 * np.array(errors)


def costs_us(robot: Robot, name: str, path: Callable[[float], Floats], seconds: float) -> list[float]:
    """Median times of one step, of a tick's steps, and of an ikpy solve. Each starts from its last solution."""
    chain = robot.chain
    elements = [robot.base, *(n for j in robot.urdf.path(robot.base, TIPS[name])[1] for n in (j.name, j.child))]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        peer = ikpy.chain.Chain.from_urdf_file(str(ROBOTS / f"{name}.urdf"), base_elements=elements)
    peer.active_links_mask = np.array([link.joint_type != "fixed" for link in peer.links])
    ours, theirs = robot.home[: len(chain.joints)].tolist(), np.zeros(len(peer.links))
    theirs[peer.active_links_mask] = np.clip(ours, chain.lower + 1e-6, chain.upper - 1e-6)
    solver = Solver(chain, ours, chain.lower.tolist(), chain.upper.tolist())
    targets = [path(time_s).tolist() for time_s in np.arange(0, seconds, TICK_S)]

    def timed(call: Callable[..., object], *arguments: object, **options: object) -> tuple[float, object]:
        start_s = time.perf_counter()
        result = call(*arguments, **options)
        return 1e6 * (time.perf_counter() - start_s), result

    steps, ticks, solves = [], [], []
    # Taking turns by the second, so that a change of load meets both.
    for first in range(1, len(targets), 60):
        turn = range(first, min(first + 60, len(targets)))
        for index in turn:
            steps.append(timed(solver.step, ours, targets[index], pull=0.03)[0])
            took_us, (_, ours) = timed(follow, solver, ours, targets[index - 1], targets[index], TICK_S)
            ticks.append(took_us)
        for index in turn:
            took_us, theirs = timed(peer.inverse_kinematics, targets[index], initial_position=theirs)
            solves.append(took_us)
    assert np.linalg.norm(peer.forward_kinematics(theirs)[:3, 3] - chain.position(np.array(ours))) < 1e-3
    return [statistics.median(times) for times in (steps, ticks, solves)]


def tick_costs_us(seconds: float) -> dict[str, Floats]:
    """Time the controller's ticks for the seven-joint arm, which follows a path that dips into the table."""
    bare = "urdf: {}\ntip: tool\nhome: {{shoulder_pitch: 1.15, elbow_flexion: 1.3, wrist_pitch: 0.75}}\n"
    table = "keep_out:\n  table: {at: [0.45, -0.13, -0.1], box: [0.4, 0.5, 0.04]}\n"
    table += "  head: {at: [0.2, 0.2, 0.5], radius: 0.15}\n"
    cases = {
        "nothing": "self_collision: false",
        "itself, a table and a head": table,
        "the same, and its orientation held": table + "orientation: fixed",
    }
    controllers, times_us = {}, {name: [] for name in cases}
    with tempfile.TemporaryDirectory() as folder:
        for name, keys in cases.items():
            (file := Path(folder, "arm.yaml")).write_text(bare.format(ROBOTS.resolve() / "seven_joint_arm.urdf") + keys)
            robot = load_robot(file)
            controllers[name], unmeasured = Controller(robot, SETTINGS), np.full(len(robot.joints), np.nan)
            controllers[name].enable(robot.limits(SETTINGS), unmeasured)
    # Taking turns by the second, so that a change of load meets all.
    for second, (name, controller) in itertools.product(range(round(seconds)), controllers.items()):
        for now_s in second + np.arange(0, 1, TICK_S):
            position = np.array([0.42, -0.13 + 0.15 * np.sin(2 * now_s), 0.02 + 0.15 * np.cos(2 * now_s)])
            command = CartesianCommand(round(now_s * 1e9), now_s, "subject", position, np.zeros(3))
            controller.source(TrajectorySource).command, start_s = command, time.thread_time()
            controller.tick(Instant(round(now_s * 1e9), now_s), unmeasured)
            times_us[name].append(1e6 * (time.thread_time() - start_s))
    return {name: np.percentile(times, [50, 95]) for name, times in times_us.items()}


def main() -> None:
    seconds = float(sys.argv[1]) if sys.argv[1:] else 10.0
    print("| arm | from the target, RMS and worst | from the true path | one step | one tick | ikpy solve |")
    print("|---|---|---|---|---|---|")
    for name in TIPS:
        robot = load_robot(ROBOTS / f"{name}.yaml")
        errors = np.vstack([tracking_errors_mm(robot, reachable_path(robot, seed), seconds) for seed in range(PATHS)])
        tracking = " | ".join(f"{np.sqrt(np.mean(column**2)):.3f}, {column.max():.3f} mm" for column in errors.T)
        *ours_us, peer_us = costs_us(robot, name, reachable_path(robot, 0), seconds)
        costs = " | ".join(f"{time_us:.0f} µs ({peer_us / time_us:.0f}×)" for time_us in ours_us)
        print(f"| `{name}` | {tracking} | {costs} | {peer_us / 1e3:.1f} ms |")
    print("\n| kept clear of | median tick | 95th percentile |\n|---|---|---|")
    ticks_us = tick_costs_us(seconds)
    for name, (median_us, slow_us) in ticks_us.items():
        print(f"| {name} | {median_us:.0f} µs ({median_us / ticks_us['nothing'][0]:.1f}×) | {slow_us:.0f} µs |")


if __name__ == "__main__":
    main()
