"""Decodes a recording offline, with the same stages as the running graph."""

import warnings
from collections.abc import Callable, Iterator
from typing import Any

from emg_core.errors import MyographError, MyographWarning, listing
from emg_core.layout import match_channels
from emg_core.model import Model
from emg_core.recording import Block, Recording
from emg_features.settings import FeatureSettings
from emg_features.stream import FeatureStream
from emg_features.window import Window
from intent_decoder.decoder import IntentDecoder
from trajectory_kalman.decoder import TrajectoryDecoder

Row = dict[str, Any]


def decode(model: Model, recording: Recording) -> Iterator[Row]:
    """The rows of `myograph decode`, each as a dict by column."""
    return (row for row, _, _ in decode_with_source(model, recording))


def decode_with_source(model: Model, recording: Recording) -> Iterator[tuple[Row, Block, int]]:
    """Each row, with the block and the index in it of the newest sample behind the row."""
    match_channels(model.layout, recording.layout, recording.name, model.name)
    settings = FeatureSettings.of_model(model)
    stream, columns_of = FeatureStream(model.layout, settings), _decoder(model)
    rows, doubted = 0, 0
    faulty: set[str] = set()
    for block in recording:
        for window in stream.push(block):
            doubted += bool(window.excluded)
            faulty.update(window.excluded)
            if (columns := columns_of(window)) is not None:
                rows += 1
                row = {
                    "trial": block.trial,
                    "time": round(window.time_s, 9),
                    **columns,
                    "excluded": ";".join(window.excluded),
                }
                yield row, block, window.sample - block.first_sample
    fault = f"NaN or infinite samples in {listing(sorted(faulty))}"
    if not rows and doubted:
        raise MyographError(f"every window of {recording.name} has {fault}; check that electrode")
    if not rows:
        raise MyographError(f"no trial of {recording.name} lasts the model's window of {settings.window_s:g} s")
    if doubted:
        warnings.warn(
            f"{recording.name}: the robot would hold for {doubted} windows with {fault}",
            MyographWarning,
            stacklevel=1,
        )


def _decoder(model: Model) -> Callable[[Window], Row | None]:
    if model.kind not in _DECODERS:
        raise MyographError(f"{model.name} decodes {model.kind!r}, which this Myograph does not know; upgrade it")
    return _DECODERS[model.kind](model)


def _intent_columns(model: Model) -> Callable[[Window], Row]:
    decoder = IntentDecoder(model)

    def columns(window: Window) -> Row:
        decision = decoder.decide(window)
        return {
            "class": decision.motion_class,
            "raw_class": decision.raw_class,
            "confidence": decision.confidence,
            "speed": decision.speed,
        }

    return columns


def _trajectory_columns(model: Model) -> Callable[[Window], Row | None]:
    decoder = TrajectoryDecoder(model)
    names = [*decoder.axes, *(f"v{axis}" for axis in decoder.axes)]

    def columns(window: Window) -> Row | None:
        if (estimate := decoder.estimate(window)) is None:
            return None
        return dict(zip(names, estimate.position.tolist() + estimate.velocity.tolist(), strict=True))

    return columns


_DECODERS = {"intent": _intent_columns, "trajectory": _trajectory_columns}
