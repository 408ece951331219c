"""Saves the last seconds of EMG as `ignore`, after the robot has moved when the wearer did not mean it."""

import threading
from collections import deque
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from emg_console.training.data_folder import DataFolder
from emg_console.training.kinds import make_plan
from emg_console.training.protocol import Repetition
from emg_console.training.take import Take, load_take
from emg_core.errors import MyographError
from emg_core.recording import IGNORE, LONG_GAP_S, Block, Recording

NOTES = "That was not meant."

_SHORTEST_S = 0.5


class Unmeant:
    """Remembers the stream's last `span_s` seconds, and the take that was last made of them. Any thread may call it."""

    def __init__(self, folder: DataFolder, span_s: float) -> None:
        self._folder, self._span_s = folder, span_s
        self._lock = threading.Lock()
        self._recent: deque[tuple[Block, str]] = deque()
        self._saved: tuple[Take, list[str]] | None = None

    def add(self, block: Block, motion: str) -> None:
        """Take the stream's next block, and the gesture that the decoder follows meanwhile, if any."""
        with self._lock:
            if self._recent and not _continues(self._recent[-1][0], block):
                self._recent.clear()
            self._recent.append((block, motion))
            while self._recent[0][0].end_sample <= block.end_sample - block.layout.samples_in(self._span_s):
                self._recent.popleft()

    def forget(self) -> None:
        """Drop the remembered samples, because the wearer meant them or they are faulty."""
        with self._lock:
            self._recent.clear()

    def save(self, kind: str) -> None:
        """Add the remembered samples to the training data of this kind, as a take of their own."""
        with self._lock:
            recent = list(self._recent)
        blocks = _labelled([block for block, _ in recent], self._span_s)
        if not blocks or (duration_s := blocks[-1].end_sample / blocks[0].layout.rate_hz) < _SHORTEST_S:
            raise MyographError("there is no new signal to save yet")
        plan, layout = make_plan(kind, {"classes": (), "ignore_s": duration_s}), blocks[0].layout
        take = self._folder.begin(plan, layout, NOTES, simulated=blocks[0].simulated, tracked=False)
        try:
            take.store(Repetition(0, Recording(NOTES, layout, blocks.copy, has_labels=True)))
            kept = self._folder.decide(take, "append")
        except MyographError as error:
            self._folder.decide(take, "discard")
            raise MyographError(f"nothing was saved: {error}") from None
        assert kept is not None
        self._saved = kept, sorted({motion for _, motion in recent if motion})
        self.forget()  # so that a second press saves no sample twice

    def undo(self) -> None:
        """Delete the take that was last saved."""
        if not (saved := self._still_saved()):
            self._saved = None
            raise MyographError("there is nothing to undo; a kept take can be deleted under Train")
        self._folder.decide(saved[0], "discard")
        self._saved = None

    def withdraw_undo(self) -> None:
        """Stop offering to undo, because the wearer has gone on to record or to train."""
        self._saved = None

    def document(self) -> dict[str, Any]:
        """Return how much a press saves, and what the last one saved."""
        if not (saved := self._saved):
            return {"span_s": self._span_s, "saved": None}
        take, motions = saved
        found = {"take": take.folder.name, "duration_s": take.plan.ignore_s, "motions": motions}
        return {"span_s": self._span_s, "saved": found}

    def _still_saved(self) -> tuple[Take, list[str]] | None:
        """The take may have been deleted or replaced since, and its name given to another."""
        with suppress(MyographError):
            if (saved := self._saved) and replace(load_take(saved[0].folder), notes=NOTES) == saved[0]:
                return saved
        return None


def _continues(last: Block, block: Block) -> bool:
    is_near = 0 <= block.first_sample - last.end_sample <= LONG_GAP_S * block.layout.rate_hz
    return is_near and (block.segment, block.layout) == (last.segment, last.layout)


def _labelled(blocks: list[Block], span_s: float) -> list[Block]:
    """Return the last `span_s` of these blocks with the label `ignore`, counted and timed from 0."""
    if not blocks:
        return []
    layout = blocks[0].layout
    start = max(blocks[0].first_sample, blocks[-1].end_sample - layout.samples_in(span_s))
    cut = (block.cut(max(0, start - block.first_sample), len(block)) for block in blocks)
    return [
        replace(
            block,
            time_s=np.arange(block.first_sample - start, block.end_sample - start) / layout.rate_hz,
            first_sample=block.first_sample - start,
            labels=np.full(len(block), IGNORE, object),
            positions=None,
        )
        for block in cut
    ]
