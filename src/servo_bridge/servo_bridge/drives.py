"""Joints that follow the effort of one muscle, or of an opposing pair."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from emg_core.errors import MyographError, unknown_name
from servo_bridge.parameters import BridgeSettings


@dataclass(frozen=True)
class Drive:
    """Ties one joint, by its index, to the effort of one muscle or of an opposing pair."""

    joint: int
    raising: str  # the muscle that moves it towards its upper limit; either of the two may be empty
    lowering: str

    @property
    def muscles(self) -> list[str]:
        """The names of the one or two muscles."""
        return [muscle for muscle in (self.raising, self.lowering) if muscle]

    def sets_speed(self, settings: BridgeSettings) -> bool:
        """Tell whether effort sets the speed, not the position. One muscle alone could never bring a joint back."""
        return bool(self.raising and self.lowering) and settings.pair_control == "speed"

    def share(self, efforts: Mapping[str, float], settings: BridgeSettings) -> float:
        """Give the command from -1 to 1. A pair counts by its difference, so that tensing both moves nothing."""
        effort = sum(sign * efforts[muscle] for sign, muscle in ((1, self.raising), (-1, self.lowering)) if muscle)
        size = (abs(effort) - settings.least_effort) / (settings.full_effort - settings.least_effort)
        return min(max(size, 0.0), 1.0) * (1 if effort > 0 else -1)


def split_drive(text: str) -> tuple[str, str, str]:
    """Split JOINT=MUSCLE/OPPOSING into the joint, the muscle that raises it and the one that lowers it."""
    match = re.fullmatch(r"([^=]+)=([^/]*)(?:/([^/]*))?", text)
    joint, raising, lowering = (part.strip() for part in match.groups("")) if match else ("", "", "")
    if raising == lowering:
        raise MyographError(f"{text!r} in drives is no drive; write JOINT=MUSCLE or JOINT=MUSCLE/OPPOSING")
    return joint, raising, lowering


def parse_drives(texts: Sequence[str], rooms: Mapping[str, tuple[float, float]]) -> tuple[Drive, ...]:
    """Read the parameter `drives`. `rooms` tells for each joint how far it can go from its home, down and up."""
    drives: dict[str, Drive] = {}
    for text in texts:
        joint, raising, lowering = split_drive(text)
        if joint not in rooms:
            raise unknown_name("joint in drives", joint, rooms)
        if joint in drives:
            raise MyographError(f"drives names {joint} twice; write a pair as {joint}=MUSCLE/OPPOSING")
        if not (raising and lowering) and not rooms[joint][bool(raising)]:
            other_way = f"/{raising}" if raising else lowering
            raise MyographError(f"{joint} rests at the limit that {text!r} moves it to; write {joint}={other_way}")
        drives[joint] = Drive(list(rooms).index(joint), raising, lowering)
    return tuple(drives.values())
