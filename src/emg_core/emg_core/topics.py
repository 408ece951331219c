"""Declares the graph's topics. Their names are relative, so a namespace gives a second arm."""

import importlib
from dataclasses import dataclass
from typing import Any

SUBJECT_FRAME = "subject"

# Eight seconds of blocks or more: a consumer that stalls for less loses nothing.
_DEEP = 1000
_SHALLOW = 100


@dataclass(frozen=True)
class Topic:
    """Names a topic, with its message type and the depth of its queue."""

    name: str
    type_name: str
    depth: int = _SHALLOW

    @property
    def message_type(self) -> Any:
        """Return the rclpy message class, which is imported on first use."""
        package, _, name = self.type_name.split("/")
        return getattr(importlib.import_module(f"{package}.msg"), name)


RAW = Topic("emg/raw", "emg_msgs/msg/EmgBlock", _DEEP)
ANNOTATION = Topic("emg/annotation", "emg_msgs/msg/Annotation", _DEEP)
CUE = Topic("emg/cue", "emg_msgs/msg/Cue")
REFERENCE = Topic("end_effector/reference", "geometry_msgs/msg/PoseStamped", _DEEP)
FEATURES = {
    kind: Topic(f"emg/features/{kind}", "emg_msgs/msg/FeatureVector", _DEEP) for kind in ("intent", "trajectory")
}
HEALTH = Topic("emg/health", "emg_msgs/msg/ChannelHealth")
HOLD = Topic("emg/hold", "emg_msgs/msg/Hold")
AMPLITUDE = Topic("emg/amplitude", "emg_msgs/msg/Amplitude", _DEEP)
INTENT = Topic("intent", "emg_msgs/msg/MotionClass")
WAKE = Topic("intent/wake", "emg_msgs/msg/Wake")
GAIT_PHASE = Topic("gait/phase", "emg_msgs/msg/GaitPhase")
STATE = Topic("end_effector/state", "nav_msgs/msg/Odometry")
TARGET = Topic("end_effector/target", "geometry_msgs/msg/PoseStamped")
PATH = Topic("end_effector/path", "nav_msgs/msg/Path", 1)
JOINT_STATES = Topic("joint_states", "sensor_msgs/msg/JointState")
BRIDGE_STATUS = Topic("servo_bridge/status", "emg_msgs/msg/BridgeStatus")
BRIDGE_LOCKED = Topic("servo_bridge/locked", "std_msgs/msg/Bool")
JOG = Topic("servo_bridge/jog", "sensor_msgs/msg/JointState", 1)
BRIDGE_LABEL = Topic("servo_bridge/label", "visualization_msgs/msg/Marker", 1)
OBJECTS = Topic("servo_bridge/objects", "visualization_msgs/msg/MarkerArray", 1)
DIAGNOSTICS = Topic("/diagnostics", "diagnostic_msgs/msg/DiagnosticArray")
