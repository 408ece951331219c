"""The simulated subject as a live source."""

from emg_acquisition.programs import AcquisitionSettings
from emg_acquisition.simulations import simulation
from emg_acquisition.sources._paced import PacedSource


def open_source(settings: AcquisitionSettings) -> PacedSource:
    subject = simulation(settings.task, settings.seed)
    return PacedSource(
        f"SIMULATED EMG: {settings.task}, seed {settings.seed}", subject, subject.layout, settings.block_s
    )
