"""One click's work, done in the background: train if asked to, then swap the model in."""

import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from emg_console.graph_link import GraphLink
from emg_console.training.swapping import swap_model
from emg_console.training.trainer import report
from emg_core.errors import USER_ERRORS
from emg_core.model import load_model
from emg_core.recording import is_rest

TRAINING, SWAPPING, DONE, FAILED = "training", "swapping", "done", "failed"

ModelMaker = Callable[[], tuple[Path, list[str]]]  # gives its file, and the warnings


class Job:
    def __init__(self, link: GraphLink, make_model: ModelMaker, on_swap: Callable[[], None] = lambda: None) -> None:
        self.state = TRAINING
        self._on_swap = on_swap
        self._found: dict[str, Any] = {}
        self._started_s = time.monotonic()
        self.thread = threading.Thread(target=self._run, args=(link, make_model), daemon=True)
        self.thread.start()

    @property
    def is_running(self) -> bool:
        return self.state in (TRAINING, SWAPPING)

    def document(self) -> dict[str, Any]:
        elapsed_s = round(time.monotonic() - self._started_s) if self.is_running else None
        return {"state": self.state, "elapsed_s": elapsed_s, **self._found}

    def _run(self, link: GraphLink, make_model: ModelMaker) -> None:
        outcome = FAILED
        try:
            path, warnings = make_model()
            self._found = {"model": path.name, "path": str(path), "warnings": warnings}
            model = load_model(path)
            if model.kind == "intent" and not any(map(is_rest, model.outputs)):
                warnings = [*warnings, "the model has no class named rest, so a relaxed arm may move the robot"]
            self._found = self._found | {"report": report(model), "warnings": warnings}
            self.state = SWAPPING
            swap_model(link, path)
            self._on_swap()
            outcome = DONE
        except USER_ERRORS as error:
            self._found = self._found | {"error": str(error)}
        finally:
            self.state = outcome
