"""Trains on the kept takes in a child process of low priority, so that the graph and the stop button stay quick."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from emg_console.training.data_folder import DataFolder
from emg_core.errors import MyographError
from emg_core.model import Model, load_model

_LOWEST_PRIORITY = 19
_ERROR, _WARNING = "myograph: error: ", "myograph: warning: "
_MOST_CONFUSIONS = 3


class Trainer:
    """Runs `myograph train` on a data folder."""

    def __init__(self, folder: DataFolder) -> None:
        self._folder = folder
        self._child: subprocess.Popen[str] | None = None

    def train(self, kind: str, preset: str = "", *, ring: bool = False) -> tuple[Path, list[str]]:
        """Train a model of this kind on the kept takes. Return its file, and training's warnings."""
        takes = [take for take in self._folder.takes(kind) if take.recorded_steps()]
        if not takes:
            raise MyographError(f"there is no {kind} data in {self._folder.root}; record a take, and keep it")
        with tempfile.TemporaryDirectory(prefix=".training-", dir=self._folder.made("models")) as scratch:
            draft, config = Path(scratch, "model"), Path(scratch, "muscles.yaml")
            words = ["train", kind, str(self._folder.root / kind), "-o", str(draft)]
            words += [f"--preset={preset}"] * bool(preset) + ["--ring"] * ring
            if muscles := takes[-1].plan.muscles:
                # In a file, since --muscle cannot take a comma in a channel's name.
                config.write_text(json.dumps({"decoder": {"muscles": muscles}}, ensure_ascii=False), "utf-8")
                words += ["--config", str(config)]
            warnings = self._run(words, scratch)
            model = load_model(draft)
        model.save(path := self._folder.new_path("models", kind, ".model"))
        return path, warnings

    def cancel(self) -> None:
        """End a training that is running."""
        if child := self._child:
            child.terminate()

    def _run(self, words: list[str], folder: str) -> list[str]:
        with subprocess.Popen(
            [sys.executable, "-m", "myograph", *words],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            cwd=folder,
            text=True,
            errors="replace",
        ) as child:
            self._child = child
            with suppress(ProcessLookupError):
                os.setpriority(os.PRIO_PROCESS, child.pid, _LOWEST_PRIORITY)
            output = child.communicate()[1]
        self._child = None
        lines = output.splitlines()
        if child.returncode:
            cause = next((line.partition(_ERROR)[2] for line in lines if _ERROR in line), "")
            raise MyographError(cause or f"training ended with status {child.returncode}: {''.join(lines[-1:])}")
        return [line.partition(_WARNING)[2] for line in lines if _WARNING in line]


def report(model: Model) -> dict[str, Any]:
    """Return what training measured, with the classes that were most often taken for another."""
    measured, names = model.measured, model.outputs
    confusion = [[count / (sum(row) or 1) for count in row] for row in measured.get("confusion", [])]
    mistakes = [(share, i, j) for i, row in enumerate(confusion) for j, share in enumerate(row) if share and i != j]
    return {
        "kind": model.kind,
        "outputs": names,
        "simulated": model.simulated,
        **{key: measured.get(key) for key in ("accuracy", "r2", "noise_mvc", "held_out")},
        "has_wake_gesture": bool(measured.get("wake")),
        "findings": findings(measured),
        "confusion": confusion,
        "most_confused": [
            {"meant": names[i], "decoded": names[j], "share": share}
            for share, i, j in sorted(mistakes, reverse=True)[:_MOST_CONFUSIONS]
        ],
    }


def findings(measured: Mapping[str, Any]) -> list[str]:
    """Return what training found out about keeping still, as sentences. An older model has none of it."""
    found = []
    if (share := measured.get("untrained_motion")) is not None:
        found.append(f"A gesture that was left out of training moved the robot {share:.0%} of the time.")
    for one, other, share in measured.get("alike", ()):
        found.append(f"Too alike: {share:.0%} of {one} is taken for {other}. Change or drop one of them.")
    if wake := measured.get("wake"):
        found.append(
            f"The wake gesture was found in {wake['found']} of {wake['examples']} held-out examples, "
            f"with {wake['false']} false in {wake['other_s']:.0f} s of other activity."
        )
    return found
