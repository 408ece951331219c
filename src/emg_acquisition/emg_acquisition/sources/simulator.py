"""The simulated subject as a live source."""

from emg_acquisition.programs import AcquisitionSettings
from emg_acquisition.sources._paced import PacedSource, cut_at_windows
from emg_core.recording import Recording

_CUED_TASKS = ("reaches", "gestures")


class CuedSource(PacedSource):
    def __init__(self, description: str, routine: Recording, settings: AcquisitionSettings) -> None:
        from emg_acquisition.cued_subject import CuedSubject

        self.subject = CuedSubject(settings.seed)
        blocks = cut_at_windows(routine, routine.layout, settings)
        super().__init__(description, map(self.subject.perform, blocks), routine.layout)


def open_source(settings: AcquisitionSettings) -> PacedSource:
    # Here, since the node imports this module whatever its source, and scipy takes a second.
    from emg_acquisition.simulations import simulation

    description = f"SIMULATED EMG: {settings.task}, seed {settings.seed}"
    routine = simulation(settings.task, settings.seed)
    if settings.task in _CUED_TASKS:
        return CuedSource(description, routine, settings)
    return PacedSource(description, cut_at_windows(routine, routine.layout, settings), routine.layout)
