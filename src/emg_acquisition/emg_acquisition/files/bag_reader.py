"""Reads a bag as a recording: its samples, with their labels and positions."""

import bisect
from collections import defaultdict
from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from emg_acquisition.files.bag_storage import BagStorage
from emg_acquisition.files.options import Progress, ReadOptions
from emg_core import topics
from emg_core.arrays import Floats, Texts
from emg_core.block_messages import block_from_message, stamp_ns
from emg_core.errors import MyographError, listing, unknown_name
from emg_core.recording import AXES, Block, Recording, join_blocks

# Positions are not made up across a longer silence of their topic.
_MOST_POSE_GAP_NS = 250_000_000
_JOINED_SAMPLES = 500


def open_bag(path: Path, options: ReadOptions, progress: Progress) -> Recording:
    storage = BagStorage(path)
    raw_topic = _choose_topic(path, storage.topics_of_type(topics.RAW.type_name), options.topic)
    namespace = raw_topic.removesuffix(topics.RAW.name)
    truth_topics = {(namespace + topic.name, topic.type_name) for topic in (topics.ANNOTATION, topics.REFERENCE)}
    labels, poses = _Labels(), []
    for topic, message in storage.messages(lambda *name_and_type: name_and_type in truth_topics):
        if topic.endswith(topics.ANNOTATION.name):
            labels.add(message)
        else:
            point = message.pose.position
            poses.append((stamp_ns(message), point.x, point.y, point.z))
    positions = _Positions(poses)

    def stored_blocks(progress: Progress) -> Generator[Block, None, None]:
        for _, message in storage.messages(lambda topic, _: topic == raw_topic, progress):
            try:
                block = block_from_message(message)
            except MyographError as error:
                raise MyographError(f"{path}: {error}") from None
            if len(block):
                yield replace(block, labels=labels.of(block), positions=positions.of(block))

    with closing(stored_blocks(lambda _: None)) as blocks:
        first = next(blocks, None)
    if first is None:
        raise MyographError(f"{path} has no samples on {raw_topic}")

    def read() -> Iterator[Block]:
        return _joined(_in_order(stored_blocks(progress), first, path))

    return Recording(str(path), first.layout, read, first.labels is not None, positions.axes)


def _choose_topic(path: Path, found: list[str], wanted: str) -> str:
    if not found:
        raise MyographError(f"{path} has no {topics.RAW.type_name} message; record the topic {topics.RAW.name}")
    if wanted:
        wanted = "/" + wanted.lstrip("/")
        if wanted not in found:
            raise unknown_name("EMG topic", wanted, found)
        return wanted
    if len(found) > 1:
        raise MyographError(f"{path} has EMG on {listing(found)}; choose one with --topic")
    return found[0]


def _in_order(blocks: Iterator[Block], first: Block, path: Path) -> Iterator[Block]:
    """Keeps both counts rising where a source was restarted while the bag was being recorded."""
    previous, segment, shift = None, first.segment, 0
    for block in blocks:
        if block.layout != first.layout:
            raise MyographError(f"{path} changes its channels or rate at sample {block.first_sample}; split it there")
        if previous is not None:
            restarted = block.first_sample < previous.end_sample
            segment += restarted or block.segment != previous.segment
            shift += (previous.end_sample - block.first_sample) if restarted else 0
        previous = block
        yield replace(block, segment=segment, first_sample=block.first_sample + shift, stamp_ns=0)


def _joined(blocks: Iterator[Block]) -> Iterator[Block]:
    """Live blocks are a few samples long; joining them spares every later stage that many calls."""
    run: list[Block] = []
    for block in blocks:
        if run and (
            (block.segment, block.first_sample) != (run[-1].segment, run[-1].end_sample)
            or block.first_sample - run[0].first_sample >= _JOINED_SAMPLES
        ):
            yield join_blocks(run)
            run = []
        run.append(block)
    if run:
        yield join_blocks(run)


class _Labels:
    """Annotations, looked up by segment and sample count."""

    def __init__(self) -> None:
        self._by_segment: dict[int, list[tuple[int, int, str]]] = defaultdict(list)
        self._longest = 0

    def add(self, message: Any) -> None:
        stretch = (message.first_sample, message.first_sample + message.sample_count, message.label)
        bisect.insort(self._by_segment[message.segment], stretch)
        self._longest = max(self._longest, message.sample_count)

    def of(self, block: Block) -> Texts | None:
        if not self._by_segment:
            return None
        labels = np.full(len(block), "", object)
        stretches = self._by_segment.get(block.segment, [])
        low, high = (bisect.bisect(stretches, (s,)) for s in (block.first_sample - self._longest, block.end_sample))
        for start, end, label in stretches[low:high]:
            labels[max(0, start - block.first_sample) : max(0, end - block.first_sample)] = label
        return labels


class _Positions:
    """Reference poses, interpolated to the stamps of the samples."""

    def __init__(self, poses: list[tuple[int, float, float, float]]) -> None:
        poses.sort()
        self._stamps_ns = np.array([pose[0] for pose in poses], np.int64)
        self._points = np.array([pose[1:] for pose in poses]).reshape(-1, 3)
        # An axis that was not measured is published as zero.
        measured = np.nan_to_num(self._points).any(axis=0)
        self._points[:, ~measured] = np.nan
        self.axes = tuple(axis for axis, present in zip(AXES, measured, strict=True) if present)

    def of(self, block: Block) -> Floats | None:
        if not self.axes:
            return None
        wanted_ns = np.array([block.stamp_of(row) for row in range(len(block))])
        last = len(self._stamps_ns) - 1
        before = np.clip(np.searchsorted(self._stamps_ns, wanted_ns, "right") - 1, 0, last)
        after = np.clip(np.searchsorted(self._stamps_ns, wanted_ns, "left"), 0, last)
        since_ns, until_ns = wanted_ns - self._stamps_ns[before], self._stamps_ns[after] - wanted_ns
        weight = (since_ns / np.maximum(since_ns + until_ns, 1))[:, None]
        points = self._points[before] + weight * (self._points[after] - self._points[before])
        points[(since_ns < 0) | (until_ns < 0) | (since_ns + until_ns > _MOST_POSE_GAP_NS)] = np.nan
        return points
