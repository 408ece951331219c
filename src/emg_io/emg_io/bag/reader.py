"""Reads a bag as a recording: its samples, with their labels and positions."""

import itertools
import warnings
from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np

from emg_core import topics
from emg_core.arrays import Floats, Integers
from emg_core.block_messages import block_from_message
from emg_core.errors import MyographError, MyographWarning, listing, unknown_name
from emg_core.layout import Channel, Layout
from emg_core.recording import AXES, Block, Recording, join_blocks
from emg_io.alignment import MOST_POSITION_GAP_S, Follower
from emg_io.bag.storage import BagStorage
from emg_io.bag.truth import Labels, choose_pose_topic, measured_axes, poses
from emg_io.channel_selection import POSITIONS_ONLY, chosen, refuse_options
from emg_io.limits import check_channel_count
from emg_io.options import Progress, ReadOptions

_JOINED_SAMPLES = 500


def open_parts(path: Path, options: ReadOptions, progress: Progress) -> list[Recording]:
    """Open a bag's EMG topic as a recording, or only its poses where the options ask for positions alone."""
    refuse_options(options, "a bag", "label_column", "marker")
    storage = BagStorage(path)
    if options.pick == POSITIONS_ONLY:
        return [_only_poses(storage, choose_pose_topic(storage, "/", options.position_topic))]
    raw_topic = _choose_topic(storage, options.topic)
    namespace = raw_topic.removesuffix(topics.RAW.name)
    label_topic = namespace + topics.ANNOTATION.name
    has_labels = storage.topics.get(label_topic) == topics.ANNOTATION.type_name
    pose_topic = "" if options.positions_file else choose_pose_topic(storage, namespace, options.position_topic)
    axes = measured_axes(storage, pose_topic) if pose_topic else ()

    def stored_blocks(progress: Progress) -> Generator[Block, None, None]:
        with closing(storage.messages(raw_topic, progress)) as messages:
            yield from filter(len, (block_from_message(message) for _, message in messages))

    with closing(stored_blocks(lambda _: None)) as blocks:
        first = next(blocks, None)
    if first is None:
        raise MyographError(f"it has no samples on {raw_topic}")
    check_channel_count(len(first.layout.channels))

    def read() -> Iterator[Block]:
        labels = Labels(storage, label_topic) if has_labels else None
        # As offsets from the first stamp, nanoseconds are exact in a float for 100 days.
        pieces = (((stamps - first.stamp_ns).astype(float), points) for stamps, points in poses(storage, pose_topic))
        follower = Follower(pieces, 3, MOST_POSITION_GAP_S * 1e9)
        has_met_poses = False

        def with_truth() -> Iterator[Block]:
            nonlocal has_met_poses
            for block, stamps_ns in _joined(stored_blocks(progress), first.layout):
                positions: Floats | None = None
                if axes:
                    positions = follower.interpolated((stamps_ns - first.stamp_ns).astype(float))
                    positions[:, ~np.isin(AXES, axes)] = np.nan
                    has_met_poses = has_met_poses or not np.isnan(positions).all()
                yield replace(block, labels=labels.of(block) if labels else None, positions=positions)

        yield from _in_order(with_truth())
        if axes and not has_met_poses:
            message = (
                f"{path}: no pose on {pose_topic} is stamped near a sample; record both on one clock, at 5 Hz or more"
            )
            warnings.warn(message, MyographWarning, stacklevel=1)

    return [chosen(Recording(str(path), first.layout, read, has_labels, axes), options)]


def _choose_topic(storage: BagStorage, wanted: str) -> str:
    found = [topic for topic, type_name in storage.topics.items() if type_name == topics.RAW.type_name]
    if not found:
        raise MyographError(f"it has no {topics.RAW.type_name} message; record the topic {topics.RAW.name}")
    if wanted:
        wanted = "/" + wanted.lstrip("/")
        if wanted not in found:
            raise unknown_name("EMG topic", wanted, found)
        return wanted
    if len(found) > 1:
        raise MyographError(f"it has EMG on {listing(found)}; choose one with --topic")
    return found[0]


def _joined(blocks: Iterator[Block], layout: Layout) -> Iterator[tuple[Block, Integers]]:
    """Live blocks are a few samples long; joining them spares every later stage that many calls."""
    run: list[Block] = []
    for block in itertools.chain(blocks, [None]):
        if block is not None and block.layout is not layout and block.layout != layout:
            raise MyographError(f"it changes its channels or rate at sample {block.first_sample}; split it there")
        if run and (
            block is None
            or (block.segment, block.first_sample) != (run[-1].segment, run[-1].end_sample)
            or block.first_sample - run[0].first_sample >= _JOINED_SAMPLES
        ):
            lengths = [len(part) for part in run]
            ages = np.repeat(np.cumsum(lengths), lengths) - 1 - np.arange(sum(lengths))
            newest_ns = np.repeat([part.stamp_ns for part in run], lengths)
            yield join_blocks(run), newest_ns - np.rint(ages * 1e9 / layout.rate_hz).astype(np.int64)
            run = []
        run += [] if block is None else [block]


def _in_order(blocks: Iterator[Block]) -> Iterator[Block]:
    """Keeps both counts rising where a source was restarted while the bag was being recorded."""
    previous, segment, shift = None, 0, 0
    for block in blocks:
        if previous is None:
            segment = block.segment
        else:
            restarted = block.first_sample < previous.end_sample
            segment += restarted or block.segment != previous.segment
            shift += (previous.end_sample - block.first_sample) if restarted else 0
        previous = block
        yield replace(block, segment=segment, first_sample=block.first_sample + shift, stamp_ns=0)


def _only_poses(storage: BagStorage, topic: str) -> Recording:
    """A bag as the positions file of another recording."""
    if not topic or not (axes := measured_axes(storage, topic)):
        raise MyographError("it has no positions; name a PoseStamped or Odometry topic with --position-topic")
    stamps_ns, points = map(np.concatenate, zip(*poses(storage, topic), strict=True))
    stamps_ns, rows = np.unique(stamps_ns, return_index=True)
    if len(rows) < 2:
        raise MyographError(f"{topic} has only one stamp; record the poses with their times")
    layout = Layout(tuple(Channel(axis, "aux", "m") for axis in axes), float(1e9 / np.median(np.diff(stamps_ns))))
    block = Block(layout, points[rows][:, np.isin(AXES, axes)], stamps_ns * 1e-9)
    return Recording(str(storage.path), layout, lambda: [block])
