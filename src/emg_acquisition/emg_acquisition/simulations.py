"""The SIMULATED recordings, by task."""

from emg_acquisition.programs import LEG_TASKS
from emg_acquisition.simulated_subject import simulate
from emg_acquisition.walker.sensors import simulate_walker
from emg_core.recording import Recording


def simulation(task: str, seed: int, duration_s: float | None = None) -> Recording:
    return (simulate_walker if task in LEG_TASKS else simulate)(task, seed, duration_s)
