"""All that the console can ask of the graph. `link_node` does it over ROS."""

from collections.abc import Sequence
from typing import Any, Protocol


class GraphLink(Protocol):
    """A call that waits for an answer raises MyographError when it is refused, or when none comes."""

    def stop(self) -> None: ...

    def stop_soon(self) -> None:
        """Ask for a stop, and do not wait."""

    def hold(self) -> None:
        """Stop the robot, if the graph has one."""

    def enable(self) -> None: ...

    def get(self, node: str, name: str, *, patient: bool = True) -> Any:
        """A parameter's value. Only a patient call waits for the node to be discovered."""

    def set(self, node: str, name: str, value: Any) -> None: ...

    def cue(self, label: str, offset_m: Sequence[float] = (), *, recording: bool = False) -> None: ...

    def jog(self, joint: str, position: float) -> None: ...
