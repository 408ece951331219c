"""Defines what the commands and the graphs need to know about a kind of model."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from emg_core.decoder import Decoder, WindowBatch
from emg_core.model import Model
from emg_core.recording import Block, Recording
from emg_core.ros.process import NodeKind
from emg_core.settings import S, parse_settings
from emg_core.topics import Topic
from emg_features.settings import FeatureSettings
from emg_features.stream import FeatureStream
from myograph.scores.wording import Scores, Table


class WindowSource(Protocol):
    """Cuts blocks of samples into the windows that a decoder takes."""

    window_samples: int

    def push(self, block: Block) -> Iterable[WindowBatch]:
        """Yield the windows that end inside `block`."""


@dataclass(frozen=True)
class TrainingValues:
    """Holds the settings of a preset and a config file by section, still as text. `where` names them in errors."""

    sections: Mapping[str, Mapping[str, Any]]
    where: str

    def parse(self, settings_type: type[S], section: str, **from_flags: Any) -> S:
        """Return one section as settings. A flag that was given wins over the files."""
        given = {name: value for name, value in from_flags.items() if value}
        return parse_settings(settings_type, {**self.sections[section], **given}, self.where)


class ModelKind(ABC):
    """Ties together a kind's settings, training, decoder, scores, report and topic."""

    name: str
    default_preset: str
    nodes: tuple[NodeKind, ...]
    """These nodes run a model of this kind, the producer first."""
    topic: Topic
    """The last of the nodes publishes its results here."""
    options: Collection[str] = ()
    """These are the keywords of `train` and `evaluate` that apply to this kind."""

    @abstractmethod
    def train(self, recordings: Sequence[Recording], values: TrainingValues, **options: Any) -> Model:
        """Train a model."""

    @abstractmethod
    def describe_training(self, model: Model) -> list[str]:
        """Return the lines that tell the user what training measured."""

    def windows(self, model: Model) -> WindowSource:
        """Build the stage that feeds the decoder."""
        return FeatureStream(model)

    def window_and_step_s(self, model: Model) -> tuple[float, float]:
        """Return when the first result is due and the time between results, so that a replay can end blocks there."""
        features = FeatureSettings.of_model(model)
        return features.window_s, features.step_s

    @abstractmethod
    def decoder(self, model: Model) -> Decoder[Any]:
        """Build the decoder."""

    @abstractmethod
    def evaluate(self, model: Model, recordings: Sequence[Recording], report: Path | None, **options: Any) -> Scores:
        """Score a model against the truth in recordings, and write the report if a path is given."""

    @abstractmethod
    def score_tables(self, scores: Scores) -> list[Table]:
        """Return the scores as tables for the terminal, the summary first."""
