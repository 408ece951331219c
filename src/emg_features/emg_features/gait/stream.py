"""Follows the gait phase through blocks of samples. How the samples are cut never changes the result."""

import bisect
from dataclasses import astuple, dataclass

import numpy as np

from emg_core.arrays import Floats
from emg_core.layout import Layout, match_channels
from emg_core.model import Model
from emg_core.recording import LONG_GAP_S, Block
from emg_features.gait.phases import UNKNOWN, ForceRules, GyroRules

GAIT_KINDS = ("force", "gyro")
# The rules see the mean of this long, which takes out noise and keeps their cost the same at any rate.
TICK_S = 0.01
_WILD_LEVEL = 1e3  # no leg gives this multiple of its usual signal


@dataclass(frozen=True)
class Gait:
    """Holds what training found out about the channel that shows the gait phases."""

    column: int
    zero: float
    span: float  # from zero to the usual load or peak rate, with its sign; 0 where no stride was seen
    stride_s: float
    unloading: float  # for a force

    @classmethod
    def of_model(cls, model: Model) -> "Gait":
        """Read and check the gait that a leg model stores."""
        column, zero, span, stride_s, unloading = model.array("gait", 5).tolist()
        if column not in model.layout.columns(*GAIT_KINDS).tolist() or stride_s <= 0:
            raise model.damaged("its gait channel is no force or gyroscope, or its stride takes no time")
        return cls(int(column), zero, span, stride_s, unloading)

    def stacked(self) -> Floats:
        """Return the five fields as the array that a model stores."""
        return np.array(astuple(self), float)

    def rules(self, layout: Layout) -> ForceRules | GyroRules:
        """Make fresh rules for the kind of the gait channel, which is a force or a gyroscope."""
        tick_s = layout.rounded_s(TICK_S)
        if layout.channels[self.column].kind == "force":
            return ForceRules(tick_s, self.stride_s, self.unloading)
        return GyroRules(tick_s, self.stride_s)


class GaitStream:
    """Finds the gait phase at every sample of a stream, and starts afresh after a long gap or in a new segment."""

    def __init__(self, layout: Layout, gait: Gait) -> None:
        """`layout` is the one that `gait` was learnt on. Blocks may have other channels, orders and units."""
        self._layout, self._gait = layout, gait
        self._tick_samples = layout.samples_in(TICK_S)
        self._source: Layout | None = None
        self._expected: tuple[int, int] | None = None  # the next block's segment and first sample
        self._column, self._factor = 0, 1.0
        self._rules, self._phase = gait.rules(layout), UNKNOWN
        self._waiting: list[float] = []  # for the rest of their tick
        self._starts, self._phases = [0], [UNKNOWN]

    def push(self, block: Block) -> list[tuple[int, str]]:
        """Take the next block, and return each change of phase in it as (running count of the sample, phase)."""
        before = self._phase
        self._follow(block)
        changes = [] if self._phase == before else [(block.first_sample, self._phase)]
        self._starts, self._phases = [block.first_sample], [self._phase]
        gait, size = self._gait, self._tick_samples
        if not gait.span:
            return []
        values = self._waiting + block.samples[:, self._column].tolist()
        first_sample, self._waiting = block.first_sample - len(self._waiting), values[len(values) // size * size :]
        for end in range(size, len(values) + 1, size):
            level = (sum(values[end - size : end]) * self._factor / size - gait.zero) / gait.span
            sample = first_sample + end - 1
            if -_WILD_LEVEL < level < _WILD_LEVEL:
                phase = self._rules.update(level)
            else:
                phase, self._rules = UNKNOWN, gait.rules(self._layout)
            if phase != self._phase:
                self._phase = phase
                self._starts.append(sample)
                self._phases.append(phase)
                changes.append((sample, phase))
        return changes

    def phase_at(self, sample: int) -> str:
        """Return the phase at a sample, given by its running count, of the block that was pushed last."""
        return self._phases[bisect.bisect_right(self._starts, sample) - 1]

    def _follow(self, block: Block) -> None:
        if block.layout is not self._source:
            if block.layout != self._source:
                own = Layout((self._layout.channels[self._gait.column],), self._layout.rate_hz)
                found = match_channels(own, block.layout)
                self._column, self._factor, self._expected = int(found.columns[0]), float(found.factors[0]), None
            self._source = block.layout
        segment, sample = self._expected or (None, 0)
        if segment != block.segment or not 0 <= block.first_sample - sample <= LONG_GAP_S * self._layout.rate_hz:
            self._restart()
        self._expected = block.segment, block.first_sample + len(block.samples)

    def _restart(self) -> None:
        self._rules, self._phase = self._gait.rules(self._layout), UNKNOWN
        self._waiting = []
