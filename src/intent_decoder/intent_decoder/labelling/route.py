"""Follows the route from event to event. A label is given only once no later event can change it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from emg_core.errors import MyographError, listing
from intent_decoder.labelling.calibration import Calibration
from intent_decoder.labelling.settings import LEVEL, STANDING, LabelSettings, Stage
from intent_decoder.labelling.strides import Break, Event, Place, Stop, Stride

# The trunk leans on stairs, so one stride may be this far outside the allowed angles.
_ANGLE_SLACK = math.radians(8)


@dataclass(frozen=True)
class LabelledSpan:
    """Gives one label to the samples from `start` up to `end`."""

    start: Place
    end: Place  # the sample after its last
    label: str


class RouteFollower:
    """Keeps track of the stage of the route that the wearer is in, and refuses terrain that does not match it."""

    def __init__(self, settings: LabelSettings, calibration: Calibration) -> None:
        self._stages, self._repeats, self._calibration = settings.stages, settings.repeat, calibration
        self._index = 0
        self._is_seen = False  # the laser has shown this stage's terrain
        self._doing = ""  # since `_settled`: STANDING, the terrain last seen, or empty after a break
        self._settled: Place | None = None

    def follow(self, event: Event) -> Iterator[LabelledSpan]:
        """Take the next stride, stop or break, and yield the spans whose labels it settles."""
        if isinstance(event, Break):
            yield from self._break(event)
        else:
            yield from self._stop(event) if isinstance(event, Stop) else self._stride(event)

    def finish(self, end: Place) -> None:
        """Raise an error if the walk ends at `end` before all stages of the route were seen."""
        left = [] if self._repeats else self._stages[self._index + 1 :]
        if left or not (self._is_seen or self._repeats):
            missing = listing(stage.name for stage in (left if self._is_seen else [self._stage, *left]))
            raise MyographError(
                f"the route does not match the terrain: the walk ends at {end} without its {missing}; correct the route"
            )

    @property
    def _stage(self) -> Stage:
        return self._stages[self._index % len(self._stages)]

    @property
    def _next(self) -> Stage | None:
        is_last = self._index + 1 == len(self._stages) and not self._repeats
        return None if is_last else self._stages[(self._index + 1) % len(self._stages)]

    def _break(self, event: Break) -> Iterator[LabelledSpan]:
        if (stride := event.cut_short) and self._doing == self._stage.terrain != STANDING:
            terrain = self._calibration.terrain(stride)
            if terrain != self._doing or math.isnan(stride.drop_m):
                yield from self._label(stride.single_stance, self._stage.label)
                self._doing = "" if math.isnan(stride.drop_m) else terrain
                self._index += bool(self._next and self._next.terrain == self._doing)
        # Standing is labelled as it goes on, so what is left of it is the first step.
        is_known = self._doing == self._stage.terrain != STANDING
        yield from self._label(event.end, self._stage.label if is_known else "")
        self._settled, self._doing = event.resumption, ""

    def _stop(self, stop: Stop) -> Iterator[LabelledSpan]:
        if self._doing != STANDING:
            yield from self._label(stop.since, self._stage.label if self._doing == self._stage.terrain else "")
            if self._is_seen and self._next and self._next.terrain == STANDING:
                self._index += 1
            self._doing = STANDING
            self._is_seen |= self._stage.terrain == STANDING
        # A pause that the route does not name is no error, and gets no label.
        yield from self._label(stop.until, self._stage.label if self._stage.terrain == STANDING else "")

    def _stride(self, stride: Stride) -> Iterator[LabelledSpan]:
        is_known = self._doing == self._stage.terrain
        if self._stage.terrain == STANDING:
            yield from self._label(stride.lifted, self._stage.label if is_known else "")
            if not self._next:
                raise self._mismatch(stride, "the wearer walks on")
            self._index, self._is_seen, is_known = self._index + 1, False, True
        if math.isnan(stride.drop_m):
            self._doing = "unseen"
            yield from self._label(stride.single_stance, self._stage.label if is_known else "")
            return
        self._calibration.check_beam(stride.angle, f"at {stride.contact}", _ANGLE_SLACK)
        terrain = self._calibration.terrain(stride)
        if terrain == self._stage.terrain:
            is_known |= not self._doing
        # One level step out of standing may already have the stairs in sight.
        elif not (
            self._next
            and self._next.terrain == terrain
            and (self._is_seen or (self._stage.terrain == LEVEL and self._doing == STANDING))
        ):
            height_m = self._calibration.waist_m - stride.drop_m
            raise self._mismatch(stride, f"the laser sees {terrain} terrain ({height_m:+.2f} m)")
        yield from self._label(stride.single_stance, self._stage.label if is_known else "")
        self._index += terrain != self._stage.terrain
        self._doing, self._is_seen = terrain, True
        yield from self._label(stride.toe_off, self._stage.label)

    def _label(self, end: Place, label: str) -> Iterator[LabelledSpan]:
        if self._settled and end.sample > self._settled.sample:
            if label:
                yield LabelledSpan(self._settled, end, label)
            self._settled = end

    def _mismatch(self, stride: Stride, what: str) -> MyographError:
        then = f"then {self._next.name}" if self._next else "its last"
        return MyographError(
            f"the route does not match the terrain: at {stride.contact} {what}, but the route has {self._stage.name} "
            f"(no. {self._index % len(self._stages) + 1}), {then}; correct the route, or leave that stretch out"
        )
