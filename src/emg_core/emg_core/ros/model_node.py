"""Provides the base of the nodes that run a model. The model can be swapped while they run; without one they idle."""

from collections.abc import Collection
from typing import Generic, TypeVar

from emg_core.model import Model, load_model
from emg_core.node_settings import ModelNodeSettings
from emg_core.ros.node import GraphNode, Placement

Stage = TypeVar("Stage")


class ModelNode(GraphNode[ModelNodeSettings], Generic[Stage]):
    """Loads the model that the parameter `model` names, and keeps what `prepare` builds from it in `stage`."""

    def __init__(
        self, placement: Placement, kind: str, settings_type: type[ModelNodeSettings] = ModelNodeSettings
    ) -> None:
        super().__init__(placement, settings_type)
        self.kind = kind
        self.stage: Stage | None = None
        self._loaded: tuple[Model, Stage] | None = None
        self.check_change(self.settings, ["model"])
        self._take_over()

    def prepare(self, model: Model) -> Stage:
        """Build all that the node needs to run `model`. This must change nothing, since the old model may run on."""
        raise NotImplementedError

    def model_changed(self) -> None:
        """Forget what belonged to the model before."""

    def check_change(self, changed: ModelNodeSettings, names: Collection[str]) -> None:
        self._is_swapping = "model" in names
        if self._is_swapping:
            model = load_model(changed.model, self.kind) if changed.model else None
            self._loaded = (model, self.prepare(model)) if model else None

    def settings_changed(self, previous: ModelNodeSettings) -> None:
        if self._is_swapping:
            self._take_over()
            self.get_logger().info(f"now running {self.settings.model or 'no model'}")

    def _take_over(self) -> None:
        self.meter.error = self.meter.warning = ""
        if self._loaded:
            self.model, self.stage = self._loaded
            self.meter.note = "trained on SIMULATED EMG" if self.model.simulated else ""
        else:
            self.stage, self.meter.note = None, "idle without a model"
        self.model_changed()
