"""Scores a model against the truth in recordings. Each decision meets the truth at its newest sample."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from emg_core.errors import MyographError
from emg_core.model import Model
from emg_core.recording import Recording
from myograph.kinds import chosen_options, kind_of


def evaluate(
    model: Model,
    recordings: Sequence[Recording],
    *,
    leave_one_out: bool = False,
    per_trial: bool = False,
    report: Path | str | None = None,
) -> dict[str, Any]:
    """Return what `myograph evaluate --json` prints; the keywords are its options. Shares run from 0 to 1."""
    from emg_io.labels import labelled_for  # like the readers, only on use

    if not recordings:
        raise MyographError("there is nothing to score; give at least one recording")
    kind = kind_of(model)
    options = chosen_options(kind, leave_one_out=leave_one_out, per_trial=per_trial)
    recordings = [labelled_for(model.outputs, recording) for recording in recordings]
    return kind.evaluate(model, recordings, Path(report) if report else None, **options)
