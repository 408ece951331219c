"""The simulated subject as a live source."""

from emg_acquisition.programs import AcquisitionSettings
from emg_acquisition.sources._paced import PacedSource
from emg_core.recording import Recording, split_blocks

_CUED_TASKS = ("reaches", "gestures")


class CuedSource(PacedSource):
    def __init__(self, description: str, routine: Recording, settings: AcquisitionSettings) -> None:
        from emg_acquisition.cued_subject import CuedSubject

        self.subject = CuedSubject(settings.seed)
        blocks = split_blocks(routine, routine.layout.samples_in(settings.block_s))
        super().__init__(description, map(self.subject.perform, blocks), routine.layout, settings.block_s)


def open_source(settings: AcquisitionSettings) -> PacedSource:
    # Here, since the node imports this module whatever its source, and scipy takes a second.
    from emg_acquisition.simulations import simulation

    description = f"SIMULATED EMG: {settings.task}, seed {settings.seed}"
    routine = simulation(settings.task, settings.seed)
    if settings.task in _CUED_TASKS:
        return CuedSource(description, routine, settings)
    return PacedSource(description, routine, routine.layout, settings.block_s)
