"""This package's nodes and their parameters."""

from dataclasses import dataclass

from emg_core.node_settings import ModelNodeSettings, NodeSettings
from emg_core.ros.process import NodeKind
from intent_decoder.labelling.settings import LabelSettings


@dataclass(frozen=True)
class LabellerSettings(LabelSettings, NodeSettings):
    pass


INTENT_DECODER = NodeKind("intent_decoder", "intent_decoder.node:IntentNode", ModelNodeSettings)
LABELLER = NodeKind("route_labeller", "intent_decoder.labelling.node:LabellerNode", LabellerSettings)
