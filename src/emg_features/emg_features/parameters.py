"""Declares this package's nodes and their parameters."""

from emg_core.node_settings import ModelNodeSettings
from emg_core.ros.process import NodeKind

INTENT_FEATURES = NodeKind("intent_features", "emg_features.node:IntentFeatureNode", ModelNodeSettings)
TRAJECTORY_FEATURES = NodeKind("trajectory_features", "emg_features.node:TrajectoryFeatureNode", ModelNodeSettings)
AMPLITUDE = NodeKind("emg_amplitude", "emg_features.amplitude.node:AmplitudeNode", ModelNodeSettings)
