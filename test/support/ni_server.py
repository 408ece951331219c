"""NI's gRPC device server with simulated devices, on loopback. The real `nidaqmx` client talks to it.

Each method named after a call of the service answers that call; a new kind of task needs only its own methods.
"""

import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import grpc
import numpy as np
from nidaqmx._stubs import nidaqmx_pb2 as messages
from nidaqmx._stubs import nidaqmx_pb2_grpc as service

# Tests fork only to start another program, for which gRPC need not stop and restart its threads.
os.environ.setdefault("GRPC_ENABLE_FORK_SUPPORT", "0")

OVERFLOW, TIME_OUT, UNPLUGGED, RESERVED = -200279, -200284, -88709, -50103
_TIMEBASE_HZ = 20e6
_PINS_PER_DEVICE = 32
_NEW_SESSION, _OLD_SESSION = 1, 2
_CONTINUOUS = 10123


class DaqmxError(Exception):
    def __init__(self, code, text):
        super().__init__(f"{text}\nTask Name: a task\n\nStatus Code: {code}")
        self.code = code


def ramp(pin, counts):
    """Volts that tell pin and sample: 3 V on ai3, plus 10 V for each device after Dev1, plus 1 µV a sample."""
    device, number = pin.removeprefix("Dev").split("/ai")
    return 10 * (int(device) - 1) + int(number) + 1e-6 * counts


@dataclass
class Task:
    name: str
    channels: list = field(default_factory=list)  # the requests that made them
    rate_hz: float = 0.0
    clock_source: str = ""
    clock_output: str = ""
    buffer_samples: int = 0
    started_s: float | None = None
    position: int = 0
    error: int = 0

    @property
    def pins(self):
        return [channel.physical_channel for channel in self.channels]

    @property
    def devices(self):
        return {pin.partition("/")[0] for pin in self.pins}

    @property
    def resources(self):
        """A device has one clock for its inputs, but each of its outputs can be written by itself."""
        return {pin if "/ao" in pin else pin.partition("/")[0] for pin in self.pins}


class NiServer(service.NiDAQmxServicer):
    def __init__(self, signal=ramp, devices=("Dev1", "Dev2"), wires=None, chassis=(), drift=0.0):
        """`wires` maps a terminal to the one that feeds it. Devices in `chassis` can share a task."""
        self.signal, self.devices, self.wires, self.chassis = signal, set(devices), wires or {}, set(chassis)
        self.drift = drift
        self.tasks = {}
        self.link = threading.Event()  # clear it to pull the network cable
        self.link.set()
        self.short_reads = 0
        self.written = {}  # by output pin, every voltage that it was given
        for name in vars(service.NiDAQmxServicer):
            if not name.startswith("_") and getattr(type(self), name) is not getattr(service.NiDAQmxServicer, name):
                setattr(self, name, self._as_call(name, getattr(self, name)))
        self._server = grpc.server(ThreadPoolExecutor(8))
        service.add_NiDAQmxServicer_to_server(self, self._server)
        self.address = f"127.0.0.1:{self._server.add_insecure_port('127.0.0.1:0')}"
        self._server.start()

    def close(self):
        self.link.set()
        self._server.stop(0).wait()

    def fail(self, code):
        """Every task that exists now gives this error from here on."""
        for task in list(self.tasks.values()):
            task.error = code

    def _as_call(self, name, method):
        """A method returns the fields of its response, or raises."""

        def call(request, context):
            while not self.link.wait(0.01) and context.is_active():
                pass
            if not context.is_active():
                return None
            try:
                return getattr(messages, f"{name}Response")(**method(request, context) or {})
            except DaqmxError as error:
                read = [("ni-samps-per-chan-read", "0")] if name.startswith("Read") else []
                context.set_trailing_metadata([("ni-error", str(error.code)), *read])
                return context.abort(grpc.StatusCode.UNKNOWN, str(error))

        return call

    def _task(self, request):
        if (task := self.tasks.get(request.task.name)) is None:
            raise DaqmxError(-200088, "No such task.")
        if task.error:
            raise DaqmxError(task.error, "The acquisition has failed.")
        return task

    # Tasks

    def GetSystemInfoAttributeUInt32(self, request, context):
        return {"value": 24}

    def CreateTask(self, request, context):
        name, exists = request.session_name, request.session_name in self.tasks
        if exists and request.initialization_behavior == _NEW_SESSION:
            context.abort(grpc.StatusCode.ALREADY_EXISTS, "The session exists.")
        if not exists and request.initialization_behavior == _OLD_SESSION:
            context.abort(grpc.StatusCode.FAILED_PRECONDITION, "There is no such session.")
        self.tasks.setdefault(name, Task(name))
        return {"task": {"name": name}, "new_session_initialized": not exists}

    def GetTaskAttributeString(self, request, context):
        is_name = request.attribute_raw == messages.TASK_ATTRIBUTE_NAME
        return {"value": request.task.name if is_name else ", ".join(self._task(request).pins)}

    def StartTask(self, request, context):
        task = self._task(request)
        if any(other.started_s and other.resources & task.resources for other in self.tasks.values()):
            raise DaqmxError(RESERVED, "The resource is reserved.")
        task.started_s = time.monotonic()

    def StopTask(self, request, context):
        self._task(request).started_s = None

    def ClearTask(self, request, context):
        self.tasks.pop(request.task.name, None)

    # The sample clock

    def CfgSampClkTiming(self, request, context):
        assert request.sample_mode_raw == _CONTINUOUS
        task = self._task(request)
        task.rate_hz = _TIMEBASE_HZ / int(_TIMEBASE_HZ / request.rate + 1e-6)
        task.clock_source, task.buffer_samples = request.source, request.samps_per_chan

    def GetTimingAttributeDouble(self, request, context):
        return {"value": self._task(request).rate_hz}

    def SetExportedSignalAttributeString(self, request, context):
        assert request.attribute_raw == messages.EXPORTSIGNAL_ATTRIBUTE_SAMP_CLK_OUTPUT_TERM
        self._task(request).clock_output = request.value

    def _ticks(self, task):
        """How many ticks the task has seen, and how many of its clock it missed by starting late."""
        terminal = self.wires.get(task.clock_source)
        makers = [other for other in list(self.tasks.values()) if other.clock_output == terminal]
        maker = next(iter(makers), None) if task.clock_source else task
        if not (maker and maker.started_s and task.started_s):
            return 0, 0
        rate_hz = maker.rate_hz * (1 + self.drift)
        missed = max(0, int(np.ceil((task.started_s - maker.started_s) * rate_hz)))
        return int((time.monotonic() - maker.started_s) * rate_hz) + 1 - missed, missed

    # Analog input

    def CreateAIVoltageChan(self, request, context):
        self._add_channel(request, [f"ai{number}" for number in range(_PINS_PER_DEVICE)])

    def _add_channel(self, request, pins):
        task, (device, _, pin) = self._task(request), request.physical_channel.partition("/")
        if device not in self.devices:
            raise DaqmxError(-200220, f"No such device.\nDevice Specified: {device}")
        if pin not in pins:
            raise DaqmxError(-200170, f"No such channel.\nPhysical Channel Name: {pin}")
        if len(together := task.devices | {device}) > 1 and not together <= self.chassis:
            raise DaqmxError(-201426, "These devices cannot share a task.")
        task.channels.append(request)

    def GetReadAttributeUInt32(self, request, context):
        assert request.attribute_raw == messages.READ_ATTRIBUTE_AVAIL_SAMP_PER_CHAN
        task = self._task(request)
        return {"value": min(self._ticks(task)[0] - task.position, task.buffer_samples)}

    def GetReadAttributeUInt64(self, request, context):
        assert request.attribute_raw == messages.READ_ATTRIBUTE_CURR_READ_POS
        return {"value": self._task(request).position}

    def ReadAnalogF64(self, request, context):
        task, count = self._task(request), request.num_samps_per_chan
        deadline_s = time.monotonic() + request.timeout
        while (waiting := self._ticks(self._task(request))[0] - task.position) < count:
            if time.monotonic() > deadline_s:
                return {"status": TIME_OUT}  # the one error that the real server returns as a status
            time.sleep(min(0.01, (count - waiting) / task.rate_hz))
        if waiting > task.buffer_samples:
            raise DaqmxError(OVERFLOW, "Samples were overwritten.")
        if self.short_reads:
            self.short_reads, count = self.short_reads - 1, count // 2
        counts = self._ticks(task)[1] + task.position + np.arange(count)
        task.position += count
        volts = np.concatenate([self.signal(pin, counts) for pin in task.pins])
        return {"read_array": volts.tolist(), "samps_per_chan_read": count}

    # Analog output, on demand

    def CreateAOVoltageChan(self, request, context):
        self._add_channel(request, ["ao0", "ao1"])

    def WriteAnalogF64(self, request, context):
        task = self._task(request)
        assert request.num_samps_per_chan == 1
        assert task.started_s or request.auto_start
        pairs = list(zip(task.channels, request.write_array, strict=True))
        if not all(channel.min_val <= volts <= channel.max_val for channel, volts in pairs):
            raise DaqmxError(-200561, "A sample is out of range.")
        for channel, volts in pairs:
            self.written.setdefault(channel.physical_channel, []).append(volts)
        return {"samps_per_chan_written": 1}
