"""The Trigno Control Utility's five TCP ports, on loopback."""

import re
import select
import socket
import threading
import time
from contextlib import ExitStack, suppress
from dataclasses import dataclass

import numpy as np

FRAME_S = 0.0135
_END = b"\r\n\r\n"
_COMMAND, _LEGACY_EMG, _LEGACY_AUX, _EMG, _AUX = range(5)


@dataclass
class Sensor:
    start_index: int
    emg_count: int = 1
    aux_units: tuple = ("g", "g", "g")
    is_active: bool = True
    is_legacy: bool = False
    unit: str = "V"
    type: str = "O"


def ramp(column, counts):
    """Exact in float32: the column from 1 is the whole part, and the sample count is in 65536ths."""
    return column + 1 + counts % 65536 / 65536


class TrignoServer:
    def __init__(self, sensors=None, signal=ramp, start_delay_s=0.05):
        self.sensors = sensors or {1: Sensor(1), 3: Sensor(3, aux_units=("g", "g", "g", "?/s", "?/s", "?/s"))}
        self.signal, self.start_delay_s = signal, start_delay_s
        self.commands = []
        self.start_reply_s = 0.0  # for which START keeps the utility busy
        self.settings = {"ENDIAN": "BIG", "BACKWARDS COMPATIBILITY": "OFF", "UPSAMPLE": "OFF"}
        self.started_s = None
        self.silent_ports = set()  # frames for these are lost
        self.is_delayed = False  # frames are kept, and sent later
        self.bytes_to_lose = 0
        self._frame = 0
        self._clients = {}  # port by socket
        self._lock = threading.Lock()
        self._listeners = _five_ports()
        self.address = f"127.0.0.1:{self._listeners[0].getsockname()[1]}"
        self._is_open = True
        self._thread = threading.Thread(target=self._serve)
        self._thread.start()

    def close(self):
        self._is_open = False
        self._thread.join()
        for link in (*self._listeners, *self._clients):
            link.close()

    def stall(self):
        self.silent_ports = set(range(5))

    def stall_aux(self):
        self.silent_ports = {_AUX}

    def cut(self):
        """Drops every connection, and goes on collecting."""
        with self._lock:
            for link in self._clients:
                with suppress(OSError):
                    link.shutdown(socket.SHUT_RDWR)

    def press_stop(self):
        with self._lock:
            self.started_s = None
            self._send(_COMMAND, b"STOPPED" + _END)

    def _serve(self):
        while self._is_open:
            readable = select.select([*self._listeners, *self._clients], [], [], 0.002)[0]
            with self._lock:
                for link in readable:
                    self._accept(link) if link in self._listeners else self._receive(link)
                while self.started_s and time.monotonic() >= self.started_s + (self._frame + 1) * FRAME_S:
                    if self.is_delayed:
                        break
                    self._send_frame()

    def _accept(self, listener):
        link, port = listener.accept()[0], self._listeners.index(listener)
        link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._clients[link] = port
        if port == _COMMAND:
            link.sendall(b"Delsys Trigno System Digital Protocol Version 3.6.0 " + _END)

    def _receive(self, link):
        with suppress(OSError):
            if packet := link.recv(4096):
                assert packet.endswith(_END)
                self.commands.append(packet.decode("ascii").strip())
                link.sendall(self._answer(self.commands[-1]).encode("latin-1") + _END)
                return
        del self._clients[link]
        link.close()

    def _answer(self, command):
        name, _, value = command.rpartition(" ")
        if name in self.settings or command == "START":
            if self.started_s:
                return "CANNOT COMPLETE"
            if command == "START":
                time.sleep(self.start_reply_s)
                self.started_s, self._frame, self.silent_ports = time.monotonic() + self.start_delay_s, 0, set()
            else:
                self.settings[name] = value
            return "OK"
        if command == "STOP":
            self.started_s = None
            return "OK"
        if match := re.fullmatch(r"SENSOR (\d+) (.*)\?", command):
            return self._about_sensor(self.sensors.get(int(match[1])), match[2])
        fixed = {"FRAME INTERVAL?": "0.0135", "MAX SAMPLES EMG?": "17", "MAX SAMPLES AUX?": "5"}
        return (fixed | {"MASTER": "NEW MASTER", "QUIT": "BYE"}).get(command, "INVALID COMMAND")

    def _about_sensor(self, sensor, query):
        if sensor is None:
            return "NO" if query == "PAIRED" else "CANNOT COMPLETE"
        units = (sensor.unit,) * sensor.emg_count + sensor.aux_units
        answers = {
            "PAIRED": "YES",
            "TYPE": sensor.type,
            "ACTIVE": "YES" if sensor.is_active else "NO",
            "STARTINDEX": sensor.start_index,
            "EMGCHANNELCOUNT": sensor.emg_count,
            "AUXCHANNELCOUNT": len(sensor.aux_units),
            **{f"CHANNEL {number} UNITS": unit for number, unit in enumerate(units, 1)},
        }
        return str(answers.get(query, "INVALID COMMAND"))

    def _send_frame(self):
        rows = {_LEGACY_EMG: 26, _LEGACY_AUX: 2, _EMG: 17, _AUX: 5}
        if self.settings["BACKWARDS COMPATIBILITY"] == "ON":
            upsampled = {_LEGACY_EMG: 27, _EMG: 27} if self.settings["UPSAMPLE"] == "ON" else {}
            rows |= {_EMG: 15, _AUX: 2} | upsampled
        for port, per_slot in ((_LEGACY_EMG, 1), (_LEGACY_AUX, 3), (_EMG, 1), (_AUX, 9)):
            if port in self.silent_ports or port not in self._clients.values():
                continue
            counts = self._frame * rows[port] + np.arange(rows[port])
            frame = np.zeros((rows[port], 16 * per_slot), "<f4" if self.settings["ENDIAN"] == "LITTLE" else ">f4")
            for sensor in self.sensors.values():
                first = (sensor.start_index - 1) * per_slot
                width = sensor.emg_count if per_slot == 1 else min(per_slot, len(sensor.aux_units))
                if sensor.is_active and sensor.is_legacy == (port in (_LEGACY_EMG, _LEGACY_AUX)):
                    for column in range(first, first + width):
                        frame[:, column] = self.signal(column, counts)
            data = frame.tobytes()
            if port == _EMG:
                data, self.bytes_to_lose = data[self.bytes_to_lose :], 0
            for piece in (data[:1001], data[1001:]):  # TCP cuts where it likes
                self._send(port, piece)
        self._frame += 1

    def _send(self, port, data):
        for link in [link for link, its_port in self._clients.items() if its_port == port]:
            with suppress(OSError):
                link.sendall(data)


def _five_ports():
    for _ in range(100):
        with ExitStack() as stack, suppress(OSError, OverflowError):
            first = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
            port = first.getsockname()[1]
            others = [stack.enter_context(socket.create_server(("127.0.0.1", port + step))) for step in range(1, 5)]
            stack.pop_all()
            return [first, *others]
    raise AssertionError("no five free ports in a row")
