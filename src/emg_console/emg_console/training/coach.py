"""Guides takes in a running graph."""

import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from emg_console.graph_link import GraphLink
from emg_console.newest import Newest
from emg_console.training.data_folder import DataFolder
from emg_console.training.kinds import KINDS
from emg_console.training.plan import Plan
from emg_console.training.protocol import Protocol
from emg_console.training.session import Session
from emg_console.training.take import Take
from emg_core import topics
from emg_core.errors import MyographError, printable, unknown_name
from emg_core.recording import Block
from servo_bridge.controller import STOPPED

ACTIONS = ("pause", "resume", "back", "abort")

_STALL_S, _SILENCE_S = 0.7, 2.0
_LONGEST_BACKLOG_S = 10.0
# A status that was on its way when the stop was answered says nothing against it.
_STATUS_LAG_S = 0.3


class Coach:
    """Holds the robot during a take, sends the cues and pauses on doubt. Any thread may call it."""

    def __init__(self, folder: DataFolder, link: GraphLink, newest: Newest) -> None:
        self.folder = folder
        self._link, self._newest = link, newest
        self._lock = threading.RLock()
        self._session: Session | None = None
        self._block: Block | None = None
        self._stopped_s = self._block_s = self._backlog_s = 0.0

    @property
    def is_active(self) -> bool:
        """The coach is active while it records a take, also if that is paused."""
        return self._session is not None

    def other_coach(self) -> str:
        """Return who else is recording in this graph, or ""."""
        cue = self._newest.fresh(topics.CUE)
        return printable(cue.cued_by) if cue and cue.recording else ""

    def check_idle(self) -> None:
        """Raise MyographError if anyone is recording a take in this graph."""
        if self.is_active:
            raise MyographError("a take is being recorded, and the robot is held; finish or abort it first")
        if other := self.other_coach():
            raise MyographError(f"{other} is recording a take, and the robot is held; finish that first")

    def start(self, plan: Plan, notes: str) -> Take:
        """Stop the robot, and begin a take."""
        self.check_idle()
        if not (block := self._block) or not self._newest.fresh(topics.RAW, _SILENCE_S):
            raise MyographError(f"no EMG is arriving on {topics.RAW.name}; check the source")
        kind = KINDS[plan.kind]
        kind.check_layout(plan, block.layout)
        tracked = kind.uses_tracker and bool(self._newest.fresh(topics.REFERENCE, _SILENCE_S))
        self._link.hold()
        with self._lock:
            self.check_idle()
            take = self.folder.begin(plan, block.layout, notes, simulated=block.simulated, tracked=tracked)
            self._session, self._stopped_s = Session(take), time.monotonic()
        return take

    def act(self, action: str) -> None:
        """Carry out one of the `ACTIONS` on the present take, if there is one."""
        if action not in ACTIONS:
            raise unknown_name("action", action, ACTIONS)
        with self._protocol() as protocol:
            if not (protocol and self._session):
                return
            if action == "abort":
                self._session.abort()
            elif action == "back":
                protocol.go_to(protocol.step - 1)
            elif action == "pause":
                self.pause("")
            else:
                protocol.resume()

    def pause(self, note: str) -> None:
        """Pause the present take, and tell the wearer why."""
        with self._protocol() as protocol:
            if protocol and not protocol.paused:
                protocol.pause(note)

    def pause_unseen(self, note: str) -> None:
        """Pause because nobody sees the cues, unless the wearer is moving about and needs none."""
        with self._protocol() as protocol:
            if protocol and not protocol.exercise.is_free:
                self.pause(note)

    def on_block(self, block: Block) -> None:
        """Take the next block of EMG."""
        with self._lock:
            silence_s = time.monotonic() - self._block_s
            self._block, self._block_s = block, self._block_s + silence_s
            if not (session := self._session):
                return
            # What piled up in a stall would rush through cues that nobody saw.
            if silence_s > _STALL_S and not (session.protocol.paused or session.protocol.finished):
                session.protocol.go_to(session.protocol.step, "the signal came late, so this repetition starts again")
                self._backlog_s = min(silence_s, _LONGEST_BACKLOG_S)
            self._backlog_s -= len(block) / block.layout.rate_hz
            if self._backlog_s <= 0:
                session.push(block)

    def on_pose(self, stamp_ns: int, point: Sequence[float]) -> None:
        """Take a tracker's position of the hand, in metres."""
        with self._protocol() as protocol:
            if protocol and protocol.track:
                protocol.track.add(stamp_ns, point)

    def tick(self) -> None:
        """Send the cue, keep the robot stopped, and close a take that has ended."""
        with self._lock:
            if not (session := self._session):
                return
            if session.has_ended():
                self.close()
                return
            if not self._newest.fresh(topics.RAW, _SILENCE_S):
                self.pause("no EMG is arriving; check the source, and resume")
            status = self._newest.since(topics.BRIDGE_STATUS, self._stopped_s + _STATUS_LAG_S)
            if status and status.state != STOPPED:
                self._link.stop_soon()
                self._stopped_s = time.monotonic()
                if not session.protocol.paused:
                    session.protocol.go_to(session.protocol.step, "the robot was enabled, and has been stopped again")
            prompt = session.protocol.prompt()
        self._link.cue(prompt.label, prompt.offset_m, recording=True)

    def document(self) -> dict[str, Any] | None:
        """Return the state of the present take, or None."""
        with self._lock:
            return self._session.document() if self._session else None

    def close(self) -> None:
        """End the present take. It stays undecided, unless it has no repetition."""
        with self._lock:
            if session := self._session:
                session.close()
                if session.take.folder.is_dir() and not session.take.recorded_steps():
                    self.folder.decide(session.take, "discard")
                self._session = None

    @contextmanager
    def _protocol(self) -> Iterator[Protocol | None]:
        with self._lock:
            yield self._session.protocol if self._session else None
