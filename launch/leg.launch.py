"""The leg graph. `ros2 launch myograph leg.launch.py --show-args` lists its arguments."""

from launch import LaunchDescription

from myograph.graph.launching import launch_description


def generate_launch_description() -> LaunchDescription:
    return launch_description("leg")
