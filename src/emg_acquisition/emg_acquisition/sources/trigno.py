"""Reads Delsys Trigno sensors over the TCP ports of the Trigno Control Utility."""

import math
import select
import socket
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

import numpy as np

from emg_acquisition.amplifier import Channel, Connection, DeviceFault, Layout, MyographError, Packet
from emg_acquisition.live.alignment import Aligner
from emg_acquisition.parameters import AcquisitionSettings
from emg_acquisition.sources._address import address_text, host_and_port
from emg_acquisition.sources._trigno_commands import REFUSED, SLOTS, CommandPort, find_channels
from emg_core.arrays import Floats

_COMMAND_PORT = 50040
_FRAME_S = 0.0135
_REPLY_S = 3.0
# The base may take seconds to answer START, and 2 s more to send its first sample.
_START_S = 15.0
_FAREWELL_S = 0.5
_WAIT_S = 0.05

# Utilities that this process started and could not stop. Only such a collection is ever taken over.
_left_running: set[str] = set()


@contextmanager
def connect(settings: AcquisitionSettings) -> Iterator[Connection]:
    """Start a collection from all active sensors, and stop it on leaving."""
    host, port = host_and_port(settings.address or "127.0.0.1", _COMMAND_PORT)
    name = f"Trigno at {address_text(host, port)}"
    emg_port, aux_per_slot = (port + 1, 3) if settings.trigno_legacy_ports else (port + 3, 9)
    with ExitStack() as stack:

        def link(number: int) -> socket.socket:
            try:
                return stack.enter_context(socket.create_connection((host, number), _REPLY_S))
            except (OSError, OverflowError) as error:
                raise DeviceFault(
                    "disconnection",
                    f"cannot reach the Trigno Control Utility at {address_text(host, number)} ({error}); "
                    "start it, and give its machine as emg_acquisition.address:=HOST",
                ) from None

        commands = CommandPort(link(port), name)
        if name in _left_running:
            commands.ask("MASTER")
            commands.ask("STOP")
            _left_running.discard(name)
        commands.order("ENDIAN LITTLE")
        columns = find_channels(commands, aux_per_slot if settings.trigno_aux else 0)
        emg_hz, aux_hz = _set_rates(commands, settings, bool(columns.aux))
        emg = _DataPort(link(emg_port), SLOTS, columns.emg, emg_hz)
        aux = [_DataPort(link(emg_port + 1), SLOTS * aux_per_slot, columns.aux, aux_hz)] if columns.aux else []
        # Its reply is awaited in `read`, so that STOP follows even if the graph ends meanwhile.
        commands.begin("START")
        _left_running.add(name)
        stack.callback(_stop, commands)
        started_by_s = time.monotonic() + _START_S
        # Both ports count from START, so the EMG can wait for the very samples that belong to it.
        aligner = Aligner([other.layout for other in aux], settings.stall_s, most_wait_s=math.inf)

        def read() -> Packet:
            readable = select.select([commands.link, emg.link, *(other.link for other in aux)], [], [], _WAIT_S)[0]
            if commands.awaited and commands.link not in readable and time.monotonic() > started_by_s:
                raise DeviceFault(
                    "stall", f"{name} has not started after {_START_S:g} s; check its base and its USB cable"
                )
            for other in aux:
                aligner.add_other(0, *other.read(other.link in readable, settings.stall_s, name))
            packet = Packet(aligner.add_emg(*emg.read(emg.link in readable, settings.stall_s, name))[1])
            if commands.link in readable and (commands.awaited or not len(packet.samples)):
                commands.check_running()
            return packet

        layout = Layout((*columns.emg.values(), *columns.aux.values()), emg_hz)
        yield Connection(name, layout, read, start_s=_START_S + _REPLY_S)


def _set_rates(commands: CommandPort, settings: AcquisitionSettings, has_aux: bool) -> tuple[float, float]:
    """The rates of the EMG port and of the auxiliary one."""
    if settings.trigno_upsample or settings.trigno_legacy_ports:
        commands.order("BACKWARDS COMPATIBILITY ON")
        commands.order(f"UPSAMPLE {'ON' if settings.trigno_upsample else 'OFF'}")
        return 2000.0 if settings.trigno_upsample else 26 / _FRAME_S, 2 / _FRAME_S
    commands.order("BACKWARDS COMPATIBILITY OFF")
    frame_s = commands.number("FRAME INTERVAL?", 1e-4, 1)
    emg_samples = commands.number("MAX SAMPLES EMG?", 1, 1000)
    return emg_samples / frame_s, (commands.number("MAX SAMPLES AUX?", 1, 1000) if has_aux else 1) / frame_s


def _stop(commands: CommandPort) -> None:
    if commands.has_refused:  # the collection is another program's
        _left_running.discard(commands.name)
        return
    with suppress(OSError, MyographError):
        commands.link.settimeout(_FAREWELL_S)
        if commands.ask("STOP") != REFUSED:
            _left_running.discard(commands.name)
        commands.ask("QUIT")


class _DataPort:
    """Rows of float32 with no header, so a lost byte would put every later value on the wrong channel.

    The utility writes whole rows. So bytes are used only once they end on a row, which after a loss they do not.
    """

    def __init__(self, link: socket.socket, width: int, channels: dict[int, Channel], rate_hz: float) -> None:
        self.link = link
        self.layout = Layout(tuple(channels.values()), rate_hz)
        self._width, self._columns = width, list(channels)
        self._received = bytearray()
        self._broken_since_s: float | None = None
        self._count = 0

    def read(self, is_readable: bool, stall_s: float, name: str) -> tuple[Floats, Floats]:
        """Times since START, and rows."""
        data = self.link.recv(1 << 20) if is_readable else None
        self._received += data or b""
        rows = np.zeros((0, len(self._columns)))
        if len(self._received) % (4 * self._width):
            self._broken_since_s = self._broken_since_s or time.monotonic()
            if data == b"" or time.monotonic() - self._broken_since_s > stall_s / 2:
                raise DeviceFault("short_packet", f"{name} sent a part of a row; check the network")
        elif data == b"":
            raise DeviceFault("disconnection", f"{name} closed a data port; check the Trigno Control Utility")
        elif self._received:
            rows = np.frombuffer(bytes(self._received), "<f4").reshape(-1, self._width)[:, self._columns].astype(float)
            self._received.clear()
            self._broken_since_s = None
        self._count += len(rows)
        return np.arange(self._count - len(rows), self._count) / self.layout.rate_hz, rows
