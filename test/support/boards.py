"""Emulated servo boards on a pseudo-terminal. Each speaks its wire protocol, and uses no client library."""

import os
import select
import struct
import termios
import threading
import time
import tty
from contextlib import suppress


class EmulatedBoard:
    """`path` is a link to the terminal, so that a board can be plugged in again under the same name."""

    def __init__(self, path, values):
        self.path = path
        self.values = dict(values)  # by channel or ID, in µs or steps
        self.targets = []  # each as (time, address, value)
        self.speeds = {}
        self.received = bytearray()
        self.is_silent = False  # it takes commands, but does not answer
        self.is_frozen = False  # it does not even read
        self._thread = None
        self.plug_in()

    def plug_in(self):
        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        self.path.symlink_to(os.ttyname(self._slave))
        self._is_plugged, self._pending = True, bytearray()
        self._thread = threading.Thread(target=self._serve)
        self._thread.start()

    def unplug(self):
        if self._is_plugged:
            self._is_plugged = False
            self._thread.join()
            self.path.unlink()
            os.close(self._master)
            os.close(self._slave)

    def block_writes(self):
        """As a port whose output has stopped: the host's write does not return."""
        termios.tcflow(self._slave, termios.TCOOFF)

    def targets_of(self, address):
        return [value for _, where, value in list(self.targets) if where == address]

    def _move(self, address, value):
        self.targets.append((time.monotonic(), address, value))
        self.values[address] = value

    def _answer(self, data):
        if not self.is_silent:
            os.write(self._master, data)

    def _serve(self):
        while self._is_plugged:
            if self.is_frozen:
                time.sleep(0.01)
            elif select.select([self._master], [], [], 0.02)[0]:
                data = os.read(self._master, 4096)
                self.received += data
                self._pending += data
                with suppress(IndexError):
                    while (size := self._size(self._pending)) <= len(self._pending):
                        packet, self._pending = bytes(self._pending[:size]), self._pending[size:]
                        self._obey(packet)


class Maestro(EmulatedBoard):
    errors = 0

    def _size(self, pending):
        return {0x84: 4, 0x87: 4, 0x90: 2}.get(pending[0], 1)

    def _obey(self, packet):
        match tuple(packet):
            case (0x84, channel, low, high) if max(low, high) < 128:
                self._move(channel, (low + 128 * high) / 4)
            case (0x87, channel, low, high) if max(low, high) < 128:
                self.speeds[channel] = low + 128 * high
            case (0x90, channel):
                self._answer(struct.pack("<H", round(4 * self.values.get(channel, 0))))
            case (0xA1,):
                errors, self.errors = self.errors, 0
                self._answer(struct.pack("<H", errors))
            case _:
                self.errors |= 1 << 4


class NxtBrick(EmulatedBoard):
    """With an NXTServo on one sensor port. Its bus is busy until it has been asked twice."""

    sensor_port = 0
    _mode, _busy_polls, _reply, _status = None, 0, b"", 0

    def _size(self, pending):
        return 2 + pending[0] + 256 * pending[1]

    def _obey(self, packet):
        kind, opcode, port, *rest = packet[2:]
        status, body = 0, b""
        if opcode == 0x05:
            self._mode, self._busy_polls = (port, *rest), 0
        elif self._mode != (port, 0x0B, 0) or (opcode == 0x0F and self._busy_polls):
            status = 0xE0
        elif opcode == 0x0F:
            status = self._transfer(port, *rest)
        elif opcode == 0x0E:
            self._busy_polls = max(0, self._busy_polls - 1)
            status, body = 0x20 if self._busy_polls else self._status, bytes([len(self._reply)])
        elif opcode == 0x10:
            body = bytes([len(self._reply)]) + self._reply.ljust(16, b"\0")
        if not kind & 0x80:
            self._answer(struct.pack("<HBBB", 3 + len(body), 2, opcode, status) + body)

    def _transfer(self, port, sent, wanted, address, register, *data):
        if sent != 2 + len(data) or max(sent, wanted) > 16:
            return 0xED
        self._busy_polls, self._reply = 2, b""
        self._status = 0 if (port, address) == (self.sensor_port, 0xB0) else 0xDD
        if self._status:
            return 0
        if register >= 0x52:
            self.speeds |= dict(enumerate(data, register - 0x52))
        else:
            for channel, (pulse_us,) in enumerate(struct.iter_unpack("<H", bytes(data)), (register - 0x42) // 2):
                self._move(channel, pulse_us)
            registers = struct.pack("<8H", *(self.values.get(channel, 0) for channel in range(8)))
            self._reply = registers[register - 0x42 :][:wanted]
        return 0


def crc16(data):
    crc = 0
    for byte in data:
        crc ^= byte << 8
        for _ in range(8):
            crc = (crc << 1 ^ (0x8005 if crc & 0x8000 else 0)) & 0xFFFF
    return crc


class DynamixelBus(EmulatedBoard):
    """XL430 servos as they leave the factory. One with torque reaches its goal at once, unless it is `blocked`."""

    def __init__(self, path, values):
        self.tables = {servo: bytearray(147) for servo in values}
        for table in self.tables.values():
            struct.pack_into("<H9xB36xii", table, 0, 1060, 3, 4095, 0)
        self.writes = []  # each as (ID, address, value)
        self.blocked, self.absent, self.alerts = set(), set(), set()
        self.answers_to_lose = 0
        self._heard_s = time.monotonic()
        super().__init__(path, values)

    def _size(self, pending):
        return 7 + pending[5] + 256 * pending[6] if b"\xff\xff\xfd\x00".startswith(pending[:4]) else 1

    def _obey(self, packet):
        if len(packet) < 14 or crc16(packet[:-2]) != int.from_bytes(packet[-2:], "little"):
            return
        silence_s, self._heard_s = time.monotonic() - self._heard_s, time.monotonic()
        for table in self.tables.values():
            if table[64] and 0 < 0.02 * table[98] < silence_s:
                table[98] = 0xFF
        parameters = packet[8:-2].replace(b"\xff\xff\xfd\xfd", b"\xff\xff\xfd")
        (address, size), rest = struct.unpack("<HH", parameters[:4]), parameters[4:]
        if packet[7] == 0x83:
            for start in range(0, len(rest), 1 + size):
                self._write(rest[start], address, rest[start + 1 : start + 1 + size])
        elif packet[7] == 0x82:
            for servo in rest:
                if servo not in self.tables.keys() - self.absent:
                    break  # the servos after it wait for its answer
                self._report(servo, address, size)

    def _write(self, servo, address, data):
        table, value = self.tables[servo], int.from_bytes(data, "little", signed=True)
        self.writes.append((servo, address, value))
        if address == 116 and table[98] == 0xFF:
            return
        table[address : address + len(data)] = data
        if address == 112:
            self.speeds[servo] = value
        if address in (64, 116) and table[64]:
            stays_at = self.values[servo]
            self._move(servo, struct.unpack_from("<i", table, 116)[0])
            if servo in self.blocked:
                self.values[servo] = stays_at

    def _report(self, servo, address, size):
        if self.answers_to_lose:
            self.answers_to_lose -= 1
            return
        struct.pack_into("<i", self.tables[servo], 132, self.values[servo])
        body = bytes([0x55, 0x80 * (servo in self.alerts)]) + self.tables[servo][address : address + size]
        body = body.replace(b"\xff\xff\xfd", b"\xff\xff\xfd\xfd")
        packet = b"\xff\xff\xfd\x00" + struct.pack("<BH", servo, len(body) + 2) + body
        self._answer(packet + struct.pack("<H", crc16(packet)))


# The shipped hand, away from its home posture.
_PULSES_US = dict(enumerate((1700, 2000, 1400, 1000, 1200, 1500, 1900)))
_STEPS = dict(enumerate((2100, 2000, 2200, 2400, 2300, 2450, 2150), 1))
BOARDS = {"maestro": (Maestro, _PULSES_US), "nxtservo": (NxtBrick, _PULSES_US), "dynamixel": (DynamixelBus, _STEPS)}
