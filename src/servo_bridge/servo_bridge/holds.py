"""Keeps the reasons that other nodes give for letting nothing move, so that the bridge can pass them on."""

from dataclasses import dataclass

from emg_core.hold import ELECTRODES

# A hold is repeated at 5 Hz, so the node that has not done so for this long has died.
_EXPIRY_S = 1.0


@dataclass(frozen=True)
class HeardHold:
    """One node's reason, as in emg_msgs/Hold. Its times are on the steady clock."""

    cause: str
    reason: str
    since_s: float
    heard_s: float


class Holds:
    """The holds that are in force. They only explain: the node that holds withholds the motion itself."""

    def __init__(self) -> None:
        self._by_node: dict[str, HeardHold] = {}

    def note(self, node: str, cause: str, reason: str, now_s: float) -> None:
        """Take one node's report. An empty `cause` ends its hold."""
        before = self._by_node.get(node)
        if not cause:
            self._by_node.pop(node, None)
        else:
            # A hold that changes its cause goes on, since a node may take a while to tell what is wrong.
            since_s = before.since_s if before else now_s
            self._by_node[node] = HeardHold(cause, reason or cause.replace("_", " "), since_s, now_s)

    def expire(self, now_s: float) -> None:
        """Drop the holds that are no longer being repeated."""
        if self._by_node:
            self._by_node = {node: hold for node, hold in self._by_node.items() if now_s - hold.heard_s < _EXPIRY_S}

    @property
    def active(self) -> list[HeardHold]:
        """The holds, in the order in which their nodes began to hold."""
        return list(self._by_node.values())

    @property
    def reason(self) -> str:
        """The reason of the node that has held longest, or nothing. Poor electrodes are named only if that is all."""
        if not self._by_node:
            return ""
        return min(self._by_node.values(), key=lambda hold: hold.cause == ELECTRODES).reason
