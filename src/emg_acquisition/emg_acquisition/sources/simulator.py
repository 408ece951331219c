"""Runs the simulated subject as a live source."""

from emg_acquisition.parameters import AcquisitionSettings
from emg_acquisition.sources._paced import PacedSource, cut_at_windows
from emg_core.recording import Recording
from emg_sim import ARM_TASKS


class CuedSource(PacedSource):
    """Plays the subject's routine, except while a cue from the console tells it what to do."""

    def __init__(self, description: str, routine: Recording, settings: AcquisitionSettings) -> None:
        from emg_sim.cued_subject import CuedSubject

        self.subject = CuedSubject(settings.seed)
        blocks = cut_at_windows(routine, routine.layout, settings)
        super().__init__(description, map(self.subject.perform, blocks), routine.layout)


def open_source(settings: AcquisitionSettings) -> PacedSource:
    """Start the simulation of the task that the settings name."""
    # Here, since the node imports this module whatever its source, and scipy takes a second.
    from emg_sim.simulations import simulation

    description = f"SIMULATED EMG: {settings.task}, seed {settings.seed}"
    routine = simulation(settings.task, settings.seed)
    if settings.task in ARM_TASKS:
        return CuedSource(description, routine, settings)
    return PacedSource(description, cut_at_windows(routine, routine.layout, settings), routine.layout)
