"""Implements `GraphLink` over ROS."""

import os
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import rclpy
from emg_msgs.msg import Cue
from rcl_interfaces.srv import GetParameters, SetParameters
from rclpy.executors import ExternalShutdownException, ShutdownException, SingleThreadedExecutor
from rclpy.parameter import Parameter, parameter_value_to_python
from sensor_msgs.msg import JointState
from std_srvs.srv import SetBool, Trigger

from emg_console.newest import Newest
from emg_core import topics
from emg_core.errors import MyographError
from emg_core.ros.messages import header
from emg_core.ros.node import GraphNode

_STOP, _ENABLE, _LOCK = "servo_bridge/stop", "servo_bridge/enable", "servo_bridge/lock"
_DISCOVERY_S = 5.0
_ANSWER_S = 3.0
_LOADING_S = 30.0
_STOP_TRIES, _STOP_ANSWER_S = 4, 0.5


class RosLink:
    """Calls the graph's services. Answers have their own node and thread, so a stop never queues behind data."""

    def __init__(self, node: GraphNode[Any], newest: Newest) -> None:
        self.name = f"{node.get_name()} (process {os.getpid()})"
        self._node, self._newest = node, newest
        self._cues, self._jogs = node.output(topics.CUE), node.output(topics.JOG)
        self._caller = rclpy.create_node(
            f"_{node.get_name()}_calls_{os.getpid()}",
            use_global_arguments=False,
            enable_rosout=False,
            start_parameter_services=False,
        )
        self._clients: dict[str, Any] = {}
        self._lock = threading.Lock()
        self._stops = 0
        self._is_closing = False
        # Made now, so that both sides have found each other before they are needed.
        self._client(Trigger, _STOP)
        self._client(SetBool, _ENABLE)
        self._client(SetBool, _LOCK)
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(self._caller)
        self._thread = threading.Thread(target=self._take_answers, daemon=True)
        self._thread.start()

    def close(self) -> None:
        """Stop taking answers. Later calls raise MyographError."""
        with self._lock:
            self._is_closing = True
        self._executor.wake()
        self._thread.join()
        self._executor.shutdown()
        self._caller.destroy_node()

    def introduce(self, nodes: Sequence[str]) -> None:
        """Make the clients for these nodes' parameters. Fast DDS can lose an answer to a client that is very new."""
        for node in nodes:
            self._client(GetParameters, f"{node}/get_parameters")
            self._client(SetParameters, f"{node}/set_parameters")

    def stop(self) -> None:
        self._stops += 1
        for _ in range(_STOP_TRIES):
            with suppress(MyographError):
                self._call(Trigger, _STOP, Trigger.Request(), _STOP_ANSWER_S, _STOP_ANSWER_S)
                return
        raise MyographError("servo_bridge did not answer the stop; if the robot moves, cut its power")

    def stop_soon(self) -> None:
        self._stops += 1
        with suppress(MyographError), self._open_client(Trigger, _STOP) as client:
            client.remove_pending_request(client.call_async(Trigger.Request()))

    def hold(self) -> None:
        if self._is_ready(Trigger, _STOP) or self._newest.fresh(topics.BRIDGE_STATUS):
            self.stop()

    def enable(self) -> None:
        stops = self._stops
        try:
            response = self._call(SetBool, _ENABLE, SetBool.Request(data=True), 0.0, _ANSWER_S)
        except MyographError:
            self.stop_soon()  # the request may yet arrive, when nobody expects it
            raise
        # The two services keep no order between them, and the stop must win.
        if self._stops != stops:
            self.stop()
        elif not response.success:
            raise MyographError(response.message)

    def lock(self, locked: bool) -> None:
        try:
            response = self._call(SetBool, _LOCK, SetBool.Request(data=locked), 0.0, _ANSWER_S)
        except MyographError as error:
            self.stop_soon()  # a lock has failed, or an unlock may yet arrive when nobody expects it
            raise MyographError(f"{error}, so a stop was sent") from None
        if not response.success:
            raise MyographError(response.message)

    def get(self, node: str, name: str, *, patient: bool = True) -> Any:
        request, wait_s = GetParameters.Request(names=[name]), _DISCOVERY_S if patient else 0.0
        values = self._call(GetParameters, f"{node}/get_parameters", request, wait_s, _ANSWER_S).values
        return parameter_value_to_python(values[0]) if values else None

    def set(self, node: str, name: str, value: Any) -> None:
        request = SetParameters.Request(parameters=[Parameter(name, value=value).to_parameter_msg()])
        (result,) = self._call(SetParameters, f"{node}/set_parameters", request, _DISCOVERY_S, _LOADING_S).results
        if not result.successful:
            raise MyographError(f"{node} refused: {result.reason}")

    def cue(self, label: str, offset_m: Sequence[float] = (), *, recording: bool = False) -> None:
        fields = {"cued_by": self.name, "recording": recording, "label": label, "offset_m": list(offset_m)}
        self._cues.publish(Cue(header=header(self._node.now_ns()), **fields))

    def jog(self, joint: str, position: float) -> None:
        self._jogs.publish(JointState(header=header(self._node.now_ns()), name=[joint], position=[position]))

    def _client(self, service_type: Any, name: str) -> Any:
        if name not in self._clients:
            self._clients[name] = self._caller.create_client(service_type, self._node.resolve_service_name(name))
        return self._clients[name]

    @contextmanager
    def _open_client(self, service_type: Any, name: str) -> Iterator[Any]:
        """Other threads may still call while the node is being taken down."""
        with self._lock:
            if self._is_closing:
                raise MyographError("the graph has ended")
            yield self._client(service_type, name)

    def _is_ready(self, service_type: Any, name: str) -> bool:
        with self._open_client(service_type, name) as client:
            return client.service_is_ready()

    def _call(self, service_type: Any, name: str, request: Any, discovery_s: float, answer_s: float) -> Any:
        node, deadline_s = name.partition("/")[0], time.monotonic() + discovery_s
        while not self._is_ready(service_type, name):
            if time.monotonic() >= deadline_s:
                raise MyographError(f"{node} is not running in this graph")
            time.sleep(0.02)
        with self._open_client(service_type, name) as client:
            future = client.call_async(request)
        answered = threading.Event()
        future.add_done_callback(lambda _: answered.set())
        if not (future.done() or answered.wait(answer_s)):
            client.remove_pending_request(future)
            raise MyographError(f"{node} did not answer within {answer_s:g} s")
        return future.result()

    def _take_answers(self) -> None:
        with suppress(ExternalShutdownException, ShutdownException):
            while not self._is_closing:
                self._executor.spin_once(timeout_sec=0.5)
