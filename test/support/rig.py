"""The bridge's controller on a clock of the test's own."""

import copy
import functools
from dataclasses import replace

import numpy as np

from servo_bridge.commands import Instant
from servo_bridge.controller import Controller
from servo_bridge.inputs.effort import EffortSource
from servo_bridge.inputs.intent import IntentSource
from servo_bridge.inputs.jog import JogSource
from servo_bridge.inputs.trajectory import TrajectorySource
from servo_bridge.parameters import BridgeSettings
from servo_bridge.robot import load_robot
from support.paths import ROBOTS


@functools.cache
def _fresh(name, settings):
    robot = load_robot(
        ROBOTS / f"{name}.yaml" if isinstance(name, str) else name,
        tip=settings.tip,
        robot_args=settings.robot_args,
        drives=settings.drives,
    )
    return robot, Controller(robot, settings)


class Rig:
    def __init__(self, name="nao_right_arm", **settings):
        self.settings = BridgeSettings(rate_hz=50, **settings)
        self.robot, controller = _fresh(name, self.settings)
        shared = {id(its): its for its in (self.robot, self.robot.surroundings.clearance)}
        has_library_state = self.robot.settings.orientation != "free" or self.robot.settings.tool_motions
        self.controller = (
            Controller(self.robot, self.settings) if has_library_state else copy.deepcopy(controller, shared)
        )
        self.limits = self.robot.limits(self.settings)
        self.measured = np.full(len(self.robot.joints), np.nan)
        self.now_s = self.ros_s = 100.0
        self.clock_rate = None  # of a simulated ROS clock
        self.enable()
        self.run(1)

    def enable(self):
        self.controller.enable(self.limits, self.measured)

    def run(self, ticks, reach=None, gesture=None, jog=None, period_s=0.02, age_s=0.0, exertion=None):
        """Sends the commands anew on every tick, and returns the positions after each."""
        positions = []
        commands = {TrajectorySource: reach, IntentSource: gesture, JogSource: jog, EffortSource: exertion}
        for _ in range(ticks):
            self.now_s += period_s
            self.ros_s += period_s * (1 if self.clock_rate is None else self.clock_rate)
            timing = {"stamp_ns": round((self.ros_s - age_s) * 1e9), "arrival_s": self.now_s}
            for kind, command in commands.items():
                if command:
                    self.controller.source(kind).command = replace(command, **timing)
            now = Instant(round(self.ros_s * 1e9), self.now_s, is_simulated=self.clock_rate is not None)
            self.controller.tick(now, self.measured)
            positions.append(self.controller.limiter.positions)
        return np.array(positions)
