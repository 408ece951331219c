"""A plain rclpy process that does no work.

usage: empty_node.py IN OUT

Without IN it sends a stamped message at the decoders' rate. Without OUT it prints the stamp and the age of each
message, in nanoseconds.
"""

import sys
import time
from contextlib import suppress

import rclpy
from nav_msgs.msg import Odometry
from rclpy.executors import ExternalShutdownException

source, sink = sys.argv[1:]
rclpy.init()
node = rclpy.create_node("empty")
publisher = node.create_publisher(Odometry, sink, 10) if sink else None


def send() -> None:
    stamp = node.get_clock().now().to_msg()
    message = Odometry()
    message.header.stamp = stamp
    publisher.publish(message)


def report(message: Odometry) -> None:
    stamp_ns = message.header.stamp.sec * 10**9 + message.header.stamp.nanosec
    print(stamp_ns, time.time_ns() - stamp_ns, flush=True)


if source:
    node.create_subscription(Odometry, source, publisher.publish if sink else report, 10)
else:
    node.create_timer(0.025, send)
with suppress(KeyboardInterrupt, ExternalShutdownException):
    rclpy.spin(node)
