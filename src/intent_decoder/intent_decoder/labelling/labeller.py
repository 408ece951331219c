"""Labels a stream of blocks, offline and live alike. How the samples are cut never changes a label."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from emg_core.errors import MyographError, listing
from emg_core.layout import Layout
from emg_core.recording import Block, Recording, join_blocks
from emg_features.gait.learning import gait_columns, learn_gait
from intent_decoder.labelling.calibration import FEWEST_STRIDES, Calibration, calibrate, level_strides
from intent_decoder.labelling.laser import Laser, laser_columns
from intent_decoder.labelling.route import LabelledSpan, RouteFollower
from intent_decoder.labelling.settings import LEVEL, STANDING, LabelSettings
from intent_decoder.labelling.strides import Place, StrideFinder

_TRY_EVERY_S = 5.0
_MOST_HELD_S = 300.0


class Labeller:
    """Labels a walk block by block.

    It holds the first samples back until it has calibrated on them, and then lags by about a stride.
    """

    def __init__(self, layout: Layout, settings: LabelSettings, name: str = "the stream") -> None:
        self._layout, self._settings, self._name = layout, settings, name
        self._gait_columns = gait_columns(layout, settings.gait_channel, name)
        self._laser_columns = laser_columns(layout, settings, name)
        first = next(stage for stage in settings.stages if stage.terrain != STANDING)
        if first.terrain != LEVEL and not settings.waist_m:
            raise MyographError(
                f"the route begins with {first.name}, but calibration needs level walking; "
                "begin with walk, or give a calibration or the waist's height"
            )
        self.calibration: Calibration | None = None
        self._held: list[Block] = []
        self._held_count = 0
        self._following: tuple[StrideFinder, RouteFollower] | None = None
        self._end: Place | None = None

    def push(self, block: Block) -> Iterator[LabelledSpan]:
        """Take the next block, and yield the spans whose labels have become certain."""
        if block.layout != self._layout:
            raise MyographError(f"the channels of {self._name} have changed; start the labelling again")
        self._end, period = Place.of(block, len(block)), self._layout.samples_in(_TRY_EVERY_S)
        while len(block) and not self._following:
            count = min(len(block), period - self._held_count % period)
            self._held.append(block.cut(0, count))
            self._held_count, block = self._held_count + count, block.cut(count, len(block))
            if not self._held_count % period:
                yield from self._calibrate(is_last=self._held_count >= _MOST_HELD_S * self._layout.rate_hz)
        yield from self._follow(block)

    def finish(self) -> Iterator[LabelledSpan]:
        """Yield the last labels, and raise an error if the route was not walked to its end."""
        if not self._end:
            raise MyographError(f"{self._name} has no samples to label")
        if not self._following:
            yield from self._calibrate(is_last=True)
        assert self._following
        finder, follower = self._following
        for event in finder.finish():
            yield from follower.follow(event)
        follower.finish(self._end)

    def _follow(self, block: Block) -> Iterator[LabelledSpan]:
        if self._following:
            finder, follower = self._following
            for event in finder.push(block):
                yield from follower.follow(event)

    def _calibrate(self, is_last: bool) -> Iterator[LabelledSpan]:
        held = self._held = _joined(self._held)
        settings, laser = self._settings, Laser.of(held, self._laser_columns)
        gait = learn_gait([block.samples for block in held], self._layout, self._gait_columns)
        finder = StrideFinder(held[0], gait, laser, settings)
        strides, is_complete = level_strides((e for block in held for e in finder.push(block)), settings.rise_m)
        if not (is_last or is_complete or (settings.waist_m and settings.step_m and strides)):
            return
        if not gait.span:
            names = listing(self._layout.names[column] for column in self._gait_columns)
            raise MyographError(f"{self._name} shows no strides in {names}, so no gait phases; check the sensors")
        if not strides:
            raise MyographError(f"the laser of {self._name} has no echo at any heel contact; check it")
        if len(strides) < FEWEST_STRIDES and not settings.waist_m:
            raise MyographError(
                f"calibration needs {FEWEST_STRIDES} strides of level walking first, but {self._name} has "
                f"{len(strides)}; walk further before the stairs, or give a calibration or the waist's height"
            )
        self.calibration = calibrate(strides, settings)
        self._following = StrideFinder(held[0], gait, laser, settings), RouteFollower(settings, self.calibration)
        self._held = []
        for block in held:
            yield from self._follow(block)


def _joined(blocks: list[Block]) -> list[Block]:
    groups: list[list[Block]] = []
    for block in blocks:
        if groups and (groups[-1][-1].segment, groups[-1][-1].end_sample) == (block.segment, block.first_sample):
            groups[-1].append(block)
        else:
            groups.append([block])
    return [join_blocks(group) for group in groups]


def calibration_of(recording: Recording, settings: LabelSettings) -> Calibration:
    """Calibrate on a recording that begins with level walking."""
    labeller = Labeller(recording.layout, replace(settings, route=("walk",), leave_out=()), recording.name)
    for _ in itertools.chain(itertools.chain.from_iterable(map(labeller.push, recording)), labeller.finish()):
        if labeller.calibration:
            break
    assert labeller.calibration
    return labeller.calibration


def label_recording(recording: Recording, settings: LabelSettings) -> tuple[Recording, Calibration]:
    """Return the recording with labels from the route, and the calibration that was used.

    The whole recording is checked first, so a mistake gives no label at all.
    """
    labeller = Labeller(recording.layout, settings, recording.name)
    stretches = [stretch for block in recording for stretch in labeller.push(block)] + list(labeller.finish())
    assert labeller.calibration
    places = np.array([(s.start.segment, s.start.sample, s.end.sample) for s in stretches], np.int64).reshape(-1, 3).T

    def read() -> Iterator[Block]:
        for block in recording:
            labels, first = np.full(len(block), "", object), block.first_sample
            own = (places[0] == block.segment) & (places[1] < block.end_sample) & (places[2] > first)
            for index in np.flatnonzero(own):
                labels[max(0, places[1, index] - first) : places[2, index] - first] = stretches[index].label
            yield replace(block, labels=labels)

    return replace(recording, read=read, has_labels=True, parts=()), labeller.calibration
