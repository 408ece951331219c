"""Reads the analog inputs of one or several NI-DAQmx devices, on the hardware's sample clock."""

import functools
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np
from nidaqmx.constants import AcquisitionType, TerminalConfiguration
from nidaqmx.stream_readers import AnalogMultiChannelReader

from emg_acquisition.amplifier import Channel, Connection, DeviceFault, Layout, MyographError, Packet
from emg_acquisition.live.wiring import WiredChannel, Wiring, load_wiring
from emg_acquisition.parameters import AcquisitionSettings
from emg_acquisition.sources._nidaq_driver import check_local_driver, task_opener, worded_errors
from emg_core.errors import listing

_BUFFER_S = 5.0
# NI advises 10 to 100 reads a second, and gRPC refuses a reply over 4 MB.
_SHORTEST_READ_S = 0.005
_MOST_VALUES_PER_READ = 400_000


def limitation() -> str:
    """Say why devices on this machine cannot be used, or nothing if they can."""
    try:
        check_local_driver()
    except MyographError as error:
        return f"only over gRPC: {error}"
    return ""


@contextmanager
def connect(settings: AcquisitionSettings) -> Iterator[Connection]:
    """Start a task for the wired pins of each clock, and clear the tasks on leaving."""
    wiring = load_wiring(settings.wiring)
    groups = _pins_by_clock(wiring, settings.wiring)
    pins = [wired.input for group in groups.values() for wired in group]
    description = f"NI {listing(dict.fromkeys(map(_device, pins)))}" + (settings.address and f" at {settings.address}")
    with ExitStack() as stack:
        with worded_errors(description):
            open_task = task_opener(settings.address, stack)
            rate_hz = settings.rate_hz or wiring.nidaq.rate_hz
            tasks = []
            for follower, group in groups.items():
                tasks.append(task := open_task("myograph_ai_" + re.sub(r"\W", "_", _device(group[0].input).lower())))
                _set_up(task, group, wiring, wiring.nidaq.clock_inputs.get(follower, ""), rate_hz)
                if not follower:
                    rate_hz = task.timing.samp_clk_rate  # the device takes the nearest rate that it has
            for task in reversed(tasks):  # those that follow the clock must be waiting for its first tick
                task.start()
        layout = Layout(tuple(Channel(pin, "emg", "V") for pin in pins), rate_hz)
        least = layout.samples_in(max(settings.block_s, _SHORTEST_READ_S))
        widths = [len(group) for group in groups.values()]
        read = functools.partial(_read, tasks, widths, least, settings.stall_s + least / rate_hz, description)
        yield Connection(description, layout, read, reports_losses=True)


def _device(pin: str) -> str:
    return pin.lstrip("/").partition("/")[0]


def _pins_by_clock(wiring: Wiring, path: str) -> dict[str, list[WiredChannel]]:
    """The pins of each task. The first, under "", makes the clock; the others are the devices that follow it."""
    followers = {device.casefold(): device for device in wiring.nidaq.clock_inputs}
    groups: dict[str, list[WiredChannel]] = {device: [] for device in ("", *followers.values())}
    for name, wired in wiring.channels.items():
        if not re.fullmatch(r"/?[^/,:]+/[^/,:]+", wired.input):
            raise MyographError(f"{path}: {name} is on {wired.input!r}, which is not one pin; write it as Dev1/ai0")
        groups[followers.get(_device(wired.input).casefold(), "")].append(wired)
    if not groups[""]:
        raise MyographError(f"{path}: every device is under clock_inputs; leave out the one that makes the clock")
    for device in followers.values():
        if not groups[device] or not wiring.nidaq.clock_inputs[device]:
            raise MyographError(f"{path}: {device} under clock_inputs needs a channel and a terminal; add or remove it")
    return groups


def _set_up(task: Any, group: list[WiredChannel], wiring: Wiring, clock_input: str, rate_hz: float) -> None:
    for wired in group:
        range_v = wired.range_v or wiring.nidaq.range_v
        terminal = TerminalConfiguration[(wired.terminal or wiring.nidaq.terminal).upper()]
        task.ai_channels.add_ai_voltage_chan(wired.input, terminal_config=terminal, min_val=-range_v, max_val=range_v)
    task.timing.cfg_samp_clk_timing(
        rate_hz, clock_input, sample_mode=AcquisitionType.CONTINUOUS, samps_per_chan=round(_BUFFER_S * rate_hz)
    )
    if wiring.nidaq.clock_output and not clock_input:
        task.export_signals.samp_clk_output_term = wiring.nidaq.clock_output


def _read(tasks: list[Any], widths: list[int], least: int, timeout_s: float, description: str) -> Packet:
    parts = []
    with worded_errors(description):
        count = min(max(least, tasks[0].in_stream.avail_samp_per_chan), _MOST_VALUES_PER_READ // max(widths))
        for task, width in zip(tasks, widths, strict=True):
            reader = AnalogMultiChannelReader(task.in_stream)
            reader.verify_array_shape = False  # it would cost a call to the server on each read
            parts.append(np.empty((width, count)))
            if (read := reader.read_many_sample(parts[-1], count, timeout_s)) != count:
                raise DeviceFault("short_packet", f"{description} gave {read} of {count} samples; check its cable")
    return Packet(np.vstack(parts).T)
