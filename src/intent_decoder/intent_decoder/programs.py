"""This package's node and its parameters."""

from emg_core.node_settings import ModelNodeSettings
from emg_core.ros.process import NodeKind

INTENT_DECODER = NodeKind("intent_decoder", "intent_decoder.node:IntentNode", ModelNodeSettings)
