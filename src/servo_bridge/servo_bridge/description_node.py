"""A node that lives just long enough to hear a robot's URDF from its robot_state_publisher."""

import functools
import os
import time

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import String

from emg_core.errors import MyographError

_PATIENCE_S = 10.0


@functools.cache
def receive_description(topic: str) -> str:
    """Give the text that is latched on `topic`. It has a ROS context of its own, so it works before any node exists."""
    context, texts = rclpy.Context(), list[String]()
    context.init(args=[], initialize_logging=False)
    node = rclpy.create_node(f"_description_reader_{os.getpid()}", context=context, start_parameter_services=False)
    executor = SingleThreadedExecutor(context=context)
    try:
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        node.create_subscription(String, topic, texts.append, latched)
        executor.add_node(node)
        deadline_s = time.monotonic() + _PATIENCE_S
        while not texts and time.monotonic() < deadline_s:
            executor.spin_once(timeout_sec=0.1)
    finally:
        executor.shutdown()
        node.destroy_node()
        context.try_shutdown()
    if not texts:
        raise MyographError(
            f"nothing has published {topic} in {_PATIENCE_S:g} s; start the robot's driver, and check discovery"
        )
    return texts[0].data
