"""Describes the models that decode the path of the hand."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from emg_core import topics
from emg_core.model import Model
from emg_core.recording import Recording
from emg_features.parameters import TRAJECTORY_FEATURES
from emg_features.settings import FeatureSettings
from myograph.kinds.base import ModelKind, TrainingValues
from myograph.scores.paths import collect_path, score_path
from myograph.scores.wording import Scores, Table, headed, path_details, path_summary
from trajectory_kalman.decoder import TrajectoryDecoder
from trajectory_kalman.parameters import TRAJECTORY_KALMAN
from trajectory_kalman.settings import TrajectorySettings
from trajectory_kalman.training import train_trajectory


class TrajectoryKind(ModelKind):
    """A trajectory model learns from the columns `x`, `y` and `z`."""

    name, default_preset, topic = "trajectory", "kernel", topics.STATE
    nodes = (TRAJECTORY_FEATURES, TRAJECTORY_KALMAN)

    def train(self, recordings: Sequence[Recording], values: TrainingValues, **options: Any) -> Model:
        features = values.parse(FeatureSettings, "features")
        return train_trajectory(recordings, features, values.parse(TrajectorySettings, "decoder"))

    def describe_training(self, model: Model) -> list[str]:
        return [f"R² {model.measured['r2']:.3f} on held-out {model.measured['held_out']} of the training data"]

    def decoder(self, model: Model) -> TrajectoryDecoder:
        return TrajectoryDecoder(model)

    def evaluate(self, model: Model, recordings: Sequence[Recording], report: Path | None, **options: Any) -> Scores:
        path = collect_path(model, recordings)
        scores = score_path(model, path)
        if report:
            from myograph.report.paths import write_path_report

            write_path_report(report, model, [recording.name for recording in recordings], path, scores)
        return scores

    def score_tables(self, scores: Scores) -> list[Table]:
        return [headed(path_summary(scores)), path_details(scores)]


KIND = TrajectoryKind()
