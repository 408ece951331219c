"""Walks a wearer through a plan. It counts samples, so what is cued and what is labelled cannot drift apart."""

from dataclasses import dataclass, replace

import numpy as np

from emg_console.training.plan import Plan
from emg_console.training.reaches import PARTS, PoseHistory, cued_offsets
from emg_core.layout import Layout
from emg_core.recording import AXES, LONG_GAP_S, REST, Block, Recording, is_rest

PREPARING, SETTLING, SAMPLING = "preparing", "settling", "sampling"

_LEAST_TRACKED_SHARE = 0.5


@dataclass(frozen=True)
class Repetition:
    step: int
    recording: Recording


@dataclass(frozen=True)
class Prompt:
    """What to show and to cue at this moment."""

    step: int
    name: str
    phase: str
    instruction: str
    left_s: float  # of the countdown, or of the recording
    share: float  # of that time, which has passed
    label: str  # as in the message Cue
    offset_m: tuple[float, ...]


class Protocol:
    """With a `track`, a reach is labelled with the tracker's positions, and otherwise with the cued ones."""

    def __init__(self, plan: Plan, steps: tuple[str, ...], layout: Layout, track: PoseHistory | None = None) -> None:
        self.plan, self.steps, self.layout, self.track = plan, steps, layout, track
        self.step = 0
        self.paused = False
        self.note = ""  # why it paused, or began a repetition again
        self._go, self._settle = (round(its * layout.rate_hz) for its in (plan.prepare_s, plan.settle_s))
        self._end = self._go + self._settle + layout.samples_in(plan.sample_s)
        self._elapsed = 0  # samples of this step, lost ones included
        self._expected: tuple[int, int] | None = None  # the next block's segment and first sample
        self._blocks: list[Block] = []

    @property
    def finished(self) -> bool:
        return self.step >= len(self.steps)

    def pause(self, note: str = "") -> None:
        """The present repetition is dropped, and starts anew on `resume`."""
        self.go_to(self.step, note)
        self.paused = True

    def resume(self) -> None:
        if self.paused:
            self.paused, self.note = False, ""

    def go_to(self, step: int, note: str = "") -> None:
        self.step, self.note, self._elapsed, self._blocks = max(0, step), note, 0, []

    def push(self, block: Block) -> list[Repetition]:
        """The repetitions that end in this block."""
        expected, self._expected = self._expected, (block.segment, block.end_sample)
        if self.paused or self.finished:
            return []
        if block.layout != self.layout:
            self.pause("the channels or their rate have changed; put them back, or abort")
            return []
        if expected and self._elapsed:
            lost = block.first_sample - expected[1]
            if block.segment == expected[0] and 0 <= lost <= LONG_GAP_S * self.layout.rate_hz:
                self._elapsed = min(self._elapsed + lost, self._end - 1)
            elif self._elapsed > self._go:
                self.go_to(self.step, "the signal broke off, so this repetition starts again")
        done, row = [], 0
        while row < len(block) and not (self.finished or self.paused):
            is_recording = self._elapsed >= self._go
            part = block.cut(row, row + (self._end if is_recording else self._go) - self._elapsed)
            if is_recording:
                self._blocks.append(replace(part, first_sample=self._elapsed - self._go))
            row, self._elapsed = row + len(part), self._elapsed + len(part)
            if self._elapsed == self._end:
                done += self._complete()
        return done

    def prompt(self) -> Prompt:
        plan, step, rate_hz = self.plan, min(self.step, len(self.steps) - 1), self.layout.rate_hz
        name, recorded = self.steps[step], self._elapsed - self._go
        if recorded < 0 or self.paused or self.finished:
            phase, left, share = PREPARING, max(0, -recorded), self._elapsed / max(1, self._go)
        else:
            phase = SETTLING if recorded < self._settle else SAMPLING
            left, share = self._end - self._elapsed, recorded / (self._end - self._go)
        if plan.kind == "trajectory":
            progress = (recorded - self._settle) / self.layout.samples_in(plan.sample_s)
            label, offset_m = "", tuple(cued_offsets(name, plan.reach_m, np.array([progress]))[0].tolist())
            instruction = next(part for part, end in PARTS.items() if progress < end) if phase == SAMPLING else "ready"
        else:
            label, offset_m, instruction = REST if phase == PREPARING else name, (), self._holding(name)
        return Prompt(
            step,
            name,
            phase,
            "get ready" if phase == PREPARING else instruction,
            left / rate_hz,
            share,
            label,
            offset_m,
        )

    def _holding(self, name: str) -> str:
        if is_rest(name):
            return "relax"
        return "hold" if self.plan.kind == "intent" else f"hold {self.plan.effort_percent}% of your maximum"

    def _complete(self) -> list[Repetition]:
        is_reach, blocks = self.plan.kind == "trajectory", self._labelled()
        if is_reach:
            tracked = np.concatenate([np.isfinite(b.positions[:, 0]) for b in blocks if b.positions is not None])
            if tracked.mean() < _LEAST_TRACKED_SHARE:
                self.pause("the tracker lost the hand; check end_effector/reference, and resume")
                return []
        name, axes = f"repetition {self.step + 1}", AXES if is_reach else ()
        repetition = Repetition(self.step, Recording(name, self.layout, blocks.copy, not is_reach, axes))
        self.go_to(self.step + 1)
        return [repetition]

    def _labelled(self) -> list[Block]:
        plan, name, rate_hz = self.plan, self.steps[self.step], self.layout.rate_hz
        counts = np.concatenate([np.arange(block.first_sample, block.end_sample) for block in self._blocks])
        if plan.kind != "trajectory":
            field, truth = "labels", np.array(["", name], object)[(counts >= self._settle).astype(int)]
        elif self.track:
            stamps_ns = [block.stamp_of(row) for block in self._blocks for row in range(len(block))]
            field, truth = "positions", self.track.at(np.array(stamps_ns))
        else:
            shares = (counts - self._settle) / self.layout.samples_in(plan.sample_s)
            field, truth = "positions", cued_offsets(name, plan.reach_m, shares)
        ends = np.cumsum([len(block) for block in self._blocks])[:-1]
        return [
            Block(
                self.layout,
                block.samples,
                its_counts / rate_hz,
                block.first_sample,
                labels=its_truth if field == "labels" else None,
                positions=its_truth if field == "positions" else None,
                simulated=block.simulated,
            )
            for block, its_counts, its_truth in zip(
                self._blocks, np.split(counts, ends), np.split(truth, ends), strict=True
            )
        ]
