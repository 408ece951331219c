"""No hardware, but physics: the robot has weight, and can touch and carry the objects of its robot file."""

from typing import Any

from emg_core import topics
from emg_core.arrays import Floats
from emg_core.errors import MyographError
from servo_bridge.backends._base import Backend
from servo_bridge.parameters import BridgeSettings
from servo_bridge.robot import Robot
from servo_bridge.simulation import STEP_S, Simulation

_SHOW_PERIOD_S = 0.04
# After a stall the simulation goes on from where it was.
_MOST_STEPS = 50


class Mujoco(Backend):
    """Keeps the simulation in step with the ROS clock, in the bridge's own thread."""

    needs_enable = False

    def open(self, node: Any) -> None:
        self._node, self._simulation = node, Simulation(self.robot)
        self._time_ns = node.now_ns()
        if self.robot.settings.objects:
            self._objects = node.output(topics.OBJECTS)
            node.every(_SHOW_PERIOD_S, self._show_objects)

    def measured(self) -> Floats:
        now_ns = self._node.now_ns()
        steps, rest_ns = divmod(now_ns - self._time_ns, round(1e9 * STEP_S))
        self._time_ns = now_ns - rest_ns
        if steps > 0:
            self._simulation.advance(min(steps, _MOST_STEPS))
        return self._simulation.positions

    def send(self, positions: Floats, velocities: Floats) -> None:
        self._simulation.set_targets(positions)

    def _show_objects(self) -> None:
        from visualization_msgs.msg import Marker, MarkerArray

        from emg_core.ros.messages import header

        markers, things = [], self.robot.settings.objects.items()
        for (name, thing), pose in zip(things, self._simulation.object_poses.tolist(), strict=True):
            marker = Marker(
                header=header(0, self.robot.base), ns=name, type=Marker.CUBE if thing.box else Marker.SPHERE
            )
            at, turn, colour = marker.pose.position, marker.pose.orientation, marker.color
            at.x, at.y, at.z, turn.w, turn.x, turn.y, turn.z = pose
            marker.scale.x, marker.scale.y, marker.scale.z = thing.box or [2 * thing.radius] * 3
            colour.r, colour.g, colour.b, colour.a = thing.RGBA
            markers.append(marker)
        self._objects.publish(MarkerArray(markers=markers))


def prepare(robot: Robot, settings: BridgeSettings) -> Backend:
    """Make the back end, and refuse a `device`, which suggests that another one was meant."""
    if settings.device:
        raise MyographError("the back end mujoco has no device; change backend:=, or leave device:= out")
    return Mujoco(robot, settings)
