"""Runs a take that is in progress."""

from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import asdict
from typing import Any

from emg_console.training.protocol import Protocol
from emg_console.training.reaches import PoseHistory
from emg_console.training.take import Take
from emg_core.errors import USER_ERRORS
from emg_core.recording import Block


class Session:
    """Feeds the protocol, and puts each repetition on disk without holding up the caller."""

    def __init__(self, take: Take) -> None:
        self.take = take
        self.protocol = Protocol(take.plan, take.steps, take.layout, PoseHistory() if take.tracked else None)
        self._is_aborted = False
        self._writer = ThreadPoolExecutor(1)
        self._writes: list[tuple[int, Future[None]]] = []

    def push(self, block: Block) -> None:
        """Take the stream's next block."""
        for repetition in [] if self._is_aborted else self.protocol.push(block):
            self._writes.append((repetition.step, self._writer.submit(self.take.store, repetition)))

    def abort(self) -> None:
        """End the take with the repetitions that are finished."""
        self._is_aborted = True

    def has_ended(self) -> bool:
        """Return whether the take is over and on disk. A repetition that could not be written is asked for again."""
        while self._writes and self._writes[0][1].done():
            step, write = self._writes.pop(0)
            try:
                write.result()
            except USER_ERRORS as error:
                self.protocol.go_to(min(step, self.protocol.step))
                self.protocol.pause(str(error))
        return not self._writes and (self._is_aborted or self.protocol.finished)

    def close(self) -> None:
        """Wait until all finished repetitions are written."""
        self._writer.shutdown()

    def document(self) -> dict[str, Any]:
        """Return the present prompt and the take's progress, for the page and the terminal."""
        protocol, plan = self.protocol, self.take.plan
        return asdict(protocol.prompt()) | {
            "take": self.take.folder.name,
            "board": protocol.exercise.board,
            "advice": protocol.exercise.advice,
            "is_free": protocol.exercise.is_free,
            "effort_percent": protocol.exercise.effort_percent,
            "steps": protocol.steps,
            "take_left_s": sum(its.duration_s for its in protocol.exercises[protocol.step :]),
            "reach_m": plan.reach_m,
            "paused": protocol.paused,
            "note": protocol.note,
        }
