"""Declares this package's node and its parameters."""

from emg_core.node_settings import ModelNodeSettings
from emg_core.ros.process import NodeKind

TRAJECTORY_KALMAN = NodeKind("trajectory_kalman", "trajectory_kalman.node:TrajectoryNode", ModelNodeSettings)
