"""Named training settings, and a user's changes to them."""

from pathlib import Path
from typing import Any

from emg_core.errors import MyographError, unknown_name
from emg_core.share import share_folder
from emg_core.yaml_file import read_config

DEFAULT_PRESETS = {"intent": "covariance", "trajectory": "kernel", "amplitude": "whitened"}
SECTIONS = ("features", "decoder")


def training_values(kind: str, preset: str | None, config: Path | None) -> dict[str, dict[str, Any]]:
    """The settings of each section, still as text: the preset's, with the config's on top."""
    if kind not in DEFAULT_PRESETS:
        raise unknown_name("kind of model", kind, DEFAULT_PRESETS)
    presets = {path.stem: path for path in sorted((share_folder("myograph") / "config/presets").glob("*.yaml"))}
    preset = preset or DEFAULT_PRESETS[kind]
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
    return values
