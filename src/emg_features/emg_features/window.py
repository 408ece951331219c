"""The features of one window: what a feature stream gives and a decoder takes."""

from dataclasses import dataclass

from emg_core.arrays import Floats


@dataclass(frozen=True)
class Window:
    segment: int  # changes whenever the stream restarts
    sample: int  # running count of the newest sample
    time_s: float
    stamp_ns: int
    values: Floats
    levels: Floats  # mean absolute value of each filtered EMG channel
    excluded: tuple[str, ...] = ()
    trust: float = 1.0
    # For display, one entry per channel. They do not travel to the decoder.
    faults: tuple[str, ...] = ()
    channel_trusts: tuple[float, ...] = ()
    phase: str = ""  # of the gait at the newest sample; empty where unknown

    def follows(self, previous: "Window | None") -> bool:
        """False where a decoder must forget what came before."""
        return previous is not None and previous.segment == self.segment and previous.sample < self.sample
