"""The amplitude graph. `ros2 launch myograph amplitude.launch.py --show-args` lists its arguments."""

from launch import LaunchDescription

from myograph.graph.launching import launch_description


def generate_launch_description() -> LaunchDescription:
    return launch_description("amplitude")
