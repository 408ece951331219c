"""Names this package's node, and declares its parameters."""

from dataclasses import dataclass

from emg_console.training.kinds import KINDS
from emg_console.training.plan import LONGEST_PIECE_S
from emg_core.errors import MyographError
from emg_core.node_settings import NodeSettings
from emg_core.ros.process import NodeKind
from emg_core.settings import setting
from servo_bridge.parameters import RobotChoice

TERMINAL_NAME = "myograph_record"

_SHORTEST_TOKEN = 16


@dataclass(frozen=True)
class CoachSettings(NodeSettings):
    """Holds the parameters that the console shares with `myograph record`."""

    data_folder: str = setting("", "Where takes, models, pictures and test results go.", is_path=True)
    kinds: tuple[str, ...] = setting(
        tuple(KINDS), "The kinds of model that can be recorded and trained.", choices=tuple(KINDS)
    )


@dataclass(frozen=True)
class ConsoleSettings(RobotChoice, CoachSettings):
    """Holds the parameters of the node `emg_console`."""

    address: str = setting("127.0.0.1", "Where the page listens; any address but loopback needs the token.")
    port: int = setting(8765, "The page's port; 0 takes a free one.", 0, 65535)
    token: str = setting("", "The secret that opens the page; off loopback a random one is made if this is empty.")
    open_browser: bool = setting(False, "Open the page in the default browser.")
    unmeant_s: float = setting(5.0, "Seconds that the button 'That was not meant' saves as ignore.", 1, LONGEST_PIECE_S)
    target: float = setting(0.25, "The effort's target line, as a fraction of MVC; 0 for none.", 0, 1, live=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        is_plain = all(char.isascii() and (char.isalnum() or char in "-_") for char in self.token)
        if self.token and not (is_plain and len(self.token) >= _SHORTEST_TOKEN):
            raise MyographError(f"token needs {_SHORTEST_TOKEN} or more letters, digits, - and _; or leave it empty")


CONSOLE = NodeKind("emg_console", "emg_console.node:ConsoleNode", ConsoleSettings)
