"""This package's node and its parameters."""

from dataclasses import dataclass

from emg_core.errors import MyographError
from emg_core.node_settings import NodeSettings
from emg_core.ros.process import NodeKind
from emg_core.settings import setting


@dataclass(frozen=True)
class BridgeSettings(NodeSettings):
    robot: str = setting("", "The robot file (YAML).", is_path=True)
    trajectory_model: str = setting(
        "", "The model whose range of motion is mapped into the robot's reach.", is_path=True
    )
    backend: str = setting("joint_states", "Where joint targets go.", choices=("joint_states",))
    device: str = setting("", "The back end's device, for one that has any.")
    rate_hz: float = setting(50.0, "Joint targets per second.", 10, 1000)
    timeout_s: float = setting(
        0.2, "Input older than this, by its stamp or its arrival, makes the robot hold.", 0.01, 5
    )
    speed_share: float = setting(0.5, "Share of each joint's URDF speed limit that may be used.", 0.001, 1)
    gain: float = setting(1.0, "Scales the speed of the joints that classes move.", 0, 1, live=True)
    top_acceleration: float = setting(20.0, "Acceleration limit of every joint, in rad/s² or m/s².", 0.01, 1e4)
    ramp_s: float = setting(0.5, "After a hold or a stop, the speed limit rises from zero over this time.", 0.01, 60)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.device:
            raise MyographError(f"the back end {self.backend} has no device; leave device:= out")


SERVO_BRIDGE = NodeKind("servo_bridge", "servo_bridge.node:BridgeNode", BridgeSettings)
