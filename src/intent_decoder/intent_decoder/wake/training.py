"""Learns the wake gesture from the rows labelled `wake`, and sets its threshold against all other labelled rows."""

import itertools
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from emg_core.arrays import Floats, Integers, Mask, Texts, runs
from emg_core.errors import MyographError, MyographWarning, listing
from emg_core.model import Model
from emg_core.recording import Block, Recording, is_ignore, is_rest, is_wake
from emg_features.batch import FeatureBatch
from emg_features.stream import FeatureStream
from intent_decoder.wake.bursts import Burst, BurstFinder, step_of
from intent_decoder.wake.matcher import COARSE, Matcher

_FEWEST_EXAMPLES, _ADVISED_EXAMPLES, _MOST_EXAMPLES = 5, 8, 40
_FRAMES_BEFORE, _FRAMES_AFTER = 4, 6
_LEAST_BEFORE_S, _LEAST_AFTER_S, _MOST_REACH_S = 0.2, 0.3, 0.8
# These four are shares of the gesture's peak.
_STRONG_SHARE = 0.8  # the frames reach as far as there are windows this strong
_RIVAL_SHARE = 0.6  # another burst in the cue may be the one that the examples have in common
_WEAKEST_SHARE = 0.3  # a weaker burst is not scored
_FLOOR_SHARE = 0.1  # is added before the logarithm, so that small differences in the quiet count for little
_TWITCH_WIDTH_S = 0.14
_LEAST_RISE = 2.0  # over rest, on one channel at least
_LEVEL_PER_DEVIATION = 0.8  # the mean absolute value of Gaussian noise
_SHRINKAGE, _BACKGROUND_SHRINKAGE = 0.6, 0.15
_BACKGROUND_STEP_S = 0.075
# The threshold lies this far below the median held-out example. Other activity raises it, but only so far.
_WIDEST_MARGIN, _NARROWEST_MARGIN = 0.4, 0.15
_CLEARANCE = 0.1
_LEAST_FOUND_SHARE = 0.7


@dataclass(frozen=True)
class _Take:
    """Holds the windows of one segment. A window is placed at its middle sample."""

    name: str
    batches: list[FeatureBatch]
    levels: Floats  # (windows, EMG channels)
    times_s: Floats
    labels: Texts
    cues: list[slice]  # for each stretch labelled `wake`, the windows that overlap it


@dataclass(frozen=True)
class _Event:
    burst: Burst
    strength: float
    label: str
    place: str


def with_wake_gesture(model: Model, recordings: Sequence[Recording]) -> Model:
    """Return the model with the arrays `wake_…` and `measured["wake"]`, or as it is if no row is labelled `wake`."""
    if not any(is_wake(label) for its in recordings for block in its for label in set(_labels(block))):
        return model
    takes, step_s = [take for recording in recordings for take in _takes(model, recording)], step_of(model)
    lags = _lags(takes, step_s)
    examples, others = _events(model, takes, lags)
    strength, emg = float(np.median([example.strength for example in examples] or [0])), model.layout.columns("emg")
    least_strength, rest_levels = _WEAKEST_SHARE * strength, _LEVEL_PER_DEVIATION * model.arrays["rest_deviations"][emg]
    examples, others = ([its for its in events if its.strength >= least_strength] for events in (examples, others))
    _check_count(len(examples), sum(len(take.cues) for take in takes))
    if (np.median([its.burst.levels[_FRAMES_BEFORE] for its in examples], axis=0) < _LEAST_RISE * rest_levels).all():
        raise MyographError("the wake gesture is hardly stronger than rest; record a brisker one, or clear its label")
    examples = [examples[i] for i in np.linspace(0, len(examples) - 1, min(len(examples), _MOST_EXAMPLES)).astype(int)]

    floors = rest_levels + _FLOOR_SHARE * strength / len(emg)
    logs = np.log([example.burst.levels + floors for example in examples])
    spread = _covariance((logs - logs.mean(axis=0)).reshape(-1, len(emg)), 0.0)
    background = np.log(_background(takes, lags, step_s) + floors)
    arrays = {
        "wake_lags": lags.astype(float),
        "wake_floors": floors,
        "wake_examples": logs,
        "wake_spread": (1 - _SHRINKAGE) * spread / np.diag(spread).mean() + _SHRINKAGE * np.eye(len(emg)),
        "wake_background": background.mean(axis=0),
        "wake_background_spread": _covariance(background.reshape(len(background), -1), _BACKGROUND_SHRINKAGE),
    }

    matcher = Matcher(arrays)
    own = np.array([matcher.score(its.burst.levels, its.burst.usable, index) for index, its in enumerate(examples)])
    unwanted = others + _twitches(others, lags.astype(np.float64) * step_s, rest_levels)
    scores = np.array([matcher.score(other.burst.levels, other.burst.usable) for other in unwanted])
    threshold, found, false = _validate(own, scores[: len(others)], scores[len(others) :].max(initial=-np.inf))
    _warn(found, len(examples), [other for other, score in zip(unwanted, scores, strict=True) if score > threshold])
    other_s = step_s * sum(bool(label) and not is_wake(label) for take in takes for label in take.labels)
    measured = {"examples": len(examples), "found": found, "false": false, "other_s": other_s}
    arrays["wake_limits"] = np.array([threshold, least_strength])
    return replace(model, arrays={**model.arrays, **arrays}, measured={**model.measured, "wake": measured})


def _labels(block: Block) -> Texts:
    return np.full(len(block), "", object) if block.labels is None else block.labels


def _takes(model: Model, recording: Recording) -> Iterator[_Take]:
    stream = FeatureStream(model)
    for _, group in itertools.groupby(recording, lambda block: block.segment):
        blocks, length = list(group), stream.window_samples
        samples = np.concatenate([np.arange(block.first_sample, block.end_sample) for block in blocks])
        labels, times_s = np.concatenate(list(map(_labels, blocks))), np.concatenate([b.time_s for b in blocks])
        spans = [(start, end + length - 1) for start, end in runs(labels) if is_wake(labels[start])]
        made = [batch for block in blocks for batch in stream.push(block)]
        for _, alike in itertools.groupby(made, lambda batch: batch.segment):
            batches = list(alike)
            ends = np.searchsorted(samples, np.concatenate([batch.samples for batch in batches]))
            cues = [slice(*np.searchsorted(ends, span).tolist()) for span in spans]
            levels, middles = np.concatenate([batch.levels for batch in batches]), ends - length // 2
            name = f"{recording.name}, trial {blocks[0].trial}"
            yield _Take(name, batches, levels, times_s[middles], labels[middles], [c for c in cues if c.stop > c.start])


def _lags(takes: Sequence[_Take], step_s: float) -> Integers:
    """Place the frames around the peak, in windows. They spread out for a slow gesture, or one of two bursts."""
    reaches_s, most = [], round(_MOST_REACH_S / step_s)
    for take in takes:
        strengths = take.levels.sum(axis=1)
        for cue in take.cues:
            peak = cue.start + int(strengths[cue].argmax())
            apart = np.abs(np.flatnonzero(strengths >= _STRONG_SHARE * strengths[peak]) - peak)
            reaches_s.append(step_s * apart[apart <= most].max())
    reach_s = float(np.median(reaches_s or [0]))
    before, after = (max(least_s, reach_s, step_s) / step_s for least_s in (_LEAST_BEFORE_S, _LEAST_AFTER_S))
    lags = np.concatenate([np.linspace(-before, 0, _FRAMES_BEFORE + 1), np.linspace(0, after, _FRAMES_AFTER + 1)[1:]])
    return lags.round().astype(np.int64)


def _events(model: Model, takes: Sequence[_Take], lags: Integers) -> tuple[list[_Event], list[_Event]]:
    """Return one burst of each cue, and the bursts with other labels that are well apart from every cue."""
    cues, others = [], []
    for take in takes:
        finder, events, start = BurstFinder(model, lags), {}, 0
        for batch in take.batches:
            for burst in finder.push(batch.levels, batch.health):
                peak = start + burst.row - int(lags[-1])
                strength = float(take.levels[peak] @ burst.usable)
                events[peak] = _Event(burst, strength, take.labels[peak], f"{take.name}, {take.times_s[peak]:.1f} s")
            start += len(batch.levels)
        for cue in take.cues:
            if inside := [events[peak] for peak in range(cue.start, cue.stop) if peak in events]:
                cues.append(sorted(inside, key=lambda event: -event.strength))
        apart = _apart_from_cues(take, lags)
        others += [event for peak, event in events.items() if event.label and apart[peak]]
    return _most_alike([cue for cue in cues if cue[0].strength]), others


def _most_alike(cues: Sequence[Sequence[_Event]]) -> list[_Event]:
    """Choose among each cue's bursts, strongest first, so that a gesture of two is always taken at the same one."""

    def gap(first: _Event, second: _Event) -> float:
        return float(np.linalg.norm(np.sqrt(first.burst.levels) - np.sqrt(second.burst.levels)))

    rivals = [[event for event in cue if event.strength >= _RIVAL_SHARE * cue[0].strength] for cue in cues]
    choices = [(cue[0], [min(its, key=partial(gap, cue[0])) for its in rivals]) for cue in cues]
    return min(choices, key=lambda its: sum(gap(its[0], event) for event in its[1]))[1] if cues else []


def _twitches(others: Sequence[_Event], lags_s: Floats, rest_levels: Floats) -> list[_Event]:
    """Make up a brief version of each gesture, since people hold them in training and nudge the robot with them."""
    rise, twitches = np.exp(-((lags_s / _TWITCH_WIDTH_S) ** 2) / 2)[:, None], []
    for other in others:
        if not (is_ignore(other.label) or is_rest(other.label)):
            levels = rest_levels + rise * (other.burst.levels[_FRAMES_BEFORE] - rest_levels)
            twitches.append(replace(other, burst=replace(other.burst, levels=levels), label=f"a brief {other.label}"))
    return twitches


def _apart_from_cues(take: _Take, lags: Integers) -> Mask:
    apart = np.ones(len(take.levels), bool)
    for cue in take.cues:
        apart[max(0, cue.start - lags[-1]) : cue.stop - lags[0]] = False
    return apart


def _background(takes: Sequence[_Take], lags: Integers, step_s: float) -> Floats:
    """Return stretches of everything but the gesture, as (stretches, coarse frames, EMG channels)."""
    parts = []
    for take in takes:
        is_sound = np.concatenate([np.full(len(its.levels), not its.health.hold) for its in take.batches])
        peaks = np.flatnonzero(_apart_from_cues(take, lags))[:: max(1, round(_BACKGROUND_STEP_S / step_s))]
        frames = np.clip(peaks[:, None] + lags[COARSE], 0, len(take.levels) - 1)
        parts.append(take.levels[frames[is_sound[frames].all(axis=1)]])
    if sum(map(len, parts)) < 2:
        raise MyographError("the wake gesture needs other activity to be told from; record longer gestures and rest")
    return np.concatenate(parts)


def _covariance(rows: Floats, shrinkage: float) -> Floats:
    """Return the covariance of the columns with its correlations weakened, and always invertible."""
    centred = rows - rows.mean(axis=0)
    covariance = centred.T @ centred / len(rows)
    return (1 - shrinkage) * covariance + np.diag(shrinkage * np.diag(covariance) + 1e-4)


def _validate(own: Floats, others: Floats, best_twitch: float) -> tuple[float, int, int]:
    """Return the threshold, and how many examples and other bursts pass one that was set without them."""

    def threshold(own: Floats, others: Floats) -> float:
        usual = float(np.median(own))
        wanted = max(usual - _WIDEST_MARGIN, float(others.max(initial=-np.inf)) + _CLEARANCE, float(best_twitch))
        return min(wanted, usual - _NARROWEST_MARGIN)

    if not np.isfinite(np.median(own)):
        raise MyographError("too many electrodes were faulty during the wake gesture; refit them, and record it again")
    found = sum(score >= threshold(np.delete(own, index), others) for index, score in enumerate(own.tolist()))
    false = sum(score >= threshold(own, np.delete(others, index)) for index, score in enumerate(others.tolist()))
    return threshold(own, others), int(found), int(false)


def _check_count(usable: int, labelled: int) -> None:
    problem = f"the wake gesture has {usable} usable example{'s' * (usable != 1)}"
    if usable < labelled:
        problem += f" ({labelled - usable} more had no burst, a faulty signal or no time left in the trial)"
    if usable < _FEWEST_EXAMPLES:
        raise MyographError(
            f"{problem}, and needs {_FEWEST_EXAMPLES}; record ten, each labelled wake on its own, or clear the label"
        )
    if usable < _ADVISED_EXAMPLES:
        warnings.warn(f"{problem}, so it may often be missed; record ten", MyographWarning, stacklevel=1)


def _warn(found: int, examples: int, alike: Sequence[_Event]) -> None:
    if alike:
        message = (
            f"the wake gesture is too like {listing(sorted({event.label for event in alike}))}, which would lock or "
            f"unlock the robot (first in {alike[0].place}); choose a brisker or more unusual gesture"
        )
        warnings.warn(message, MyographWarning, stacklevel=1)
    if found < _LEAST_FOUND_SHARE * examples:
        message = (
            f"only {found} of the {examples} examples of the wake gesture were recognised when held out; "
            "make it the same way each time, or choose one that is less like your other activity"
        )
        warnings.warn(message, MyographWarning, stacklevel=1)
