"""Records the samples, labels and positions to a bag.

Decisions and joint targets are left out on purpose: played back, they would drive the robot past the decoders.
"""

import functools
import queue
import threading
import time
from contextlib import closing, suppress
from typing import Any

from rclpy.serialization import serialize_message

from emg_acquisition.parameters import RecorderSettings, check_bag_folder
from emg_core import topics
from emg_core.block_messages import stamp_ns
from emg_core.errors import MyographError
from emg_core.ros.node import GraphNode, Placement
from emg_io.bag.message_types import RECORDED_TOPICS
from emg_io.bag.writer import BagWriter

_FLUSH_PERIOD_S = 0.25
_MOST_QUEUED = 20_000


class RecorderNode(GraphNode[RecorderSettings]):
    """Queues the messages as they come, and writes them to the bag on a thread of its own."""

    def __init__(self, placement: Placement) -> None:
        super().__init__(placement, RecorderSettings)
        self._folder = check_bag_folder(self.settings.folder)
        self._names = {topic: self.resolve_topic_name(topic.name) for topic in RECORDED_TOPICS}
        self._bag = BagWriter(self._folder, {name: topic.type_name for topic, name in self._names.items()})
        self._queue: queue.Queue[tuple[str, int, Any] | None] = queue.Queue(_MOST_QUEUED)
        self._next_block: tuple[int, int] | None = None  # sequence and first sample
        self._dropped = 0
        self._failure: OSError | None = None
        # A slow disk must not delay the decoders that may share this process.
        self._writer = threading.Thread(target=self._write_until_closed, daemon=True)
        self._writer.start()
        for topic in reversed(RECORDED_TOPICS):  # emg/raw last: the source starts when it sees that one
            self.listen(topic, functools.partial(self._enqueue, topic))

    def close(self) -> None:
        """Write what is still queued, finish the bag, and log how many messages it lacks."""
        while self._writer.is_alive():
            with suppress(queue.Full):
                self._queue.put(None, timeout=0.1)
            self._writer.join(0.1)
        self._raise_failure()
        summary = f"recorded {self._folder}, with {self._dropped} messages dropped"
        if self._dropped:
            self.get_logger().warning(summary)
        else:
            self.get_logger().info(summary)

    def _enqueue(self, topic: topics.Topic, message: Any) -> None:
        self._raise_failure()
        try:
            # Simulated time is zero until the first /clock arrives.
            self._queue.put_nowait((self._names[topic], self.now_ns() or stamp_ns(message), message))
        except queue.Full:
            self._count_dropped(1, _sample_count(message) if topic is topics.RAW else 0)
        if topic is topics.RAW:
            self._check_sequence(message)
            self.count_output(stamp_ns(message))

    def _check_sequence(self, block: Any) -> None:
        if self._next_block is not None and block.sequence > self._next_block[0]:
            self._count_dropped(block.sequence - self._next_block[0], block.first_sample - self._next_block[1])
        self._next_block = block.sequence + 1, block.first_sample + _sample_count(block)

    def _count_dropped(self, messages: int, samples: int) -> None:
        self._dropped += messages
        self.meter.lost_samples += max(0, samples)
        self.meter.warning = f"dropped {self._dropped} messages"
        self.get_logger().warning(f"the bag lacks {self._dropped} dropped messages", throttle_duration_sec=1.0)

    def _raise_failure(self) -> None:
        if self._failure:
            cause = self._failure.strerror or self._failure
            raise MyographError(f"cannot write the bag {self._folder}: {cause}; what was flushed before is kept")

    def _write_until_closed(self) -> None:
        try:
            with closing(self._bag):
                while self._write_for(_FLUSH_PERIOD_S):
                    self._bag.flush()
        except OSError as error:
            self._failure = error

    def _write_for(self, period_s: float) -> bool:
        """Write what arrives for one period. Returns False once the node is closing."""
        end_s = time.monotonic() + period_s
        try:
            while (left_s := end_s - time.monotonic()) > 0:
                if (item := self._queue.get(timeout=left_s)) is None:
                    return False
                topic, time_ns, message = item
                self._bag.write(topic, time_ns, serialize_message(message))
        except queue.Empty:
            pass
        finally:
            self._bag.custom_data["dropped_messages"] = str(self._dropped)
        return True


def _sample_count(block: Any) -> int:
    return len(block.samples) // max(1, len(block.channel_names))
