"""Replays a table or a bag in real time."""

from collections.abc import Iterator
from dataclasses import replace

from emg_acquisition.parameters import AcquisitionSettings
from emg_acquisition.sources._paced import PacedSource, cut_at_windows
from emg_core.recording import Block, Recording
from emg_io import open_recording


def open_source(settings: AcquisitionSettings) -> PacedSource:
    """Open the recording that the settings name, to be replayed once or in a loop."""
    recording = open_recording(settings.recording, settings)
    blocks = _for_ever(recording) if settings.loop else recording
    return PacedSource(
        f"replay of {recording.name}", cut_at_windows(blocks, recording.layout, settings), recording.layout
    )


def _for_ever(recording: Recording) -> Iterator[Block]:
    """Each pass is a new segment, and the sample count runs on."""
    last = None
    while True:
        shifts = None
        for block in recording:
            if shifts is None:
                shifts = (
                    (0, 0) if last is None else (last.segment + 1 - block.segment, last.end_sample - block.first_sample)
                )
            last = replace(block, segment=block.segment + shifts[0], first_sample=block.first_sample + shifts[1])
            yield last
