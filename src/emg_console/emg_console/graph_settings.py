"""The other nodes' parameters that the page shows. Anyone may set them, so they are read again and again."""

from contextlib import suppress
from typing import Any

from emg_console.graph_link import GraphLink
from emg_console.training.swapping import SETTINGS_BY_KIND, drives_of
from emg_core.errors import MyographError


class GraphSettings:
    def __init__(self, link: GraphLink, kinds: tuple[str, ...]) -> None:
        self._link = link
        self.gain: float | None = None
        self.models = dict.fromkeys(kinds, "")
        self.drives: list[tuple[str, str, str]] | None = None

    def refresh(self) -> None:
        with suppress(MyographError):
            self.gain = self._link.get("servo_bridge", "gain", patient=False)
            if self.drives is None:
                self.drives = drives_of(self._link, patient=False)
        for kind in self.models:
            with suppress(MyographError):
                self.models[kind] = self._link.get(*SETTINGS_BY_KIND[kind][0], patient=False) or ""

    def document(self) -> dict[str, Any]:
        return {"gain": self.gain, "models": dict(self.models), "drives": self.drives}
