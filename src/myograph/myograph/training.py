"""Trains a model of any kind."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from emg_core.errors import MyographError
from emg_core.model import Model
from emg_core.recording import Recording
from myograph.kinds import chosen_options, kind_named
from myograph.presets import training_values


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
    model_kind = kind_named(kind)
    values = training_values(kind, preset or model_kind.default_preset, Path(config) if config else None)
    return model_kind.train(recordings, values, **chosen_options(model_kind, ring=ring, select=select, muscles=muscles))
