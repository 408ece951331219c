"""A stand-in for ros2_control's joint_trajectory_controller, which behaves as its Humble and Jazzy sources do."""

import time

import numpy as np
from scipy.interpolate import CubicHermiteSpline
from sensor_msgs.msg import JointState
from trajectory_msgs.msg import JointTrajectory

from emg_core import topics


class ControllerModel:
    """Its joints reach each command by the next cycle, but rest `sag` below it, as under a load."""

    def __init__(self, positions, distribution="humble", from_desired=False, sag=0.0, rate_hz=50):
        self.period_s = 1 / rate_hz
        self.commanded, self._commanded_speeds = np.array(positions, float), np.zeros(len(positions))
        self._is_jazzy, self._from_desired, self._sag = distribution == "jazzy", from_desired, sag
        self._new = self._knots = None

    @property
    def measured(self):
        return self.commanded - self._sag

    def receive(self, points):
        """Each point is its time from the start, positions and velocities. Only the newest trajectory is kept."""
        assert (np.diff([point[0] for point in points]) > 0).all()
        assert not np.any(points[-1][2])
        self._new = points

    def update(self, now_s):
        if self._new:
            # Jazzy dates its last command to the cycle before, and Humble to this one.
            before_s = now_s - self.period_s if self._is_jazzy and self._from_desired else now_s
            before = before_s, self.commanded if self._from_desired else self.measured, self._commanded_speeds
            knots = [(now_s + after_s, *rest) for after_s, *rest in self._new]
            self._new, self._knots = None, knots if knots[0][0] <= now_s else [before, *knots]
        if self._knots:
            # Jazzy commands the state of the next cycle.
            at_s = min(now_s + self._is_jazzy * self.period_s, self._knots[-1][0])
            spline = CubicHermiteSpline(*zip(*self._knots, strict=True))
            self.commanded, self._commanded_speeds = spline(at_s), spline(at_s, 1)


class ControllerNode:
    """Humble's controller at 50 Hz with its default parameters, and the broadcaster of the robot's `pose`."""

    def __init__(self, observer, pose, joints, sag):
        self.model, self.received = ControllerModel([pose[name] for name in joints], sag=sag), 0
        self._pose, self._joints, self._states = pose, joints, observer.publisher(topics.JOINT_STATES)
        node = observer.add_node("arm_controller")
        node.declare_parameters("", [("joints", joints), ("open_loop_control", False)])
        node.create_subscription(JointTrajectory, "~/joint_trajectory", self._receive, 10)
        node.create_timer(self.model.period_s, self._update)

    def _receive(self, message):
        assert (message.joint_names, message.header.stamp.sec) == (self._joints, 0)
        self.received += 1
        self.model.receive(
            [
                (p.time_from_start.sec + p.time_from_start.nanosec / 1e9, p.positions, p.velocities)
                for p in message.points
            ]
        )

    def _update(self):
        self.model.update(time.monotonic())
        pose = self._pose | dict(zip(self._joints, self.model.measured.tolist(), strict=True))
        self._states.publish(JointState(name=list(pose), position=list(pose.values())))
