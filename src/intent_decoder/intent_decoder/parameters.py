"""Names this package's nodes and declares their parameters."""

from dataclasses import dataclass

from emg_core.node_settings import ModelNodeSettings, NodeSettings
from emg_core.ros.process import NodeKind
from emg_core.settings import setting
from intent_decoder.labelling.settings import LabelSettings

DEFAULT_STILLNESS = 0.5


@dataclass(frozen=True)
class IntentNodeSettings(ModelNodeSettings):
    """Holds the parameters of the node `intent_decoder`."""

    stillness: float = setting(
        DEFAULT_STILLNESS,
        "Higher values keep the robot stiller, and lower ones follow gestures more readily.",
        0,
        1,
        live=True,
    )


@dataclass(frozen=True)
class LabellerSettings(LabelSettings, NodeSettings):
    """Holds the parameters of the node `route_labeller`."""


INTENT_DECODER = NodeKind("intent_decoder", "intent_decoder.node:IntentNode", IntentNodeSettings)
LABELLER = NodeKind("route_labeller", "intent_decoder.labelling.node:LabellerNode", LabellerSettings)
