"""This package's node and its parameters."""

from dataclasses import dataclass

from emg_core.node_settings import NodeSettings
from emg_core.ros.process import NodeKind
from emg_core.settings import setting
from servo_bridge.programs import RobotChoice


@dataclass(frozen=True)
class ConsoleSettings(RobotChoice, NodeSettings):
    port: int = setting(8765, "The page's port on 127.0.0.1; 0 takes a free one.", 0, 65535)
    open_browser: bool = setting(False, "Open the page in the default browser.")
    target: float = setting(0.25, "The effort's target line, as a fraction of MVC; 0 for none.", 0, 1, live=True)


CONSOLE = NodeKind("emg_console", "emg_console.node:ConsoleNode", ConsoleSettings)
