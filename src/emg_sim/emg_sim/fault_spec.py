"""Reads an electrode fault to inject, as a user writes it: CHANNEL:KIND[:STRENGTH[:HZ]]."""

import re
from dataclasses import dataclass

from emg_core.errors import MyographError, unknown_name

# Each kind's default frequency: of the mains, of a tap's ringing, or the noise's upper edge (0 for white).
FAULT_KINDS = dict.fromkeys(("flat", "saturation", "noise", "off", "gain", "non_finite"), 0.0) | {
    "hum": 50.0,
    "tap": 10.0,
}
EVERY_ELECTRODE = "all"  # in the place of a channel
_NUMBER = r"(?::(\d+\.?\d*|\.\d+))?"


@dataclass(frozen=True)
class Fault:
    """Describes one fault of one channel."""

    channel: str
    kind: str
    strength: float = 10.0  # in multiples of the channel's RMS
    frequency_hz: float = 0.0

    @classmethod
    def parse(cls, text: str) -> "Fault":
        """Read CHANNEL:KIND[:STRENGTH[:HZ]], and refuses anything else."""
        if not (found := re.fullmatch(rf"(.+):([A-Za-z_]+){_NUMBER}{_NUMBER}", text.strip())):
            raise MyographError(f"{text!r} is not a fault; write CHANNEL:KIND[:STRENGTH[:HZ]], such as emg3:hum:5:60")
        channel, kind, strength, frequency_hz = found.groups()
        if kind not in FAULT_KINDS:
            raise unknown_name("kind of fault", kind, FAULT_KINDS)
        return cls(channel, kind, float(strength or cls.strength), float(frequency_hz or FAULT_KINDS[kind]))
