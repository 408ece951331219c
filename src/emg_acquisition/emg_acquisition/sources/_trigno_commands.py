"""Talks to the command port of the Trigno Control Utility, and asks it about the sensors."""

import math
import socket
from collections import Counter
from dataclasses import dataclass
from itertools import zip_longest

from emg_acquisition.amplifier import Channel, DeviceFault, MyographError
from emg_core.units import base_unit

SLOTS = 16
REFUSED = "CANNOT COMPLETE"
_INVALID = "INVALID COMMAND"
_ANALOG_ADAPTER = "K"
_END = b"\r\n\r\n"
_LONGEST_REPLY = 4096
_MOST_AUX_CHANNELS = 9


class CommandPort:
    """Sends commands to the utility, and reads its replies."""

    def __init__(self, link: socket.socket, name: str) -> None:
        self.link, self.name = link, name
        self.awaited = ""  # the command that `begin` has sent, until its reply is read
        self.has_refused = False  # that command
        self._received = b""
        self._reply()  # the banner

    def ask(self, command: str) -> str:
        """Send a command, and return its reply."""
        self.link.sendall(command.encode("ascii") + _END)
        if self.awaited:
            self.awaited, _ = "", self._reply()
        reply = self._reply()
        return self._reply() if reply == "STOPPED" else reply  # which can come at any time

    def order(self, command: str) -> None:
        """Send a command that must be answered with OK."""
        self._require_ok(command, self.ask(command))

    def begin(self, command: str) -> None:
        """Send a command that may take long. `check_running` reads its reply, which must be OK."""
        self.link.sendall(command.encode("ascii") + _END)
        self.awaited = command

    def _require_ok(self, command: str, reply: str) -> None:
        if reply != "OK":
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
        """Read what the utility has sent meanwhile, and raise a fault if it has not started or has stopped."""
        self._receive()
        *notices, self._received = self._received.split(_END)
        if self.awaited and (reply := next((n.strip() for n in notices if n.strip() != b"STOPPED"), b"")):
            command, self.awaited, self.has_refused = self.awaited, "", reply != b"OK"
            self._require_ok(command, reply.decode("latin-1"))
        elif not self.awaited and any(notice.strip() == b"STOPPED" for notice in notices):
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
        numbers = range(1, emg_count + 1 + min(aux_count, aux_per_slot))
        units = [port.ask(f"SENSOR {slot} CHANNEL {number} UNITS?") for number in numbers]
        # The EMG port carries every sensor's main channels, also those of a goniometer or a foot switch.
        is_adapter = port.ask(f"SENSOR {slot} TYPE?") == _ANALOG_ADAPTER
        is_emg = [not is_adapter and _may_be_volts(unit) for unit in units[:emg_count]]
        others = iter(_aux_channels(slot, [u for u, emg in zip_longest(units, is_emg) if not emg]))
        for number in range(emg_count):
            if start + number in columns.emg:
                raise MyographError(f"{port.name} puts two sensors in one column; pair sensor {slot} again")
            name = f"emg{slot}" if emg_count == 1 else f"emg{slot}_{number + 1}"
            columns.emg[start + number] = Channel(name, "emg", "V") if is_emg[number] else next(others)
        columns.aux.update(enumerate(others, start * aux_per_slot))
    if not columns.emg:
        raise DeviceFault("disconnection", f"{port.name} has no active EMG sensor; pair one and switch it on")
    return columns


def _may_be_volts(unit: str) -> bool:
    return unit in (REFUSED, _INVALID, "") or base_unit(unit) == "V"


def _aux_channels(slot: int, units: list[str]) -> list[Channel]:
    channels, seen = [], Counter[str]()
    for unit in units:
        kind = "aux"
        if unit.lower() == "g":
            kind, unit = "acc", "g"
        elif unit.lower() in ("deg/s", "dps", "?/s", "°/s", "â°/s"):  # the degree sign rarely survives
            kind, unit = "gyro", "deg/s"
        elif unit in ("?", "°", "Â°"):
            unit = "deg"
        elif unit in (REFUSED, _INVALID):
            unit = ""
        seen[kind] += 1
        axis = "xyz"[seen[kind] - 1] if kind != "aux" and seen[kind] <= 3 else seen[kind]
        channels.append(Channel(f"{kind}_{slot}_{axis}", kind, unit))
    return channels
