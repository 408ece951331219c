"""Names the lasting reasons why a decoder lets nothing move. They are the causes of the message `emg_msgs/Hold`."""

from typing import NamedTuple

ELECTRODES, BAND_OFF, HUM, UNIT, MISFIT = "electrodes", "band_off", "hum", "unit", "misfit"


class Hold(NamedTuple):
    """Says why nothing may move: `cause` is for a program to read, and `reason` tells a person the cure."""

    cause: str
    reason: str
