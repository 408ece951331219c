"""The inputs of the bridge. To add one, write a `CommandSource` in a new module and list it in `DECODER_SOURCES`."""

from typing import Any

from servo_bridge.inputs._base import CommandSource, Tick
from servo_bridge.inputs.effort import EffortSource
from servo_bridge.inputs.intent import IntentSource
from servo_bridge.inputs.trajectory import TrajectorySource

__all__ = ["DECODER_SOURCES", "CommandSource", "Tick"]

# A joint that several of them could move belongs to the first. A jog overrides them all.
DECODER_SOURCES: tuple[type[CommandSource[Any]], ...] = (EffortSource, IntentSource, TrajectorySource)
