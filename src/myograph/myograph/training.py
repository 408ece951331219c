"""Trains a model of any kind."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from emg_core.errors import MyographError
from emg_core.model import Model
from emg_core.recording import Recording
from emg_core.settings import parse_settings
from emg_features.amplitude.settings import AmplitudeSettings
from emg_features.amplitude.training import train_amplitude
from emg_features.settings import FeatureSettings
from intent_decoder.selection import train_with_selection
from intent_decoder.settings import IntentSettings
from intent_decoder.training import train_intent
from myograph.presets import training_values
from trajectory_kalman.settings import TrajectorySettings
from trajectory_kalman.training import train_trajectory


def train(
    kind: str,
    recordings: Sequence[Recording],
    *,
    preset: str | None = None,
    config: Path | str | None = None,
    ring: bool = False,
    select: bool = False,
    muscles: Mapping[str, Sequence[str]] | None = None,
) -> Model:
    """Train an "intent", "trajectory" or "amplitude" model.

    `config` is a YAML file of settings that replace the preset's. `muscles` gives each muscle's electrodes.
    """
    if not recordings:
        raise MyographError("there is nothing to train on; give at least one recording")
    values = training_values(kind, preset, Path(config) if config else None)
    where = str(config or "the preset")
    if kind == "amplitude":
        if ring or select:
            raise MyographError("--ring and --select are not for amplitude models; leave them out")
        if values["features"]:
            raise MyographError(f"{where}: an amplitude model has no features; put its settings under 'decoder:'")
        grouping = {"muscles": muscles} if muscles else {}
        return train_amplitude(recordings, parse_settings(AmplitudeSettings, values["decoder"] | grouping, where))
    if muscles:
        raise MyographError("--muscle is for amplitude models; leave it out")
    features = parse_settings(FeatureSettings, values["features"] | ({"ring": True} if ring else {}), where)
    if kind == "intent":
        settings = parse_settings(IntentSettings, values["decoder"], where)
        return (train_with_selection if select else train_intent)(recordings, features, settings)
    if select:
        raise MyographError("--select is for intent models; leave it out")
    return train_trajectory(recordings, features, parse_settings(TrajectorySettings, values["decoder"], where))
