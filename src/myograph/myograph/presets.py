"""Reads the named presets of training settings, and a user's changes to them."""

from pathlib import Path
from typing import Any

from emg_core.errors import MyographError, unknown_name
from emg_core.share import share_folder
from emg_core.yaml_file import read_config
from myograph.kinds.base import TrainingValues

SECTIONS = ("features", "decoder")


def training_values(kind: str, preset: str, config: Path | None) -> TrainingValues:
    """Return the settings of a preset for that kind of model, with those of the config file on top."""
    presets = {path.stem: path for path in sorted((share_folder("myograph") / "config/presets").glob("*.yaml"))}
    if preset not in presets:
        raise unknown_name("preset", preset, presets)
    values: dict[str, dict[str, Any]] = {section: {} for section in SECTIONS}
    for name, path in ((f"the preset {preset}", presets[preset]), (str(config), config)):
        content = read_config(path) if path else {}
        if (its_kind := content.pop("kind", kind)) != kind:
            raise MyographError(f"{name} is for {its_kind} models, not {kind}; choose another")
        for section, settings in content.items():
            if section not in SECTIONS:
                raise MyographError(f"{name}: {unknown_name('section', section, SECTIONS)}")
            if settings and not isinstance(settings, dict):
                raise MyographError(f"{name}: {section} must hold indented lines of 'name: value'")
            values[section].update(settings or {})
    return TrainingValues(values, str(config or "the preset"))
