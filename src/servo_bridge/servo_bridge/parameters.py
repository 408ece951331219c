"""This package's node and its parameters."""

from dataclasses import dataclass

from emg_core.errors import MyographError
from emg_core.node_settings import NodeSettings
from emg_core.ros.process import NodeKind
from emg_core.settings import Settings, setting

# Each is a module in backends/.
BACKENDS = ("joint_states", "ros2_control", "nao", "maestro", "dynamixel", "nxtservo", "twist", "mujoco")


@dataclass(frozen=True)
class RobotChoice(Settings):
    """The parameters that choose a robot, which the bridge and the console share."""

    robot: str = setting("", "The robot file (YAML), a URDF or xacro file, or robot_description.", is_path=True)
    robot_args: tuple[str, ...] = setting((), "The arguments of a xacro file, each as NAME=VALUE.")
    base: str = setting("", "The link that targets are given in, in place of the robot file's.")
    tip: str = setting("", "The link that follows the trajectory, in place of the robot file's.")


@dataclass(frozen=True)
class BridgeSettings(RobotChoice, NodeSettings):
    """The parameters of the node `servo_bridge`."""

    backend: str = setting("joint_states", "Where joint targets go.", choices=BACKENDS)
    device: str = setting("", "The back end's serial port, controller or topic.")
    relay: bool = setting(False, "Let ros2_control send to whatever listens to the topic in device, without checks.")
    baud_rate: int = setting(57600, "Bits per second on the serial port.", 300, 4_500_000)
    nxt_port: int = setting(1, "The sensor port of the NXT brick that the NXTServo is on.", 1, 4)
    device_timeout_s: float = setting(0.5, "A device that is silent for this long stops the bridge.", 0.05, 2.5)
    rate_hz: float = setting(
        60.0, "Joint targets per second; up to 2.5 times as many while they keep step with a decoder.", 10, 1000
    )

    timeout_s: float = setting(
        0.2, "Input older than this, by its stamp or its arrival, makes the robot hold.", 0.01, 5
    )
    top_uncertainty: float = setting(
        0.3, "The robot holds while the position's deviation exceeds this share of the person's range.", 0.001, 1e6
    )
    speed_share: float = setting(0.5, "Share of each joint's URDF speed limit that may be used.", 0.001, 1)
    gain: float = setting(1.0, "Scales the speed of the joints that classes or efforts move.", 0, 1, live=True)
    top_acceleration: float = setting(20.0, "Acceleration limit of every joint, in rad/s² or m/s².", 0.01, 1e4)
    top_lead: float = setting(0.25, "Share of its range by which a target may run ahead of a measured joint.", 0.001, 2)
    ramp_s: float = setting(0.5, "After a hold or a stop, the speed limit rises from zero over this time.", 0.01, 60)
    idle_lock_s: float = setting(
        60.0, "With a wake gesture, the robot locks after this long without use; 0 never.", 0, 1e6, live=True
    )
    wake_gesture: str = setting(
        "auto",
        "Whether the first intent model has a wake gesture; a graph sets it from intent_model.",
        choices=("auto", "known", "none"),
    )

    trajectory_model: str = setting(
        "", "The model whose range of motion is mapped into the robot's reach.", is_path=True, live=True
    )
    scale: float = setting(0.0, "Metres of the robot per unit of the person; 0 takes the largest that fits.", 0, 1e6)
    offset: tuple[float, ...] = setting(
        (), "Where the person's origin lies in the base frame, as x,y,z; automatic if empty.", -1e3, 1e3
    )
    mirror: tuple[str, ...] = setting((), "The person's axes that are reversed.", choices=("x", "y", "z"))

    drives: tuple[str, ...] = setting((), "Joints that follow effort, each as JOINT=MUSCLE or JOINT=MUSCLE/OPPOSING.")
    pair_control: str = setting("speed", "What an opposing pair sets of its joint.", choices=("speed", "position"))
    least_effort: float = setting(0.05, "Effort up to this fraction of MVC counts as none.", 0, 1, live=True)
    full_effort: float = setting(0.5, "This fraction of MVC gives a joint's full range or speed.", 0.01, 2, live=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.full_effort <= self.least_effort:
            raise MyographError(f"full_effort must be above least_effort, which is {self.least_effort:g}")
        if len(self.offset) not in (0, 3):
            raise MyographError("offset needs three numbers, as in 0.1,0,0.2")
        if self.offset and not self.scale:
            raise MyographError("an offset only fits one scale; set scale too")


SERVO_BRIDGE = NodeKind("servo_bridge", "servo_bridge.node:BridgeNode", BridgeSettings)
