"""Publishes a source's samples, with their labels and positions where it knows them."""

import time
from dataclasses import replace

import numpy as np
from emg_msgs.msg import Annotation, EmgBlock

from emg_acquisition.programs import AcquisitionSettings
from emg_acquisition.sources import open_source
from emg_core import topics
from emg_core.block_messages import annotation_fields, block_fields
from emg_core.errors import MyographError, listing
from emg_core.recording import Block
from emg_core.ros.messages import float_array, header, pose_stamped
from emg_core.ros.node import GraphNode, Placement

# Lets subscribers that are already running discover the graph before the first block, and drain after the last.
_SETTLE_S = 0.5
_MOST_WAIT_S = 60.0


class AcquisitionNode(GraphNode[AcquisitionSettings]):
    def __init__(self, placement: Placement) -> None:
        super().__init__(placement, AcquisitionSettings)
        self._source = open_source(self.settings)
        self.meter.note = self._source.description
        self._raw = self.output(topics.RAW)
        self._annotation = self.output(topics.ANNOTATION)
        self._reference = self.output(topics.REFERENCE)
        self._sequence = 0
        self._measured_axes = np.zeros(3, bool)
        self._previous: Block | None = None
        self._uses_sim_time = self.get_parameter("use_sim_time").value
        self._made_s = self._last_unready_s = self._last_block_s = time.monotonic()
        self.every(self.settings.block_s, self._tick)

    def start(self) -> None:
        """`duration_s` counts from the first block instead."""
        self._made_s = self._last_unready_s = time.monotonic()

    @property
    def finished(self) -> bool:
        if self.settings.duration_s:
            return super().finished
        return self._source.exhausted and time.monotonic() - self._last_block_s > _SETTLE_S

    def _tick(self) -> None:
        if self.started_s is None:
            if not self._graph_is_ready():
                return
            self.get_logger().info(f"publishing {self._source.description}")
            super().start()
        # Pacing on the steady clock keeps a step of the wall clock from stalling or rushing the source.
        ros_now_ns = self.now_ns()
        now_ns = ros_now_ns if self._uses_sim_time else time.monotonic_ns()
        for block, acquired_ns in self._source.poll(now_ns):
            self._publish(replace(block, stamp_ns=ros_now_ns - (now_ns - acquired_ns)))

    def _graph_is_ready(self) -> bool:
        now_s = time.monotonic()
        missing = self._missing_listeners()
        if missing and now_s - self._made_s > _MOST_WAIT_S:
            raise MyographError(
                f"{listing(missing)} did not appear in {_MOST_WAIT_S:g} s; check that discovery reaches them"
            )
        if missing or not self.now_ns():
            self.meter.warning = f"waiting for {listing(missing or ['/clock'])}"
            self._last_unready_s = now_s
            return False
        self.meter.warning = ""
        return now_s - self._last_unready_s > _SETTLE_S

    def _missing_listeners(self) -> list[str]:
        if not self.settings.wait_for:
            return []
        listening = {
            subscription.node_name
            for topic in (topics.RAW, *topics.FEATURES.values(), topics.INTENT, topics.STATE)
            for subscription in self.get_subscriptions_info_by_topic(self.resolve_topic_name(topic.name))
        }
        return [name for name in self.settings.wait_for if name not in listening]

    def _publish(self, block: Block) -> None:
        previous, self._previous = self._previous, block
        lost = 0 if previous is None else max(0, block.first_sample - previous.end_sample)
        self.meter.lost_samples += lost
        fields = block_fields(block, self._sequence)
        fields["samples"] = float_array(fields["samples"])
        self._raw.publish(EmgBlock(header=header(block.stamp_ns), **fields))
        self.count_output(block.stamp_ns)
        self._sequence += 1
        self._last_block_s = time.monotonic()

        for stamp_ns, annotation in annotation_fields(block):
            self._annotation.publish(Annotation(header=header(stamp_ns), **annotation))
        if block.positions is not None:
            # A pose at the start of each stretch keeps a reader from interpolating across the break.
            follows_on = previous is not None and previous.segment == block.segment and not lost
            self._publish_positions(block, {len(block) - 1} if follows_on else {0, len(block) - 1})

    def _publish_positions(self, block: Block, rows: set[int]) -> None:
        assert block.positions is not None
        for row in sorted(rows):
            position = block.positions[row]
            self._measured_axes |= np.isfinite(position)
            if self._measured_axes.any() and np.isfinite(position[self._measured_axes]).all():
                point = np.where(self._measured_axes, position, 0.0)
                self._reference.publish(pose_stamped(block.stamp_of(row), topics.SUBJECT_FRAME, point))
