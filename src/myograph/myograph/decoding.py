"""Decodes a recording offline, with the same stages as the running graph."""

import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from emg_core.errors import MyographError, MyographWarning, listing
from emg_core.layout import match_channels
from emg_core.model import Model
from emg_core.recording import Block, Recording
from emg_features.amplitude.stream import Effort, EffortStream
from emg_features.batch import FeatureBatch, Window
from emg_features.health.advice import named_faults
from emg_features.settings import FeatureSettings
from emg_features.stream import FeatureStream
from intent_decoder.decoder import IntentDecoder
from intent_decoder.decoders import AnyDecoder, decoder_of
from trajectory_kalman.decoder import TrajectoryDecoder

Row = dict[str, Any]
Columns = dict[str, NDArray[Any]]


@dataclass(frozen=True)
class Sourced:
    """A window, and the block and the index in it of its newest sample."""

    window: Window
    block: Block
    index: int


def decode(model: Model, recording: Recording) -> Iterator[Row]:
    """The rows of `myograph decode`, each as a dict by column."""
    if model.kind == "amplitude":
        for effort, block in efforts_of(model, recording):
            yield _row(block, effort, dict(zip(model.outputs, effort.fractions.tolist(), strict=True)))
        return
    if model.kind == "trajectory":
        yield from _window_rows(model, recording, _trajectory_columns(model))
    elif model.kind != "intent":
        raise unknown_kind(model)
    elif isinstance(decoder := decoder_of(model), IntentDecoder) and decoder.decides_in_bulk:
        for part in _parts(decoder, model, recording):
            columns = {name: column.tolist() for name, column in part.items()}
            columns["time"] = [round(time_s, 9) for time_s in columns["time"]]
            yield from (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
    else:
        yield from _window_rows(model, recording, _intent_columns(model, decoder))


def decode_columns(model: Model, recording: Recording) -> Columns:
    """The same as `decode`, as one array per column. It is quicker where the decoder can decide in bulk."""
    if model.kind != "intent":
        rows = list(decode(model, recording))
    elif isinstance(decoder := decoder_of(model), IntentDecoder) and decoder.decides_in_bulk:
        parts = list(_parts(decoder, model, recording))
        return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    else:
        rows = list(_window_rows(model, recording, _intent_columns(model, decoder)))
    kinds = {name: object if isinstance(value, str) else float for name, value in rows[0].items()}
    return {name: np.array([row[name] for row in rows], kind) for name, kind in kinds.items()}


def _window_rows(model: Model, recording: Recording, columns_of: Callable[[Window], Row | None]) -> Iterator[Row]:
    rows = 0
    for step in windows_of(model, recording):
        if (found := columns_of(step.window)) is not None:
            rows += 1
            yield _row(step.block, step.window, found)
    if not rows:
        raise MyographError(f"too few electrodes are trusted in every window of {recording.name}; check them")


def _parts(decoder: IntentDecoder, model: Model, recording: Recording) -> Iterator[Columns]:
    for run in _runs_of(model, recording):
        rows = run.rows
        yield {
            "trial": np.full(len(rows), run.block.trial, object),
            "time": np.array(run.block.time_s[rows.start : rows.stop : rows.step], float),
            **decoder.decide_all(run),
            "excluded": np.full(len(rows), ";".join(run.health.excluded), object),
        }


def windows_of(model: Model, recording: Recording) -> Iterator[Sourced]:
    for run in _runs_of(model, recording):
        yield from (Sourced(window, run.block, row) for window, row in zip(run, run.rows, strict=True))


def _runs_of(model: Model, recording: Recording) -> Iterator[FeatureBatch]:
    """At the end, it warns if faults would have made the robot hold."""
    match_channels(model.layout, recording.layout, recording.name, model.name)
    settings, stream = FeatureSettings.of_model(model), FeatureStream(model)
    count, held = 0, 0
    faults: Counter[str] = Counter()
    for block in recording:
        for run in stream.runs(block):
            count += len(run.rows)
            if run.health.system_trust < settings.least_system_trust:
                held += len(run.rows)
                faults.update(dict.fromkeys(named_faults(model.layout.names, run.health.faults), len(run.rows)))
            yield run
    if not count:
        raise MyographError(f"no trial of {recording.name} lasts the model's window of {settings.window_s:g} s")
    if held:
        message = (
            f"{recording.name}: the robot would hold for {held} of {count} windows, with too few electrodes trusted"
        )
        warnings.warn(f"{message}: {listing(name for name, _ in faults.most_common())}", MyographWarning, stacklevel=1)


def efforts_of(model: Model, recording: Recording) -> Iterator[tuple[Effort, Block]]:
    """Each with the block of its newest sample. At the end, it warns if a muscle was ever without an electrode."""
    match_channels(model.layout, recording.layout, recording.name, model.name)
    stream, count, held = EffortStream(model), 0, 0
    faults: Counter[str] = Counter()
    for block in recording:
        for effort in stream.push(block):
            count += 1
            if not effort.measured.all():
                held += 1
                faults.update(named_faults(model.layout.names, effort.faults))
            yield effort, block
    if not count:
        window_s = stream.window_samples / model.layout.rate_hz
        raise MyographError(f"no trial of {recording.name} lasts the model's window of {window_s:g} s")
    if held:
        message = f"{recording.name}: in {held} of {count} estimates a muscle has no sound electrode, and reads 0"
        warnings.warn(f"{message}: {listing(name for name, _ in faults.most_common())}", MyographWarning, stacklevel=1)


def _row(block: Block, result: Window | Effort, columns: Row) -> Row:
    return {"trial": block.trial, "time": round(result.time_s, 9), **columns, "excluded": ";".join(result.excluded)}


def unknown_kind(model: Model) -> MyographError:
    return MyographError(f"{model.name} decodes {model.kind!r}, which this Myograph does not know; upgrade it")


def _intent_columns(model: Model, decoder: AnyDecoder) -> Callable[[Window], Row]:
    features = FeatureSettings.of_model(model)

    def columns(window: Window) -> Row:
        decision = decoder.decide(window)
        return {
            "class": decision.motion_class,
            "raw_class": decision.raw_class,
            "confidence": decision.confidence,
            "speed": decision.speed,
            **({"rotation": decision.rotation} if features.ring else {}),
            **({"phase": window.phase} if features.gait else {}),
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
