"""Scores a model against the truth in recordings. Each decision meets the truth at its newest sample."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from emg_core.errors import MyographError
from emg_core.model import Model
from emg_core.recording import Recording
from emg_features.settings import FeatureSettings
from myograph.decoding import unknown_kind
from myograph.scores.classes import score_classes
from myograph.scores.decisions import collect_decisions
from myograph.scores.efforts import collect_efforts, score_efforts
from myograph.scores.paths import collect_path, score_path
from myograph.scores.transitions import score_transitions
from myograph.scores.trials import score_trials


def evaluate(
    model: Model,
    recordings: Sequence[Recording],
    *,
    leave_one_out: bool = False,
    per_trial: bool = False,
    report: Path | str | None = None,
) -> dict[str, Any]:
    """What `myograph evaluate --json` prints; the keywords are its options. Shares run from 0 to 1."""
    if not recordings:
        raise MyographError("there is nothing to score; give at least one recording")
    if model.kind != "intent" and (leave_one_out or per_trial):
        raise MyographError("--leave-one-out and --per-trial are for intent models; leave them out")
    names = [recording.name for recording in recordings]
    if model.kind == "intent":
        decisions = collect_decisions(model, recordings, leave_one_out)
        scores = score_classes(model, decisions)
        if FeatureSettings.of_model(model).gait:
            scores |= score_transitions(model, decisions)
        if per_trial:
            scores["per_trial"] = score_trials(model, recordings, decisions)
        if report:
            from myograph.report.classes import write_class_report

            write_class_report(Path(report), model, names, decisions, scores)
    elif model.kind == "trajectory":
        path = collect_path(model, recordings)
        scores = score_path(model, path)
        if report:
            from myograph.report.paths import write_path_report

            write_path_report(Path(report), model, names, path, scores)
    elif model.kind == "amplitude":
        efforts = collect_efforts(model, recordings, with_stages=bool(report))
        scores = score_efforts(model, efforts)
        if report:
            from myograph.report.efforts import write_effort_report

            write_effort_report(Path(report), model, names, efforts, scores)
    else:
        raise unknown_kind(model)
    return scores
