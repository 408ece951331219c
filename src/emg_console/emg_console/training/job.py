"""Trains a model if asked to, and then swaps it into the graph."""

import threading
import time
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any

from emg_console.graph_link import GraphLink
from emg_console.training.swapping import drives_of, kind_of, swap_model
from emg_console.training.trainer import report
from emg_core.errors import USER_ERRORS
from emg_core.model import load_model

TRAINING, SWAPPING, DONE, FAILED = "training", "swapping", "done", "failed"

ModelMaker = Callable[[], tuple[Path, list[str]]]  # gives its file, and the warnings


class Job:
    """Makes a model and swaps it in, on a thread of its own. `motions` are the robot's, if they are known."""

    def __init__(
        self,
        link: GraphLink,
        make_model: ModelMaker,
        motions: Collection[str] | None,
        on_swap: Callable[[], None] = lambda: None,
    ) -> None:
        self.state = TRAINING
        self._motions, self._on_swap = motions, on_swap
        self._found: dict[str, Any] = {}
        self._started_s = time.monotonic()
        self.thread = threading.Thread(target=self._run, args=(link, make_model), daemon=True)
        self.thread.start()

    @property
    def is_running(self) -> bool:
        """The job runs until the model is in use, or something has failed."""
        return self.state in (TRAINING, SWAPPING)

    def document(self) -> dict[str, Any]:
        """Return the job's state, with the model, report, warnings and error as far as they exist."""
        elapsed_s = round(time.monotonic() - self._started_s) if self.is_running else None
        return {"state": self.state, "elapsed_s": elapsed_s, **self._found}

    def _run(self, link: GraphLink, make_model: ModelMaker) -> None:
        outcome = FAILED
        try:
            path, warnings = make_model()
            self._found = {"model": path.name, "path": str(path), "warnings": warnings}
            model = load_model(path)
            warnings = [*warnings, *kind_of(model).warnings(model, self._motions, drives_of(link))]
            self._found = self._found | {"report": report(model), "warnings": warnings}
            self.state = SWAPPING
            swap_model(link, path)
            self._on_swap()
            outcome = DONE
        except USER_ERRORS as error:
            self._found = self._found | {"error": str(error)}
        finally:
            self.state = outcome
