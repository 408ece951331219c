"""Describes each graph once, and starts it in one process or through `ros2 launch`."""
