"""Lists all that the console can ask of the graph. `link_node` does it over ROS."""

from collections.abc import Sequence
from typing import Any, Protocol


class GraphLink(Protocol):
    """Reaches the other nodes. A call that waits raises MyographError when it is refused, or gets no answer."""

    def stop(self) -> None:
        """Stop the robot, and wait until the bridge confirms it."""

    def stop_soon(self) -> None:
        """Ask for a stop, and do not wait."""

    def hold(self) -> None:
        """Stop the robot, if the graph has one."""

    def enable(self) -> None:
        """Let the robot move. A stop that is asked for meanwhile wins."""

    def lock(self, locked: bool) -> None:
        """Lock or unlock the robot. Unlocking never ends a stop."""

    def get(self, node: str, name: str, *, patient: bool = True) -> Any:
        """Return a node's parameter, or None if it has no such one. Only a patient call waits for discovery."""

    def set(self, node: str, name: str, value: Any) -> None:
        """Set a node's parameter."""

    def cue(self, label: str, offset_m: Sequence[float] = (), *, recording: bool = False) -> None:
        """Publish what the wearer is asked to do now."""

    def jog(self, joint: str, position: float) -> None:
        """Ask the bridge to move a joint towards a position, in radians or metres."""
