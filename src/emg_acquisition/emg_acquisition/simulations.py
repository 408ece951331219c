"""The SIMULATED recordings, by task."""

from emg_acquisition.simulated_subject import simulate
from emg_core.recording import Recording


def simulation(task: str, seed: int, duration_s: float | None = None) -> Recording:
    return simulate(task, seed, duration_s)
