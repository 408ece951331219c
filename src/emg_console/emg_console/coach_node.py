"""Provides the base of the two nodes that guide a take: the console, and `myograph record`."""

import functools
import time
from typing import TypeVar

from emg_msgs.msg import Cue, EmgBlock, Hold
from geometry_msgs.msg import PoseStamped

from emg_console.link_node import RosLink
from emg_console.newest import Newest
from emg_console.parameters import CoachSettings
from emg_console.reasons import Holds
from emg_console.training.coach import Coach
from emg_console.training.data_folder import DataFolder
from emg_console.training.kinds import KINDS
from emg_core import topics
from emg_core.block_messages import block_from_message, stamp_ns
from emg_core.errors import MyographError
from emg_core.recording import Block
from emg_core.ros.node import GraphNode, Placement

S = TypeVar("S", bound=CoachSettings)

_TICK_S = 0.04


class CoachNode(GraphNode[S]):
    """Feeds a `Coach` with the graph's EMG, poses and status, and gives it a link to the other nodes."""

    def __init__(self, placement: Placement, settings_type: type[S]) -> None:
        super().__init__(placement, settings_type)
        self.newest, self.holds = Newest(), Holds()
        self.link = RosLink(self, self.newest)
        kinds = [KINDS[name] for name in self.settings.kinds]
        swapped = [node for kind in kinds for node, _ in kind.places]
        self.link.introduce(["servo_bridge", *swapped])
        # Two arms must not train on each other's takes.
        usual_folder = "myograph_data" + self.get_namespace().rstrip("/").replace("/", "_")
        self.coach = Coach(DataFolder(self.settings.data_folder or usual_folder), self.link, self.newest)
        self.watch(topics.BRIDGE_STATUS, topics.BRIDGE_LOCKED)
        self.listen(topics.RAW, self._on_raw)
        # Not through `listen`, which would give this node only the messages of its own process.
        self.create_subscription(Hold, topics.HOLD.name, self._on_hold, topics.HOLD.depth)
        self.create_subscription(Cue, topics.CUE.name, self._on_cue, topics.CUE.depth)
        if any(kind.uses_tracker for kind in kinds):
            self.listen(topics.REFERENCE, self._on_reference)
        self.every(_TICK_S, self.tick)

    def watch(self, *watched: topics.Topic) -> None:
        """Keep the newest message of each of these topics in `newest`."""
        for topic in watched:
            self.listen(topic, functools.partial(self.newest.keep, topic), newest_only=True)

    def on_block(self, block: Block) -> None:
        """Take the next block of EMG."""
        self.coach.on_block(block)

    def tick(self) -> None:
        """Do the work that is due 25 times a second."""
        self.coach.tick()

    def close(self) -> None:
        """End any take, and then the link to the graph."""
        self.coach.close()
        self.link.close()

    def _on_raw(self, message: EmgBlock) -> None:
        try:
            block = block_from_message(message)
        except MyographError as error:
            self.refuse_input(error)
            return
        self.meter.error = ""
        self.on_block(block)
        self.newest.keep(topics.RAW, message)
        self.count_output(block.stamp_ns)

    def _on_hold(self, message: Hold) -> None:
        self.holds.add(message, time.monotonic())

    def _on_cue(self, message: Cue) -> None:
        if message.recording and message.cued_by != self.link.name:
            self.newest.keep(topics.CUE, message)

    def _on_reference(self, message: PoseStamped) -> None:
        point = message.pose.position
        self.newest.keep(topics.REFERENCE, message)
        self.coach.on_pose(stamp_ns(message), (point.x, point.y, point.z))
