"""Reads a bag's labels and positions alongside its samples, so that a long bag takes no more memory."""

import functools
import itertools
import struct
import warnings
from collections import deque
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from typing import Any

import numpy as np

from emg_core import topics
from emg_core.arrays import Floats, Integers, Texts
from emg_core.block_messages import stamp_ns
from emg_core.errors import MyographWarning, listing, unknown_name
from emg_core.recording import AXES, Block
from emg_io.bag.message_types import AXES_KEY
from emg_io.bag.storage import BagStorage

_POSE_TYPES = (topics.REFERENCE.type_name, topics.STATE.type_name)
# Messages are read this far ahead, since they may have been recorded out of order.
_READ_AHEAD = 500
_CDR_START = 4  # after the bytes that give the byte order; fields are aligned from here


def choose_pose_topic(storage: BagStorage, namespace: str, wanted: str) -> str:
    """Return the topic that holds the true positions: `wanted`, the reference topic, or the only other one.

    What Myograph itself decoded is never taken for the truth unasked. Without any such topic, the name is empty.
    """
    found = [topic for topic, type_name in storage.topics.items() if type_name in _POSE_TYPES]
    if wanted:
        if (wanted := "/" + wanted.lstrip("/")) not in found:
            raise unknown_name("PoseStamped or Odometry topic", wanted, found)
        return wanted
    if (reference := namespace + topics.REFERENCE.name) in found:
        return reference
    others = [
        topic for topic in found if not topic.endswith((topics.REFERENCE.name, topics.STATE.name, topics.TARGET.name))
    ]
    if len(others) > 1:
        message = f"{storage.path} has poses on {listing(others)}; to use one as positions, give --position-topic"
        warnings.warn(message, MyographWarning, stacklevel=1)
    return others[0] if len(others) == 1 else ""


def poses(storage: BagStorage, topic: str) -> Iterator[tuple[Integers, Floats]]:
    """Yield batches of stamps (n,) in ns and points (n, 3) in m. A pose with no stamp has its time of recording."""
    with closing(storage.messages(topic, decode=_stamp_and_point)) as messages:
        while batch := list(itertools.islice(messages, _READ_AHEAD)):
            stamps_ns = [own_ns or recorded_ns for recorded_ns, (own_ns, _) in batch]
            yield np.array(stamps_ns, np.int64), np.array([point for _, (_, point) in batch])


def _stamp_and_point(data: bytes, type_name: str) -> tuple[int, tuple[float, ...]]:
    """Straight from the CDR, since a bag may hold a pose for every sample."""
    order = "<" if data[1] & 1 else ">"
    sec, nanosec, frame_bytes = struct.unpack_from(order + "iII", data, _CDR_START)
    offset = 12 + frame_bytes
    if type_name == topics.STATE.type_name:  # it also names a child frame
        offset += -offset % 4
        offset += 4 + struct.unpack_from(order + "I", data, _CDR_START + offset)[0]
    return sec * 1_000_000_000 + nanosec, struct.unpack_from(order + "3d", data, _CDR_START + offset + -offset % 8)


@functools.lru_cache(maxsize=8)
def measured_axes(storage: BagStorage, topic: str) -> tuple[str, ...]:
    """Return the axes that were measured. Any other is always zero, which takes a scan unless the bag lists them."""
    if topic.endswith(topics.REFERENCE.name) and (stated := storage.custom_data.get(AXES_KEY)):
        return tuple(axis for axis in AXES if axis in stated)
    measured = np.zeros(3, bool)
    for _, points in poses(storage, topic):
        measured |= np.nan_to_num(points).any(axis=0)
        if measured.all():
            break
    return tuple(axis for axis, present in zip(AXES, measured, strict=True) if present)


@dataclass
class _Stretch:
    segment: int
    start: int
    end: int
    label: str
    stamp_ns: int  # of its last sample


class Labels:
    """Looks up the labels of a bag's samples in its annotations, by segment and sample count."""

    def __init__(self, storage: BagStorage, topic: str) -> None:
        self._messages = storage.messages(topic)
        self._ahead: deque[int] = deque()  # the stamps of those that are later than the samples so far
        self._stretches: list[_Stretch] = []

    def of(self, block: Block) -> Texts:
        """Return a label for each sample of the block. Blocks must be asked for in the order recorded."""
        while self._ahead and self._ahead[0] <= block.stamp_ns:
            self._ahead.popleft()
        while len(self._ahead) < _READ_AHEAD and (item := next(self._messages, None)):
            self._add(item[1], block.stamp_ns)

        def distance_ns(stretch: _Stretch) -> float:
            return abs(
                stretch.stamp_ns - block.stamp_ns - (stretch.end - block.end_sample) * 1e9 / block.layout.rate_hz
            )

        own = [
            s
            for s in self._stretches
            if s.segment == block.segment and s.start < block.end_sample and s.end > block.first_sample
        ]
        # A source that was restarted uses the same counts again. The stamps tell its runs apart.
        labels = np.full(len(block), "", object)
        for stretch in sorted(own, key=lambda s: -round(distance_ns(s) * 1e-9, 1)):
            labels[max(0, stretch.start - block.first_sample) : stretch.end - block.first_sample] = stretch.label
        done = {id(s) for s in own if s.end <= block.end_sample and s.stamp_ns <= block.stamp_ns}
        self._stretches = [stretch for stretch in self._stretches if id(stretch) not in done]
        return labels

    def _add(self, message: Any, now_ns: int) -> None:
        new = _Stretch(
            message.segment,
            message.first_sample,
            message.first_sample + message.sample_count,
            message.label,
            stamp_ns(message),
        )
        if new.stamp_ns > now_ns:
            self._ahead.append(new.stamp_ns)
        last = self._stretches[-1] if self._stretches else None
        if last and (last.segment, last.end, last.label) == (new.segment, new.start, new.label):
            last.end, last.stamp_ns = new.end, new.stamp_ns
        else:
            self._stretches.append(new)
