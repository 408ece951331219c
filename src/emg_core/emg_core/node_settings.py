"""Declares the parameters that all nodes share."""

from dataclasses import dataclass

from emg_core.settings import Settings, setting


@dataclass(frozen=True)
class NodeSettings(Settings):
    """Holds the parameters that every node has."""

    duration_s: float = setting(0.0, "End after this long; 0 runs on.", 0, 1e9)
    deadline_s: float = setting(0.05, "Output this long after its newest sample counts as a missed deadline.", 1e-4, 10)
    wait_for: tuple[str, ...] = setting((), "Nodes in other processes that must be listening before this one starts.")
    priority: int = setting(0, "Real-time priority (SCHED_FIFO) of the node's process; 0 for none.", 0, 99)
    cpus: tuple[int, ...] = setting((), "The processor cores that the node's process may use; all if empty.", 0, 8191)


@dataclass(frozen=True)
class ModelNodeSettings(NodeSettings):
    """Holds the parameters of a node that runs a model."""

    model: str = setting("", "The model file that sets this node up; without one it idles.", is_path=True, live=True)
