"""Saves a recording as a bag that `ros2 bag play` can play at its true pace."""

import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from emg_core import topics
from emg_core.atomic import replacing
from emg_core.block_messages import annotation_fields, block_fields
from emg_core.errors import MyographError
from emg_core.recording import AXES, Block, Recording, split_blocks
from emg_io.bag.message_types import AXES_KEY, RECORDED_TOPICS, typestore
from emg_io.bag.writer import BagWriter

_BLOCK_S = 0.02
_BLOCKS_PER_FLUSH = 500


def write_bag(recording: Recording, folder: Path) -> None:
    """Save the recording as a new bag folder, in blocks of 20 ms that are stamped from now on."""
    if folder.is_file():
        raise MyographError(f"{folder} is a file, but a bag is a folder; choose a new name")
    layout, start_ns = recording.layout, time.time_ns()
    topic_types = {f"/{topic.name}": topic.type_name for topic in RECORDED_TOPICS}
    with replacing(folder) as draft, closing(BagWriter(draft, topic_types)) as bag:
        if recording.axes:
            bag.custom_data[AXES_KEY] = "".join(recording.axes)
        for sequence, block in enumerate(split_blocks(recording, layout.samples_in(_BLOCK_S))):
            stamped = replace(block, stamp_ns=start_ns + round((block.end_sample - 1) * 1e9 / layout.rate_hz))
            for topic, stamp_ns, fields in _messages(stamped, sequence, recording.axes):
                message = _make(topic.type_name, header=_header(stamp_ns, topic), **fields)
                bag.write(
                    f"/{topic.name}",
                    stamped.stamp_ns,
                    bytes(typestore().serialize_cdr(message, topic.type_name)),
                )
            if sequence and not sequence % _BLOCKS_PER_FLUSH:
                bag.flush()


def _messages(block: Block, sequence: int, axes: tuple[str, ...]) -> Iterator[tuple[topics.Topic, int, dict[str, Any]]]:
    yield topics.RAW, block.stamp_ns, block_fields(block, sequence)
    for stamp_ns, fields in annotation_fields(block):
        yield topics.ANNOTATION, stamp_ns, fields
    if block.positions is not None:
        upright = _make("geometry_msgs/msg/Quaternion", x=0.0, y=0.0, z=0.0, w=1.0)
        # One pose per sample, so that the table comes back whole.
        for row, (x, y, z) in enumerate(np.where(np.isin(AXES, axes), block.positions, 0.0).tolist()):
            point = _make("geometry_msgs/msg/Point", x=x, y=y, z=z)
            pose = _make("geometry_msgs/msg/Pose", position=point, orientation=upright)
            yield topics.REFERENCE, block.stamp_of(row), {"pose": pose}


def _header(stamp_ns: int, topic: topics.Topic) -> Any:
    sec, nanosec = divmod(stamp_ns, 1_000_000_000)
    frame = topics.SUBJECT_FRAME if topic is topics.REFERENCE else ""
    return _make(
        "std_msgs/msg/Header",
        stamp=_make("builtin_interfaces/msg/Time", sec=sec, nanosec=nanosec),
        frame_id=frame,
    )


def _make(type_name: str, **fields: Any) -> Any:
    return typestore().types[type_name](**fields)
