"""Talks to the command port of the Trigno Control Utility, and asks it about the sensors."""

import math
import socket
from collections import Counter
from dataclasses import dataclass

from emg_acquisition.amplifier import Channel, DeviceFault, MyographError

SLOTS = 16
REFUSED = "CANNOT COMPLETE"
_END = b"\r\n\r\n"
_LONGEST_REPLY = 4096
_MOST_AUX_CHANNELS = 9


class CommandPort:
    """Sends commands to the utility, and reads its replies."""

    def __init__(self, link: socket.socket, name: str) -> None:
        self.link, self.name = link, name
        self._received = b""
        self._reply()  # the banner

    def ask(self, command: str) -> str:
        """Send a command, and return its reply."""
        self.link.sendall(command.encode("ascii") + _END)
        reply = self._reply()
        return self._reply() if reply == "STOPPED" else reply  # which can come at any time

    def order(self, command: str) -> None:
        """Send a command that must be answered with OK."""
        if (reply := self.ask(command)) != "OK":
            cure = "stop the other program that collects from it" if reply == REFUSED else "update it"
            raise DeviceFault("disconnection", f"{self.name} answers {reply[:40]!r} to {command}; {cure}")

    def number(self, query: str, low: float, high: float) -> float:
        """Send a query, and return its reply as a number, which must be from `low` to `high`."""
        reply = self.ask(query)
        try:
            number = float(reply.replace(",", "."))  # the utility may write in the language of its Windows
        except ValueError:
            number = math.nan
        if not low <= number <= high:
            raise MyographError(f"{self.name} answers {reply[:40]!r} to {query}; check the sensors in the utility")
        return number

    def check_running(self) -> None:
        """Read what the utility has sent unasked, and raise a fault if it has stopped collecting."""
        self._receive()
        *notices, self._received = self._received.split(_END)
        if any(notice.strip() == b"STOPPED" for notice in notices):
            raise DeviceFault("disconnection", f"{self.name} has stopped collecting; check its base and its trigger")

    def _reply(self) -> str:
        while _END not in self._received:
            self._receive()
        reply, _, self._received = self._received.partition(_END)
        return reply.decode("latin-1").strip()

    def _receive(self) -> None:
        try:
            data = self.link.recv(_LONGEST_REPLY)
        except TimeoutError:
            raise DeviceFault("stall", f"{self.name} does not answer; check that this is its command port") from None
        if not data:
            raise DeviceFault("disconnection", f"{self.name} closed the connection; check the Trigno Control Utility")
        self._received += data
        if len(self._received.rpartition(_END)[2]) > _LONGEST_REPLY:
            raise MyographError(f"{self.name} does not speak the Trigno protocol; give the command port's address")


@dataclass(frozen=True)
class Columns:
    """Lists the channels in the rows of each data port, by their column."""

    emg: dict[int, Channel]
    aux: dict[int, Channel]


def find_channels(port: CommandPort, aux_per_slot: int) -> Columns:
    """Ask which sensors are active, and where their channels are. A slot has `aux_per_slot` auxiliary columns."""
    paired = [slot for slot in range(1, SLOTS + 1) if port.ask(f"SENSOR {slot} PAIRED?").upper() == "YES"]
    active = [slot for slot in paired if port.ask(f"SENSOR {slot} ACTIVE?").upper() == "YES"]
    starts = {slot: int(port.number(f"SENSOR {slot} STARTINDEX?", 0, SLOTS)) for slot in active}
    first_index = 0 if 0 in starts.values() else 1  # the utility's manual is read both ways
    columns = Columns({}, {})
    for slot, index in starts.items():
        start = index - first_index
        emg_count = int(port.number(f"SENSOR {slot} EMGCHANNELCOUNT?", 0, SLOTS - start))
        aux_count = int(port.number(f"SENSOR {slot} AUXCHANNELCOUNT?", 0, _MOST_AUX_CHANNELS))
        for number in range(emg_count):
            if start + number in columns.emg:
                raise MyographError(f"{port.name} puts two sensors in one column; pair sensor {slot} again")
            name = f"emg{slot}" if emg_count == 1 else f"emg{slot}_{number + 1}"
            columns.emg[start + number] = Channel(name, "emg", "V")
        numbers = range(emg_count + 1, emg_count + 1 + min(aux_count, aux_per_slot))
        units = [port.ask(f"SENSOR {slot} CHANNEL {number} UNITS?") for number in numbers]
        columns.aux.update(enumerate(_aux_channels(slot, units), start * aux_per_slot))
    if not columns.emg:
        raise DeviceFault("disconnection", f"{port.name} has no active EMG sensor; pair one and switch it on")
    return columns


def _aux_channels(slot: int, units: list[str]) -> list[Channel]:
    channels, seen = [], Counter[str]()
    for unit in units:
        kind = "aux"
        if unit.lower() == "g":
            kind, unit = "acc", "g"
        elif unit.lower() in ("deg/s", "dps", "?/s", "°/s", "â°/s"):  # the degree sign rarely survives
            kind, unit = "gyro", "deg/s"
        elif unit in (REFUSED, "INVALID COMMAND"):
            unit = ""
        seen[kind] += 1
        axis = "xyz"[seen[kind] - 1] if kind != "aux" and seen[kind] <= 3 else seen[kind]
        channels.append(Channel(f"{kind}_{slot}_{axis}", kind, unit))
    return channels
