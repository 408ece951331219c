"""Walks a wearer through a plan. It counts samples, so what is cued and what is labelled cannot drift apart."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from emg_console.training.kinds import KINDS
from emg_console.training.plan import Exercise, Plan
from emg_console.training.reaches import PARTS, PoseHistory, cued_offsets
from emg_core.layout import Layout
from emg_core.recording import AXES, LONG_GAP_S, REST, Block, Recording

PREPARING, SETTLING, SAMPLING, ENDING = "preparing", "settling", "sampling", "ending"

_LEAST_TRACKED_SHARE = 0.5


@dataclass(frozen=True)
class Repetition:
    """Holds one finished repetition, and its place in the take from 0."""

    step: int
    recording: Recording


@dataclass(frozen=True)
class Prompt:
    """Says what to show and to cue at one moment."""

    step: int
    name: str
    title: str
    phase: str
    instruction: str
    left_s: float  # of the countdown, or of the recording
    share: float  # of that time, which has passed
    label: str  # as in the message Cue
    offset_m: tuple[float, ...]


class _Marks(NamedTuple):
    """Counts the samples of a step until each of its moments."""

    recorded: int
    go: int  # the end of the countdown
    labelled: int
    unlabelled: int
    end: int


class Protocol:
    """Cuts a stream into labelled repetitions.

    With a `track`, a reach is labelled with the tracker's positions, and otherwise with the cued ones.
    """

    def __init__(self, plan: Plan, steps: tuple[str, ...], layout: Layout, track: PoseHistory | None = None) -> None:
        self.steps, self.layout, self.track = steps, layout, track
        self.exercises = KINDS[plan.kind].exercises(plan, steps)
        self.step = 0
        self.paused = False
        self.note = ""  # why it paused, or began a repetition again
        self._elapsed = 0  # samples of this step, lost ones included
        self._expected: tuple[int, int] | None = None  # the next block's segment and first sample
        self._blocks: list[Block] = []

    @property
    def finished(self) -> bool:
        """The take is finished once its last repetition is complete."""
        return self.step >= len(self.steps)

    @property
    def exercise(self) -> Exercise:
        """This is the present repetition's exercise, or the last one once the take is finished."""
        return self.exercises[min(self.step, len(self.steps) - 1)]

    def pause(self, note: str = "") -> None:
        """Drop the present repetition, which starts anew on `resume`."""
        self.go_to(self.step, note)
        self.paused = True

    def resume(self) -> None:
        """Go on after a pause."""
        if self.paused:
            self.paused, self.note = False, ""

    def go_to(self, step: int, note: str = "") -> None:
        """Start this step from its countdown, and drop what was recorded of the present one."""
        self.step, self.note, self._elapsed, self._blocks = max(0, step), note, 0, []

    def push(self, block: Block) -> list[Repetition]:
        """Take the stream's next block, and return the repetitions that end in it."""
        expected, self._expected = self._expected, (block.segment, block.end_sample)
        if self.paused or self.finished:
            return []
        if block.layout != self.layout:
            self.pause("the channels or their rate have changed; put them back, or abort")
            return []
        if expected and self._elapsed:
            start, *_, end = self._marks()
            lost = block.first_sample - expected[1]
            if block.segment == expected[0] and 0 <= lost <= LONG_GAP_S * self.layout.rate_hz:
                self._elapsed = min(self._elapsed + lost, end - 1)
            elif self._elapsed > start:
                self.go_to(self.step, "the signal broke off, so this repetition starts again")
        done, row = [], 0
        while row < len(block) and not (self.finished or self.paused):
            start, *_, end = self._marks()
            is_recording = self._elapsed >= start
            part = block.cut(row, row + (end if is_recording else start) - self._elapsed)
            if is_recording:
                self._blocks.append(replace(part, first_sample=self._elapsed - start))
            row, self._elapsed = row + len(part), self._elapsed + len(part)
            if self._elapsed == end:
                done += self._complete()
        return done

    def prompt(self) -> Prompt:
        """Return what to show and to cue at this moment."""
        exercise, elapsed, (_, go, settled, end, _) = self.exercise, self._elapsed, self._marks()
        if elapsed < go or self.paused or self.finished:
            phase, left, share = PREPARING, max(0, go - elapsed), elapsed / max(1, go)
            label, instruction = REST, "get ready"
        elif elapsed >= end:
            phase, left, share, label, instruction = ENDING, 0, 1.0, REST, "keep still"
        else:
            phase, left, share = SETTLING if elapsed < settled else SAMPLING, end - elapsed, (elapsed - go) / (end - go)
            label, instruction = exercise.name, exercise.instruction
        if exercise.is_free and phase == SAMPLING:  # the wearer sees its pieces as one
            done, coming = (
                _run_of(exercise.name, its) for its in (self.steps[: self.step][::-1], self.steps[self.step + 1 :])
            )
            left, share = left + coming * (end - go), (done + share) / (done + 1 + coming)
        offset_m: tuple[float, ...] = ()
        if exercise.goal_m:
            progress = (elapsed - settled) / (end - settled)
            label, offset_m = "", tuple(cued_offsets(exercise.goal_m, np.array([progress]))[0].tolist())
            if phase == SAMPLING:
                instruction = next(part for part, until in PARTS.items() if progress < until)
        step, left_s = min(self.step, len(self.steps) - 1), left / self.layout.rate_hz
        return Prompt(step, exercise.name, exercise.title, phase, instruction, left_s, share, label, offset_m)

    def _marks(self) -> _Marks:
        its = self.exercise
        go, settle, margin = (round(s * self.layout.rate_hz) for s in (its.prepare_s, its.settle_s, its.margin_s))
        unlabelled = go + settle + self.layout.samples_in(its.sample_s)
        return _Marks(go - margin, go, go + settle, unlabelled, unlabelled + margin)

    def _complete(self) -> list[Repetition]:
        is_reach, blocks = bool(self.exercise.goal_m), self._labelled()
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
        exercise, rate_hz, marks = self.exercise, self.layout.rate_hz, self._marks()
        counts = np.concatenate([np.arange(block.first_sample, block.end_sample) for block in self._blocks])
        shares = (counts + marks.recorded - marks.labelled) / (marks.unlabelled - marks.labelled)
        if not exercise.goal_m:
            field, truth = "labels", np.array(["", exercise.name], object)[((shares >= 0) & (shares < 1)).astype(int)]
        elif self.track:
            stamps_ns = [block.stamp_of(row) for block in self._blocks for row in range(len(block))]
            field, truth = "positions", self.track.at(np.array(stamps_ns))
        else:
            field, truth = "positions", cued_offsets(exercise.goal_m, shares)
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


def _run_of(name: str, steps: tuple[str, ...]) -> int:
    """Count the steps of this name with which `steps` begins."""
    return next((index for index, its in enumerate(steps) if its != name), len(steps))
