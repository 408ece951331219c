"""Mirrors the parameters of other nodes that the page shows."""

from contextlib import suppress
from typing import Any

from emg_console.graph_link import GraphLink
from emg_console.training.kinds import KINDS, Drives
from emg_console.training.swapping import drives_of
from emg_core.errors import MyographError


class GraphSettings:
    """Holds the values that were last read. Anyone may set them, so they are read again and again."""

    def __init__(self, link: GraphLink, kinds: tuple[str, ...]) -> None:
        self._link = link
        self.gain: float | None = None
        self.stillness: float | None = None
        self.models = dict.fromkeys(kinds, "")
        self.drives: Drives | None = None

    def refresh(self) -> None:
        """Read the values anew. Those of a node that does not answer stay as they were."""
        with suppress(MyographError):
            self.gain = self._link.get("servo_bridge", "gain", patient=False)
            if self.drives is None:
                self.drives = drives_of(self._link)
        with suppress(MyographError):
            self.stillness = self._link.get("intent_decoder", "stillness", patient=False)
        for kind in self.models:
            with suppress(MyographError):
                self.models[kind] = self._link.get(*KINDS[kind].places[0], patient=False) or ""

    def document(self) -> dict[str, Any]:
        """Return the values, for the page and for a test's record."""
        return {"gain": self.gain, "stillness": self.stillness, "models": dict(self.models), "drives": self.drives}
