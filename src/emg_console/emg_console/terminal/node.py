"""Joins a running graph for one take in a terminal."""

import threading
from contextlib import suppress

from emg_console.coach_node import CoachNode
from emg_console.parameters import CoachSettings
from emg_console.terminal.guide import Guide, Interrupted, Request
from emg_console.terminal.screen import Screen
from emg_console.training.data_folder import UNDECIDED
from emg_core.ros.node import Placement


class TerminalNode(CoachNode[CoachSettings]):
    """Runs a `Guide` on a thread of its own, since that waits for keys and answers."""

    def __init__(self, placement: Placement, request: Request) -> None:
        super().__init__(placement, CoachSettings)
        self._screen = Screen()
        self._guide = Guide(request, self.coach, self.link, self.newest, self.holds, self._screen)
        self._failure: Exception | None = None
        self._thread = threading.Thread(target=self._talk, daemon=True)

    def start(self) -> None:
        self._thread.start()

    @property
    def finished(self) -> bool:
        if self._failure:
            raise self._failure
        return not self._thread.is_alive() and not self._failure

    def close(self) -> None:
        was_recording = self.coach.is_active and not self._failure
        self._guide.ending.set()
        self._guide.trainer.cancel()
        self._thread.join(1.0)
        super().close()
        if was_recording:
            self._screen.say(f"Interrupted. The finished repetitions are in {self.coach.folder.root / UNDECIDED}")
        self._screen.close()

    def _talk(self) -> None:
        try:
            with suppress(Interrupted):
                self._guide.run()
        except Exception as error:  # the main thread raises it
            self._failure = error
