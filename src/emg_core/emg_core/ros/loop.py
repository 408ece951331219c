"""Waits for the nodes' messages and timers, and calls back with as little in between as it can."""

import os
import time
from contextlib import suppress
from typing import Any

from rclpy.exceptions import InvalidHandle
from rclpy.executors import SingleThreadedExecutor, TimeoutException
from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.node import Node
from rclpy.subscription import Subscription

# The short way uses handles that rclpy does not promise to keep, so it is taken only where it has been tested.
_TESTED_ON = "jazzy"
_ALL_ELSE_EVERY_S = 1.0
_MOST_AT_ONCE = 100


class Loop:
    """Serves subscriptions, timers and guard conditions directly, and leaves all else to rclpy's executor.

    That executor builds a new wait set and a coroutine for each callback, which takes longer than a decision.
    """

    def __init__(self) -> None:
        self._executor = SingleThreadedExecutor()
        self._nodes: list[Node] = []
        self._is_short = (os.environ.get("ROS_DISTRO") or _TESTED_ON) == _TESTED_ON
        self._counts: tuple[int, ...] = ()
        self._wait_set: Any = None
        self._all_else_s = 0.0

    def add_node(self, node: Node) -> None:
        """Serve this node's callbacks from now on."""
        self._executor.add_node(node)
        self._nodes.append(node)

    def shutdown(self) -> None:
        """Release the wait set and shut the executor down."""
        self._wait_set = None
        self._executor.shutdown()

    def spin_once(self, timeout_s: float) -> None:
        """Wait up to `timeout_s` for work, and run callbacks that are ready."""
        if not self._is_short:
            self._executor.spin_once(timeout_sec=timeout_s)
            return
        subscriptions, guards, timers, clients, services = (
            {entity.handle.pointer: entity for node in self._nodes for entity in getattr(node, kind)}
            for kind in ("subscriptions", "guards", "timers", "clients", "services")
        )
        wake = self._executor._guard  # triggered when an entity or a task is added
        counts = len(subscriptions), len(guards) + 1, len(timers), len(clients), len(services)
        if counts != self._counts:
            self._counts, self._wait_set = (
                counts,
                rclpy_implementation.WaitSet(*counts, 0, self._executor.context.handle),
            )
        wait_set = self._wait_set
        wait_set.clear_entities()
        for add, entities in (
            (wait_set.add_subscription, subscriptions.values()),
            (wait_set.add_guard_condition, (*guards.values(), wake)),
            (wait_set.add_timer, timers.values()),
            (wait_set.add_client, clients.values()),
            (wait_set.add_service, services.values()),
        ):
            for entity in entities:
                add(entity.handle)

        wait_set.wait(round(timeout_s * 1e9))
        # Services go first, so that a stop waits for at most one round of the other callbacks.
        if wait_set.get_ready_entities("service") or wait_set.get_ready_entities("client"):
            self._serve_all_else()
        for pointer in wait_set.get_ready_entities("subscription"):
            subscription = subscriptions[pointer]
            taken = None
            with suppress(InvalidHandle), subscription.handle:  # an earlier callback may have destroyed it
                taken = subscription.handle.take_message(subscription.msg_type, subscription.raw)
            if taken:
                wants_info = subscription._callback_type is Subscription.CallbackType.WithMessageInfo
                subscription.callback(*taken[: 1 + wants_info])
        for pointer in wait_set.get_ready_entities("guard_condition"):
            if pointer in guards:
                guards[pointer].callback()
            else:
                self._all_else_s = 0.0
        for pointer in wait_set.get_ready_entities("timer"):
            timer, is_due = timers[pointer], False
            with suppress(InvalidHandle), timer.handle:
                if is_due := timer.handle.is_timer_ready():
                    timer.handle.call_timer()
            if is_due:
                timer.callback()
        if time.monotonic() >= self._all_else_s:
            self._serve_all_else()

    def _serve_all_else(self) -> None:
        with suppress(TimeoutException):
            for _ in range(_MOST_AT_ONCE):
                handler, _, _ = self._executor.wait_for_ready_callbacks(timeout_sec=0)
                handler()
                handler.result()
            return
        self._all_else_s = time.monotonic() + _ALL_ELSE_EVERY_S
