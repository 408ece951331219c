"""Lists the kinds of model. All that differs between them is in their modules here, so no other code compares them."""

import importlib
from typing import TYPE_CHECKING, Any

from emg_core.errors import MyographError, unknown_name

if TYPE_CHECKING:
    from emg_core.model import Model
    from myograph.kinds.base import ModelKind

# Each is a module of this package that defines `KIND`. It is imported on use, so that `--help` needs no numpy.
KIND_NAMES = ("intent", "trajectory", "amplitude")


def kind_named(name: str) -> "ModelKind":
    """Return the kind of model that a user has named."""
    if name not in KIND_NAMES:
        raise unknown_name("kind of model", name, KIND_NAMES)
    return importlib.import_module(f"{__name__}.{name}").KIND


def kind_of(model: "Model") -> "ModelKind":
    """Return the kind of a model, which may come from a later release."""
    if model.kind not in KIND_NAMES:
        raise MyographError(f"{model.name} decodes {model.kind!r}, which this Myograph does not know; upgrade it")
    return kind_named(model.kind)


def chosen_options(kind: "ModelKind", **options: Any) -> dict[str, Any]:
    """Return the options of `train` or `evaluate` that were set, and refuse one that is for another kind."""
    chosen = {name: value for name, value in options.items() if value}
    if strange := [name for name in chosen if name not in kind.options]:
        flag = {"muscles": "muscle"}.get(strange[0], strange[0]).replace("_", "-")
        owners = " and ".join(name for name in KIND_NAMES if strange[0] in kind_named(name).options)
        raise MyographError(f"--{flag} is for {owners} models, and not for {kind.name} models; leave it out")
    return chosen
