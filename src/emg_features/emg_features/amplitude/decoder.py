"""Gives the effort of each muscle as a row of `decode`."""

from emg_core.decoder import Decoder, Rows
from emg_core.model import Model
from emg_features.amplitude.stream import Effort


class EffortDecoder(Decoder[Effort]):
    """Names the efforts that `EffortStream` has estimated, and says when they may not be acted on."""

    def __init__(self, model: Model) -> None:
        self._muscles = model.outputs
        # A model of the first format may have a muscle that is named reason, and that one keeps its column.
        self.columns = tuple(dict.fromkeys((*model.outputs, "excluded", "reason")))

    def step(self, batch: Effort) -> Rows:
        self.hold = batch.health.hold
        efforts = dict(zip(self._muscles, batch.fractions[:, None], strict=True))
        return Rows(efforts, [self.hold.reason if self.hold else ""])

    def reset(self) -> None:
        """Do nothing, since the stream keeps all the state."""
