"""Publishes a source's samples, with their labels and positions where it knows them."""

import time
from collections.abc import Collection

import numpy as np
from emg_msgs.msg import Annotation, EmgBlock

from emg_acquisition.live.source import LiveSource
from emg_acquisition.parameters import AcquisitionSettings
from emg_acquisition.silent_channels import SilentChannels
from emg_acquisition.sources import open_source
from emg_acquisition.sources._paced import PacedSource
from emg_acquisition.sources.simulator import CuedSource
from emg_core import topics
from emg_core.block_messages import annotation_fields, block_fields
from emg_core.recording import Block
from emg_core.ros.clock_watch import tell_time
from emg_core.ros.messages import float_array, header, pose_stamped
from emg_core.ros.node import GraphNode, Placement
from emg_sim.fault_injection import FaultInjector, faults_in

# A new Fast DDS participant often misses the greeting of a running one, and finds it only at its next
# announcement, up to 3 s later. A run with an end waits that out, so that a running subscriber gets all of it.
_DISCOVERY_S = 3.5
_MATCHING_S = 0.3
# Time for the last block's results to get through the graph.
_DRAIN_S = 0.5
# An amplifier wakes the node when it has samples, so the timer is only for its state.
_AMPLIFIER_TICK_S = 0.05
# A timer fires about this late, so a simulation or a replay sets it early and waits out the rest.
_WAKING_S = 0.0003


class AcquisitionNode(GraphNode[AcquisitionSettings]):
    """Polls the chosen source, and publishes its blocks on `emg/raw` with the time at which they were acquired."""

    def __init__(self, placement: Placement) -> None:
        super().__init__(placement, AcquisitionSettings)
        self._source = open_source(self.settings)
        self._amplifier = self._source if isinstance(self._source, LiveSource) else None
        self._injector = FaultInjector(self._source.layout) if isinstance(self._source, PacedSource) else None
        self.settings_changed(self.settings)
        tell_time(self)
        self._raw = self.output(topics.RAW)
        # What an amplifier cannot know comes from other nodes, which a recorder in this process would otherwise miss.
        has_labels = self.settings.annotate and (not self._amplifier or self.settings.record_label)
        self._annotation = self.output(topics.ANNOTATION) if has_labels else None
        if not self._amplifier:
            self._reference = self.output(topics.REFERENCE)
        if isinstance(cued := self._source, CuedSource):
            self.listen(topics.CUE, lambda cue: cued.subject.follow(cue.label, cue.offset_m), newest_only=True)
        self._silent = SilentChannels()
        self._is_polling = False
        self._steady_to_ros_ns = 0
        self._sequence = 0
        self._due_ns, self._lead_ns = 0, round(1e9 * min(_WAKING_S, self.settings.block_s / 20))
        self._measured_axes = np.zeros(3, bool)
        self._previous: Block | None = None
        self._paces_on_sim_time = self.get_parameter("use_sim_time").value and not self._amplifier
        self._last_block_s = time.monotonic()
        has_an_end = self.settings.source == "file" or self.settings.duration_s
        self._earliest_start_s = placement.joined_s + (_DISCOVERY_S if has_an_end else 0)
        self._timer = self.every(_AMPLIFIER_TICK_S if self._amplifier else self.settings.block_s, self._tick)
        if self._amplifier:
            self._amplifier.on_samples = self.create_guard_condition(self._tick).trigger

    def check_change(self, changed: AcquisitionSettings, names: Collection[str]) -> None:
        """Refuse injected faults that name a channel which the source lacks."""
        if self._injector:
            faults_in(self._injector.layout, changed.faults)

    def settings_changed(self, previous: AcquisitionSettings) -> None:
        """Take over the faults to inject, and show them in the diagnostics."""
        self._faults = faults_in(self._injector.layout, self.settings.faults) if self._injector else []
        injected = f", with the INJECTED faults {', '.join(self.settings.faults)}" if self._faults else ""
        self.meter.note = self._source.description + injected

    def start(self) -> None:
        """Give subscribers a moment to match. The duration counts from the first block, and not from here."""
        self._earliest_start_s = max(self._earliest_start_s, time.monotonic() + _MATCHING_S)

    def close(self) -> None:
        """Let go of the amplifier."""
        if self._amplifier:
            self._amplifier.close()

    @property
    def finished(self) -> bool:
        """Tell whether the duration is over, or else whether a replay has ended and drained through the graph."""
        if self.settings.duration_s:
            return super().finished
        return self._source.exhausted and time.monotonic() - self._last_block_s > _DRAIN_S

    def _tick(self) -> None:
        self._is_polling = self._is_polling or self._may_start()
        if not self._is_polling:
            return
        while 0 < self._due_ns - time.monotonic_ns() <= self._lead_ns:
            pass
        # Pacing on the steady clock keeps a step of the wall clock from stalling or rushing the source.
        now_ns, to_ros_ns = (self.now_ns(), 0) if self._paces_on_sim_time else self._read_clocks()
        for block, acquired_ns in self._source.poll(now_ns):
            if self.started_s is None:
                self.get_logger().info(f"publishing {self._source.description}")
                super().start()
            if self._injector and self._faults:
                block = self._injector.apply(block, self._faults)
            self._publish(block.stamped(max(0, acquired_ns + to_ros_ns)))
            if self._injector and not self._faults:  # it only learns the signal's level, which can wait
                self._injector.apply(block, ())
            self._silent.add(block)
        self._show_state()
        if isinstance(self._source, PacedSource) and not self._paces_on_sim_time:
            self._due_ns = self._source.due_ns or 0
            wait_s = (self._due_ns - self._lead_ns - time.monotonic_ns()) / 1e9
            self.next_in(self._timer, wait_s if self._due_ns else self.settings.block_s)

    def _read_clocks(self) -> tuple[int, int]:
        """The steady time, and how far ROS time is ahead. That is kept while it fits, so stamps get no jitter."""
        before_ns, ros_ns, steady_ns = time.monotonic_ns(), self.now_ns(), time.monotonic_ns()
        self._steady_to_ros_ns = min(max(self._steady_to_ros_ns, ros_ns - steady_ns), ros_ns - before_ns)
        return steady_ns, self._steady_to_ros_ns

    def _show_state(self) -> None:
        error, warning = "", self._silent.warning
        if self._amplifier:
            error, warning = self._amplifier.error, warning or self._amplifier.warning
            values = self._amplifier.diagnostics() | {"zero_channels": len(self._silent.zero)}
            if values["reconnections"] != self.meter.values.get("reconnections", 0):
                self.get_logger().warning(f"reconnected, after: {self._amplifier.last_fault}")
            self.meter.values |= values
            self.meter.note = self._amplifier.description
        if self.started_s is not None or self.settings.connect_s:  # a failed start has its own last line
            if error and error != self.meter.error:
                self.get_logger().error(error, throttle_duration_sec=1.0)
            elif warning and warning != self.meter.warning and not error:
                self.get_logger().warning(warning, throttle_duration_sec=5.0)
        self.meter.error, self.meter.warning = error, warning

    def _may_start(self) -> bool:
        if not self.now_ns():
            self.meter.warning = "waiting for /clock"
            return False
        return self.has_consumers and time.monotonic() >= self._earliest_start_s

    def _publish(self, block: Block) -> None:
        previous, self._previous = self._previous, block
        lost = 0 if previous is None else max(0, block.first_sample - previous.end_sample)
        self.meter.lost_samples += lost
        self.count_output(block.stamp_ns)
        self._raw.share(block)
        fields = block_fields(block, self._sequence)
        fields["samples"] = float_array(fields["samples"])
        self._raw.publish(EmgBlock(header=header(block.stamp_ns), **fields))
        self._sequence += 1
        self._last_block_s = time.monotonic()

        if self._annotation:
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
