"""Builds small standard messages and their fields."""

import array
from collections.abc import Iterable
from typing import Any

import numpy as np
from builtin_interfaces.msg import Time
from geometry_msgs.msg import PoseStamped
from std_msgs.msg import Header

from emg_core.arrays import Floats


def header(stamp_ns: int, frame: str = "") -> Header:
    """Build a `Header` from a stamp in nanoseconds and a frame's name."""
    sec, nanosec = divmod(stamp_ns, 1_000_000_000)
    return Header(stamp=Time(sec=sec, nanosec=nanosec), frame_id=frame)


def float_array(values: Floats) -> "array.array[float]":
    """Convert values for a message's array field. rclpy would check a list element by element."""
    return array.array("d", np.asarray(values, np.float64).tobytes())


def pose_stamped(stamp_ns: int, frame: str, position: Iterable[float]) -> PoseStamped:
    """Build a `PoseStamped` at `position`, which is x, y and z in metres, with the default orientation."""
    message = PoseStamped(header=header(stamp_ns, frame))
    point = message.pose.position
    point.x, point.y, point.z = map(float, position)
    return message


def set_stamp(message: Any, stamp_ns: int) -> None:
    """Set the stamp of a message that is reused, since making a nested message takes longer than sending it."""
    stamp = message.header.stamp
    stamp.sec, stamp.nanosec = divmod(stamp_ns, 1_000_000_000)
