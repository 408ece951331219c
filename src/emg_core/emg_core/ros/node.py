"""Provides the base of every Myograph node: its parameters, wiring, diagnostics and lifetime."""

import functools
import time
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from diagnostic_msgs.msg import DiagnosticArray
from rcl_interfaces.msg import SetParametersResult
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.parameter import Parameter

from emg_core import topics
from emg_core.errors import USER_ERRORS, MyographError, listing
from emg_core.node_settings import NodeSettings
from emg_core.ros.diagnostics import Meter
from emg_core.ros.drops import counting_drops
from emg_core.ros.messages import header
from emg_core.ros.parameters import change_settings, declare_settings
from emg_core.settings import rules

S = TypeVar("S", bound=NodeSettings)
Listener = Callable[[Any], None]

_MOST_WAIT_S = 60.0


class Output:
    """Publishes one topic of a node. Nodes in the same process get each message by a direct call."""

    def __init__(self, publisher: Any, is_result: bool) -> None:
        self.publisher, self._is_result = publisher, is_result
        self.listeners: list[Listener] = []
        self.sharers: list[Listener] = []

    def share(self, content: Any) -> None:
        """Pass a message's content to the local listeners that need no message. Call this before `publish`."""
        for sharer in self.sharers:
            sharer(content)

    def publish(self, message: Any) -> None:
        """Send a message over DDS and to the listeners in this process.

        Others wait for a result, so it goes over DDS first. Any other message does once this process has worked on it.
        """
        if self._is_result:
            self.publisher.publish(message)
        for listener in self.listeners:
            listener(message)
        if not self._is_result:
            self.publisher.publish(message)


@dataclass(frozen=True)
class Placement:
    """Says where a node runs, and what it is started with besides the process's own ROS arguments."""

    name: str
    namespace: str = ""
    parameters: Mapping[str, Any] = field(default_factory=dict)
    # Shared by the nodes of one process, which are made producers first.
    local_outputs: dict[str, Output] = field(default_factory=dict)
    # When this process joined the DDS domain, on the steady clock.
    joined_s: float = field(default_factory=time.monotonic)


class GraphNode(Node, Generic[S]):
    """Extends a ROS node with typed `settings`, diagnostics, and direct calls between the nodes of one process."""

    def __init__(self, placement: Placement, settings_type: type[S]) -> None:
        super().__init__(
            placement.name,
            namespace=placement.namespace,
            parameter_overrides=[Parameter(name, value=value) for name, value in placement.parameters.items()],
            automatically_declare_parameters_from_overrides=True,
        )
        self.settings = declare_settings(self, settings_type)
        self.meter = Meter(self.settings.deadline_s)
        self.started_s: float | None = None
        self._local_outputs = placement.local_outputs
        self._steady_clock = Clock(clock_type=ClockType.STEADY_TIME)
        self._diagnostics = self.create_publisher(DiagnosticArray, topics.DIAGNOSTICS.name, topics.DIAGNOSTICS.depth)
        self.every(1.0, self._report)
        self._made_s = time.monotonic()
        self._output_names: list[str] = []
        self._held_subscriptions: list[Callable[[], object]] = []
        self._waiting = self.every(0.05, self._look_for_consumers) if self.settings.wait_for else None

    def start(self) -> None:
        """Begin work, once all nodes of the process exist. `duration_s` counts from here."""
        self.started_s = time.monotonic()

    def close(self) -> None:
        """Release what the node holds besides its ROS entities."""

    def check_change(self, changed: S, names: Collection[str]) -> None:
        """Raise MyographError to refuse values of `names` that only the running node can judge."""

    def settings_changed(self, previous: S) -> None:
        """React after a `live` setting was set. `settings` holds the new, valid value, which may equal the old one."""

    def set_parameters_atomically(self, parameter_list: list[Parameter]) -> SetParametersResult:
        """Check and apply new values of parameters, all or none.

        The parameter services end here. Unlike a callback, this can take `1` for a float in every distribution.
        """
        if not (names := {parameter.name for parameter in parameter_list} & set(rules(type(self.settings)))):
            return super().set_parameters_atomically(parameter_list)
        try:
            changed, typed = change_settings(self.settings, parameter_list, self.get_name())
            self.check_change(changed, names)
        except USER_ERRORS as error:
            return SetParametersResult(successful=False, reason=str(error))
        result = super().set_parameters_atomically(typed)
        if result.successful:
            previous, self.settings = self.settings, changed
            self.settings_changed(previous)
        return result

    def set_parameters(self, parameter_list: list[Parameter]) -> list[SetParametersResult]:
        """Check and apply each parameter on its own, and return a result for each."""
        return [self.set_parameters_atomically([parameter]) for parameter in parameter_list]

    @property
    def finished(self) -> bool:
        """Return whether the node has run for its `duration_s`."""
        if self.started_s is None or not self.settings.duration_s:
            return False
        return time.monotonic() - self.started_s >= self.settings.duration_s

    @property
    def has_consumers(self) -> bool:
        """Return whether all nodes in `wait_for` listen.

        Until then this node does not listen either, so readiness travels up the graph to the source, and no node misses
        its first message.
        """
        return self._waiting is None

    def output(self, topic: topics.Topic, *, is_result: bool = False) -> Output:
        """Create this node's publisher of a topic. With `is_result`, messages go over DDS before local listeners."""
        output = Output(self.create_publisher(topic.message_type, topic.name, topic.depth), is_result)
        self._output_names.append(self.resolve_topic_name(topic.name))
        if earlier := self._local_outputs.get(self._output_names[-1]):  # a listener must hear all its publishers
            output.listeners, output.sharers = earlier.listeners, earlier.sharers
        self._local_outputs[self._output_names[-1]] = output
        return output

    def is_local(self, topic: topics.Topic) -> bool:
        """Return whether a node in this process publishes the topic."""
        return self.resolve_topic_name(topic.name) in self._local_outputs

    def listen(
        self, topic: topics.Topic, listener: Listener, *, newest_only: bool = False, shared: Listener | None = None
    ) -> None:
        """Call `listener` with each message of a topic. With `newest_only`, DDS queues just one message.

        `shared` takes the place of `listener` where the producer is in this process; see `Output.share`.
        """
        if producer := self._local_outputs.get(self.resolve_topic_name(topic.name)):
            (producer.sharers if shared else producer.listeners).append(shared or listener)
            return
        depth = 1 if newest_only else topic.depth
        publishers = functools.partial(self.count_publishers, self.resolve_topic_name(topic.name))
        callback = counting_drops(listener, self.meter, publishers)
        subscribe = functools.partial(self.create_subscription, topic.message_type, topic.name, callback, depth)
        if self.has_consumers:
            subscribe()
        else:
            self._held_subscriptions.append(subscribe)

    def every(self, period_s: float, callback: Callable[[], None]) -> Any:
        """Call back on the steady clock, which runs on when simulated time is paused."""
        return self.create_timer(period_s, callback, clock=self._steady_clock)

    def next_in(self, timer: Any, delay_s: float) -> None:
        """Make a timer fire next after `delay_s`, and go on at that period."""
        timer.timer_period_ns = max(1, round(1e9 * delay_s))
        timer.reset()

    def now_ns(self) -> int:
        """Return the ROS time in nanoseconds: simulated time if that is in use, or else the system's."""
        clock = self.get_clock()
        return clock.now().nanoseconds if clock.ros_time_is_active else time.time_ns()

    def count_output(self, stamp_ns: int) -> None:
        """Count one result, stamped with the acquisition time of the newest sample behind it."""
        self.meter.count_output((self.now_ns() - stamp_ns) / 1e9)

    def refuse_input(self, error: MyographError) -> None:
        """Report input that cannot be used. The node publishes nothing for it, so the robot holds."""
        if self.meter.error != str(error):
            self.meter.error = str(error)
            self.get_logger().error(str(error), throttle_duration_sec=1.0)

    def _look_for_consumers(self) -> None:
        listening = {s.node_name for name in self._output_names for s in self.get_subscriptions_info_by_topic(name)}
        missing = [name for name in self.settings.wait_for if name not in listening]
        if missing and time.monotonic() - self._made_s > _MOST_WAIT_S:
            raise MyographError(
                f"{listing(missing)} did not listen in {_MOST_WAIT_S:g} s; check discovery and wait_for"
            )
        self.meter.warning = f"waiting for {listing(missing)}" if missing else ""
        if not missing:
            self.destroy_timer(self._waiting)
            self._waiting = None
            for subscribe in self._held_subscriptions:
                subscribe()

    def _report(self) -> None:
        status = self.meter.report(self.get_fully_qualified_name().lstrip("/"))
        self._diagnostics.publish(DiagnosticArray(header=header(self.now_ns()), status=[status]))
