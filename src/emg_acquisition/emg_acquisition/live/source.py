"""Makes an amplifier a source, which hands the reader's blocks to the node without waiting and says how it fares."""

import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from emg_acquisition.live.reader import Connect, Reader
from emg_acquisition.parameters import AcquisitionSettings
from emg_core.layout import RATE_TOLERANCE
from emg_core.recording import Block, join_blocks, split_blocks

_MOST_QUEUED_S = 10.0
# After a stall the backlog is worked off in steps, so that other callbacks still run.
_MOST_PER_POLL_S = 0.2
_CLOSING_S = 1.5
# A driver that works has raised its own fault this long after stall_s.
_SLOWEST_FAULT_S = 1.5


class LiveSource:
    """Queues the blocks of an amplifier's reading thread, which starts at the first poll."""

    exhausted = False

    def __init__(self, connect: Connect, settings: AcquisitionSettings) -> None:
        self.on_samples: Callable[[], None] = lambda: None  # called on any thread, when a poll is worth making
        self._settings = settings
        self._reader = Reader(connect, settings, self._enqueue)
        self._lock = threading.Lock()
        self._queue: deque[Block] = deque()
        self._is_overflowing = False
        self._overflows = 0
        self._gaps = 0
        self._end_sample = 0
        self._stamp_ns = 0

    @property
    def description(self) -> str:
        """Name the device, for the log and the diagnostics."""
        return self._reader.description

    def poll(self, now_ns: int) -> list[tuple[Block, int]]:
        """Return the queued blocks, each with its newest sample's time in ns on the steady clock."""
        if self._reader.ident is None:
            self._reader.start()
        if self._reader.failure:
            raise self._reader.failure
        return [self._timed(join_blocks(run)) for run in self._take()]

    def close(self) -> None:
        """Stop reading, and wait a moment for the driver to release the device."""
        with self._lock:
            self._reader.closing.set()
        if self._reader.is_alive():
            self._reader.join(_CLOSING_S)

    @property
    def error(self) -> str:
        """Say why no samples come, or nothing while they do."""
        return "the driver does not return from reading" if self._hangs else self._reader.trouble

    @property
    def warning(self) -> str:
        """Say what is amiss although it is no fault, such as another rate than the stated one, or else nothing."""
        if self._reader.heard_s is None:
            return "connecting"
        if own := self._reader.warning():
            return own
        if (drift := self._drift) is not None and abs(drift) > RATE_TOLERANCE:
            return f"the device runs {'faster' if drift > 0 else 'slower'} than the rate that it states"
        return ""

    @property
    def last_fault(self) -> str:
        """Say what ended the last connection."""
        return self._reader.last_fault

    def diagnostics(self) -> dict[str, int]:
        """Return the counts of faults, reconnections and gaps, and the clock's drift once it is known."""
        faults = dict(self._reader.faults)
        faults["overflow"] += self._overflows
        return {
            **{f"{kind}s": count for kind, count in faults.items()},
            "reconnections": self._reader.reconnections,
            "gaps": self._gaps,
            **({} if (drift := self._drift) is None else {"clock_drift_ppm": round(1e6 * drift)}),
        }

    @property
    def _drift(self) -> float | None:
        return self._reader.timeline.clock.drift if self._reader.timeline else None

    @property
    def _hangs(self) -> bool:
        heard_s = self._reader.heard_s
        return heard_s is not None and time.monotonic() - heard_s > self._settings.stall_s + _SLOWEST_FAULT_S

    def _enqueue(self, block: Block) -> None:
        with self._lock:
            self._queue.extend(split_blocks([block], block.layout.samples_in(_MOST_PER_POLL_S)))
            while self._queued_s() > _MOST_QUEUED_S:
                self._queue.popleft()
                self._overflows += not self._is_overflowing
                self._is_overflowing = True
            self._wake()

    def _queued_s(self) -> float:
        if not self._queue:
            return 0.0
        return (self._queue[-1].end_sample - self._queue[0].first_sample) / self._queue[0].layout.rate_hz

    def _wake(self) -> None:
        if self._queued_s() >= self._settings.block_s / 2 and not self._reader.closing.is_set():
            self.on_samples()

    def _take(self) -> list[list[Block]]:
        """The oldest blocks, in runs without a gap."""
        runs: list[list[Block]] = []
        taken_s = 0.0
        with self._lock:
            while self._queue and taken_s < _MOST_PER_POLL_S:
                block = self._queue.popleft()
                if not runs or runs[-1][-1].end_sample != block.first_sample:
                    runs.append([])
                runs[-1].append(block)
                taken_s += len(block) / block.layout.rate_hz
            self._is_overflowing = False
            self._wake()
        return runs

    def _timed(self, block: Block) -> tuple[Block, int]:
        self._gaps += block.first_sample > self._end_sample
        self._end_sample = block.end_sample
        # A quicker packet moves the clock back a little, but stamps must keep their order.
        self._stamp_ns = max(block.stamp_ns, self._stamp_ns + 1000)
        if self._settings.record_label:
            block = replace(block, labels=np.full(len(block), self._settings.record_label, object))
        return block, self._stamp_ns
