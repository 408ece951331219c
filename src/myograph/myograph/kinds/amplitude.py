"""Describes the models that estimate the effort of each muscle."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from emg_core import topics
from emg_core.errors import MyographError, listing
from emg_core.model import Model
from emg_core.recording import Recording
from emg_features.amplitude.decoder import EffortDecoder
from emg_features.amplitude.settings import AmplitudeSettings
from emg_features.amplitude.stream import EffortStream
from emg_features.amplitude.training import train_amplitude
from emg_features.parameters import AMPLITUDE
from myograph.kinds.base import ModelKind, TrainingValues
from myograph.scores.efforts import collect_efforts, score_efforts
from myograph.scores.wording import Scores, Table, effort_details, effort_summary, headed


class AmplitudeKind(ModelKind):
    """An amplitude model is calibrated on rows that are labelled `rest` and as in `mvc_50`."""

    name, default_preset, topic = "amplitude", "whitened", topics.AMPLITUDE
    nodes = (AMPLITUDE,)
    options = ("muscles",)

    def train(self, recordings: Sequence[Recording], values: TrainingValues, **options: Any) -> Model:
        if values.sections["features"]:
            raise MyographError(
                f"{values.where}: an amplitude model has no features; put its settings under 'decoder:'"
            )
        return train_amplitude(recordings, values.parse(AmplitudeSettings, "decoder", **options))

    def describe_training(self, model: Model) -> list[str]:
        noisiest = sorted(model.measured["noise_mvc"].items(), key=lambda its: -its[1])
        return [f"noise at rest: {listing(f'{name} {noise:.1%} MVC' for name, noise in noisiest)}"]

    def windows(self, model: Model) -> EffortStream:
        return EffortStream(model)

    def window_and_step_s(self, model: Model) -> tuple[float, float]:
        step_s = AmplitudeSettings.of_model(model).step_s
        return step_s, step_s  # its window is a whole number of steps

    def decoder(self, model: Model) -> EffortDecoder:
        return EffortDecoder(model)

    def evaluate(self, model: Model, recordings: Sequence[Recording], report: Path | None, **options: Any) -> Scores:
        efforts = collect_efforts(model, recordings, with_stages=bool(report))
        scores = score_efforts(model, efforts)
        if report:
            from myograph.report.efforts import write_effort_report

            write_effort_report(report, model, [recording.name for recording in recordings], efforts, scores)
        return scores

    def score_tables(self, scores: Scores) -> list[Table]:
        return [headed(effort_summary(scores)), effort_details(scores)]


KIND = AmplitudeKind()
