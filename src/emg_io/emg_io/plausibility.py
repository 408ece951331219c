"""Warns of a channel that is read as EMG although its values show that it is something else.

It keeps some excerpts of a second each as the samples pass, ever further apart, so that it costs no second reading.
"""

import re
import warnings
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np

from emg_core.arrays import Floats
from emg_core.errors import MyographWarning, listing
from emg_core.recording import Block, Recording, is_valid
from emg_io.names import is_trigger
from emg_io.options import ReadOptions

_EXCERPT_STARTS = (0, 1, 2, 3, 4, 6, 9, 13, 19, 28, 42, 63, 94, 141)  # in excerpts from the first sample
_EXCERPT_SAMPLES = (100, 2000)
_MARKED = re.compile(r"(?i)(emg|joint)_")  # names that the user chose for their meaning
_FEWEST_SAMPLES = 200
_MOST_JUDGED_CHANNELS = 512
# Raw EMG has its power above 20 Hz, and a joint's angle or a force below 5 Hz.
_SLOW_HZ, _RAW_HZ = 5.0, 15.0
_STEPS, _CONSTANT, _FEW = "changes only now and then", "never changes", "takes only a few values"
_RAMP, _SMOOTH = "rises like a counter or a clock", "is far too smooth"


def watched(
    part: Recording,
    options: ReadOptions,
    label_columns: Sequence[str],
    *,
    stated: Collection[str] = (),
    unnamed: bool = False,
) -> Recording:
    """Return the recording with a reader that warns once of its doubtful channels.

    `label_columns` is what `--label-column` would call each channel. Those in `stated` are not judged. A constant
    channel is taken for a dead electrode, which is the health checks' matter, unless the file leaves them `unnamed`.
    """
    layout = part.layout
    if options.positions_file:
        stated = [
            *stated,
            *(n for n in layout.names if is_trigger(n) or n.casefold() == options.trigger_channel.casefold()),
        ]
    columns = [i for i in layout.columns("emg") if not (layout.names[i] in stated or _MARKED.match(layout.names[i]))]
    length = int(np.clip(layout.rate_hz, *_EXCERPT_SAMPLES))
    is_due = 0 < len(columns) <= _MOST_JUDGED_CHANNELS and not options.pick

    def warn(excerpts: list[Floats]) -> None:
        nonlocal is_due
        is_due, samples = False, np.concatenate(excerpts)
        found = defaultdict(list)
        for column, doubt in zip(
            columns, _doubts([values[is_valid(values)] for values in samples.T], length, layout.rate_hz), strict=True
        ):
            if doubt and (unnamed or doubt != _CONSTANT):
                found[doubt].append(column)
        for doubt, its in found.items():
            name, cure = layout.names[its[-1]], ""
            if doubt in (_STEPS, _CONSTANT, _FEW) and not part.has_labels:
                cure = f"if it holds the labels, give --label-column {label_columns[its[-1]]}, or else "
            message = (
                f"{part.name}: {listing(layout.names[i] for i in its)} {'each ' * (len(its) > 1)}{doubt}, which is "
                f"unlike EMG; {cure}give --rename '{name}=aux_{name}', or --pick the true EMG channels"
            )
            warnings.warn(message, MyographWarning, stacklevel=1)

    def read() -> Iterator[Block]:
        excerpts: list[Floats] = []
        count = 0
        for block in part:
            if is_due:
                for start in (number * length - count for number in _EXCERPT_STARTS):
                    if -length < start < len(block):
                        excerpts.append(block.samples[max(0, start) : start + length][:, columns])
                if (count := count + len(block)) >= (_EXCERPT_STARTS[-1] + 1) * length:
                    warn(excerpts)
            yield block
        if is_due and count >= _FEWEST_SAMPLES:
            warn(excerpts)

    return replace(part, read=read) if is_due else part


def _doubts(channels: list[Floats], length: int, rate_hz: float) -> list[str]:
    """Say for each channel why it is unlike EMG, or nothing. Its excerpts lie end to end."""
    paces_hz = [_mean_frequency_hz(values, length, rate_hz) for values in channels]
    # Many sensors give only an envelope, which is smooth and never negative. It is odd only beside raw EMG.
    has_raw = any(pace_hz > _RAW_HZ and values.min() < 0 for pace_hz, values in zip(paces_hz, channels, strict=True))
    has_raw = has_raw or any(pace_hz > 4 * _RAW_HZ for pace_hz in paces_hz)
    doubts = []
    for values, pace_hz in zip(channels, paces_hz, strict=True):
        steps = np.diff(values)
        changes, rises = np.count_nonzero(steps), np.count_nonzero(steps > 0)
        may_be_envelope = not has_raw and not (values < 0).any()
        if len(values) < _FEWEST_SAMPLES:
            doubts.append("")
        elif not changes:
            doubts.append(_CONSTANT)
        elif changes < 0.02 * len(steps) and not (may_be_envelope and np.modf(values)[0].any()):
            doubts.append(_STEPS if len(np.unique(values)) <= 64 else _SMOOTH)
        elif rises > 0.9 * changes and changes > 0.2 * len(steps):
            doubts.append(_RAMP)
        elif len(np.unique(values[:_FEWEST_SAMPLES])) <= 2 and len(np.unique(values)) <= 2:
            doubts.append(_FEW)
        else:
            doubts.append(_SMOOTH if pace_hz < min(_SLOW_HZ, rate_hz / 30) and not may_be_envelope else "")
    return doubts


def _mean_frequency_hz(values: Floats, length: int, rate_hz: float) -> float:
    """Compare the steps with the spread in each excerpt, so that a slow drift does not count, and take the median."""
    length = min(length, len(values))
    if length < 2:
        return 0.0
    excerpts = values[: len(values) - len(values) % length].reshape(-1, length)
    spreads = excerpts.std(axis=1)
    ratios = np.diff(excerpts).std(axis=1)[spreads > 0] / spreads[spreads > 0]
    return float(np.median(ratios)) * rate_hz / (2 * np.pi) if len(ratios) else 0.0
