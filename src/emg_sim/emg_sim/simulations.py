"""Chooses the SIMULATED recording for a task."""

from emg_core.recording import Recording
from emg_sim import LEG_TASKS
from emg_sim.subject import simulate
from emg_sim.walker.sensors import simulate_walker


def simulation(task: str, seed: int, duration_s: float | None = None) -> Recording:
    """Return the subject or the walker doing this task, for ever or for `duration_s`."""
    return (simulate_walker if task in LEG_TASKS else simulate)(task, seed, duration_s)
