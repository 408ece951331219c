"""Reads one EMG stream of the Lab Streaming Layer, and mechanical streams beside it."""

import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np
import pylsl

from emg_acquisition.amplifier import Connection, DeviceFault, Layout, MyographError, Packet
from emg_acquisition.live.alignment import Aligner
from emg_acquisition.parameters import AcquisitionSettings
from emg_acquisition.sources._lsl_streams import StampCounter, stream_channels
from emg_core.arrays import Floats
from emg_core.errors import listing

_SEARCH_S = 1.0
_REPLY_S = 3.0
_BUFFER_S = 10
_CHUNK_ROWS = 1024
# A first stamp that is further than this from now is not on the sender's LSL clock.
_PLAUSIBLE_AGE_S = (-0.1, 5.0)
_LOOSENING_S = 1e-5


@contextmanager
def connect(settings: AcquisitionSettings) -> Iterator[Connection]:
    """Find and open the named streams, or else the only one of type EMG."""
    seen = pylsl.resolve_streams(_SEARCH_S)
    found = [_choose(seen, name) for name in settings.lsl_streams or ("",)]
    description = "LSL " + " and ".join(f"{info.name()} on {info.hostname()}" for info in found)
    with ExitStack() as stack:
        with _worded_errors(description):
            emg, *others = inlets = [_Inlet(info, stack) for info in found]
            for inlet in reversed(inlets):
                inlet.open()
        channels = stream_channels([inlet.xml for inlet in inlets])
        layouts = [Layout(tuple(part), info.nominal_srate()) for part, info in zip(channels, found, strict=True)]
        layout = Layout(tuple(channel for part in channels for channel in part), layouts[0].rate_hz)
        aligner, counter = Aligner(layouts[1:], settings.stall_s), StampCounter(layout.rate_hz)

        def read() -> Packet:
            time.sleep(settings.block_s / 2)
            with _worded_errors(description):
                stamps_s, rows = emg.pull()
                for index, other in enumerate(others):
                    other_stamps_s, other_rows = other.pull()
                    aligner.add_other(index, other_stamps_s + other.shift_s, other_rows)
            times_s, rows = aligner.add_emg(stamps_s + emg.shift_s, np.column_stack([counter.counts(stamps_s), rows]))
            return Packet(rows[:, 1:], rows[:, 0].astype(np.int64), float(times_s[-1]) if len(rows) else None)

        yield Connection(description, layout, read)


def _choose(seen: list[Any], name: str) -> Any:
    """The one stream with this name or source ID; without a name, the one of type EMG."""
    matches = [s for s in seen if (name in (s.name(), s.source_id()) if name else s.type().upper() == "EMG")]
    wanted = f"named {name!r}" if name else "of type EMG"
    cure = "choose with emg_acquisition.lsl_streams:=NAME"
    if not matches:
        visible = listing(f"{info.name()} ({info.type()})" for info in seen)
        raise DeviceFault("disconnection", f"no LSL stream is {wanted} (seen: {visible}); start its sender, or {cure}")
    if len(matches) > 1:
        twins = listing(f"{info.name()} with source ID {info.source_id()!r}" for info in matches)
        raise MyographError(f"more than one LSL stream is {wanted} ({twins}); {cure}, or by source ID")
    if matches[0].channel_format() == pylsl.cf_string or not matches[0].nominal_srate() > 0:
        raise MyographError(f"the LSL stream {matches[0].name()} has no numbers at a regular rate; {cure}")
    return matches[0]


@contextmanager
def _worded_errors(description: str) -> Iterator[None]:
    try:
        yield
    except RuntimeError as error:  # the only base that pylsl's errors have in every version
        raise DeviceFault("disconnection", f"{description}: {str(error).rstrip('.')}; check its sender") from None


class _Inlet:
    def __init__(self, info: Any, stack: ExitStack) -> None:
        self.shift_s = 0.0  # from the sender's stamps to the steady clock
        self._name, self._width, self._rate_hz = info.name(), info.channel_count(), info.nominal_srate()
        # liblsl's own recovery would hide the loss.
        self._inlet = pylsl.StreamInlet(info, max_buflen=_BUFFER_S, recover=False)
        stack.callback(self._inlet.close_stream)
        self.xml = self._inlet.info(_REPLY_S).as_xml()
        self._inlet.time_correction(_REPLY_S)  # only the first call takes time
        self._has_lsl_clock: bool | None = None

    def open(self) -> None:
        self._inlet.open_stream(_REPLY_S)

    def pull(self) -> tuple[Floats, Floats]:
        """The sender's stamps, and the rows."""
        rows: list[list[float]] = []
        stamps_s: list[float] = []
        while len(stamps_s) % _CHUNK_ROWS == 0 and (chunk := self._inlet.pull_chunk(0.0, _CHUNK_ROWS))[1]:
            rows += chunk[0]
            stamps_s += chunk[1]
            if len(stamps_s) >= _BUFFER_S * self._rate_hz:
                raise DeviceFault("overflow", f"{_BUFFER_S} s of {self._name} were not read in time; lighten the load")
        if stamps_s:
            self._follow_clock(stamps_s[-1])
        return np.array(stamps_s), np.array(rows, np.float64).reshape(-1, self._width)

    def _follow_clock(self, newest_s: float) -> None:
        # On Linux liblsl's clock is the steady one; elsewhere the two differ by a constant.
        before_s, lsl_s, now_s = time.monotonic(), pylsl.local_clock(), time.monotonic()
        local_s = 0.0 if before_s <= lsl_s <= now_s else now_s - lsl_s
        shift_s = self._inlet.time_correction(_REPLY_S) + local_s
        if self._has_lsl_clock is None:
            self._has_lsl_clock = _PLAUSIBLE_AGE_S[0] < now_s - newest_s - shift_s < _PLAUSIBLE_AGE_S[1]
            self.shift_s = now_s - newest_s
        # A foreign clock is tied to the quickest arrival, and loosened a little each time to follow its drift.
        self.shift_s = shift_s if self._has_lsl_clock else min(self.shift_s + _LOOSENING_S, now_s - newest_s)
