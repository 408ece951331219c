"""Runs nodes in this process until they finish, fail or are told to end."""

import faulthandler
import gc
import importlib
import inspect
import json
import os
import signal
import sys
import time
import typing
import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from types import FrameType
from typing import Any

from emg_core.errors import USER_ERRORS, MyographError, MyographWarning, print_error
from emg_core.node_settings import NodeSettings
from emg_core.ros.network_profile import network_environment
from emg_core.scheduling import apply_scheduling

_ENDING_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_MOST_LEAVING_S = 5.0


@dataclass(frozen=True)
class NodeKind:
    """Names a node without importing it, which takes seconds and needs ROS."""

    name: str
    class_path: str  # "package.module:Class"
    settings_type: type[NodeSettings]

    @property
    def package(self) -> str:
        return self.class_path.partition(".")[0]

    def load(self) -> Any:
        """Import and return the node's class."""
        module, _, name = self.class_path.partition(":")
        return getattr(importlib.import_module(module), name)

    def main(self) -> int:
        """Run as a program of its own, as `ros2 run` and `ros2 launch` do."""
        try:
            ending_signal = NodeProcess().run([NodeStart(self)], ros_arguments=self._with_text_quoted(sys.argv))
        except USER_ERRORS as error:
            print_error(error)
            return 1
        if ending_signal == signal.SIGTERM:
            # Dying by the signal tells a supervisor that this node was killed and did not finish.
            signal.signal(signal.SIGTERM, signal.SIG_DFL)
            signal.raise_signal(signal.SIGTERM)
        return 0

    def _with_text_quoted(self, arguments: Sequence[str]) -> list[str]:
        """Quote the values of text parameters, since ROS would read `-p recording:=001` as the number 1."""
        types = typing.get_type_hints(self.settings_type)
        quoted = list(arguments)
        for index, argument in enumerate(arguments):
            name, _, value = argument.partition(":=")
            is_parameter = index and arguments[index - 1] in ("-p", "--param")
            if is_parameter and types.get(name.rpartition(":")[2]) is str and value[:1] not in ("'", '"'):
                quoted[index] = parameter_argument(name, value)
        return quoted


@dataclass(frozen=True)
class NodeStart:
    """Says which node to start, in which namespace and with which parameters."""

    kind: NodeKind
    namespace: str = ""
    parameters: Mapping[str, Any] = field(default_factory=dict)


def parameter_argument(name: str, value: Any) -> str:
    """Return the `name:=value` that follows `-p` on a ROS command line.

    The value is written as JSON, which is YAML in which text always stays text.
    """
    return f"{name}:={json.dumps(value, ensure_ascii=False)}"


class NodeProcess:
    """Prepares this process for nodes. Make one before any slow import: until nodes exist, a signal exits at once."""

    def __init__(self, on_node: Callable[[Any], None] = lambda _: None) -> None:
        """`on_node` gets each node as soon as it is made."""
        # The matrices are small: a second BLAS thread only adds jitter.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        self._signal_number = 0
        self._has_nodes = False
        self._on_node = on_node
        for number in _ENDING_SIGNALS:
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # nohup
                signal.signal(number, self._on_signal)

    def _on_signal(self, number: int, _frame: FrameType | None) -> None:
        if not self._has_nodes:
            os._exit(0 if number == signal.SIGINT else 128 + number)
        self._signal_number = self._signal_number or number

    def run(
        self,
        starts: Sequence[NodeStart],
        ros_arguments: Sequence[str] = (),
        on_started: Callable[[], None] = lambda: None,
        watch: Callable[[], None] = lambda: None,
    ) -> int:
        """Run the nodes, listed producers first. `watch` is called often, and may raise to end them.

        Returns the signal that ended them, or 0.
        """
        try:
            import rclpy
            from rclpy.signals import SignalHandlerOptions

            from emg_core.ros.loop import Loop
            from emg_core.ros.node import Placement
        except ImportError as error:
            raise MyographError(f"ROS 2 is not available ({error}); source it, or run 'make setup'") from None
        os.environ.update(network_environment(os.environ))
        with ExitStack() as stack:
            try:
                rclpy.init(args=list(ros_arguments), signal_handler_options=SignalHandlerOptions.NO)
            except RuntimeError as error:
                raise MyographError(f"ROS 2 did not start: {error}") from None
            stack.callback(faulthandler.cancel_dump_traceback_later)
            stack.callback(rclpy.try_shutdown)
            loop = Loop()
            stack.callback(loop.shutdown)
            stack.enter_context(warnings.catch_warnings())
            warnings.simplefilter("always", MyographWarning)
            warnings.showwarning = lambda message, *_: rclpy.logging.get_logger("myograph").warning(str(message))

            # Discovery takes seconds and so do the imports; a hidden node lets them overlap.
            early_node = rclpy.create_node(
                f"_myograph_{os.getpid()}",
                use_global_arguments=False,
                enable_rosout=False,
                start_parameter_services=False,
            )
            joined_s = time.monotonic()
            node_classes = [start.kind.load() for start in starts]

            self._has_nodes = True
            nodes: list[Any] = []
            local_outputs: dict[str, Any] = {}
            for start, node_class in zip(starts, node_classes, strict=True):
                node = node_class(
                    Placement(start.kind.name, start.namespace, start.parameters, local_outputs, joined_s)
                )
                stack.callback(node.destroy_node)
                if not nodes:
                    # Fast DDS 2.14 can deadlock as its last node leaves at the same moment as a peer. By then all
                    # devices and files are closed. It keeps Python's lock, so only faulthandler can end the process.
                    stack.callback(faulthandler.dump_traceback_later, _MOST_LEAVING_S, exit=True, file=2)
                stack.callback(node.close)
                loop.add_node(node)
                nodes.append(node)
                self._on_node(node)
            early_node.destroy_node()
            # The first line of the log would otherwise stall a decision, while `inspect` looks through every module.
            inspect.getframeinfo(sys._getframe())
            # Otherwise the collector walks all of scipy during a decision, and again at exit.
            gc.freeze()
            for node in nodes:
                node.start()
            on_started()
            # Only now, or a viewer that has just been started would inherit them.
            for priority, cpus in dict.fromkeys((node.settings.priority, node.settings.cpus) for node in nodes):
                for warning in apply_scheduling(priority, cpus):
                    nodes[0].get_logger().warning(warning)
            while not self._signal_number and not any(node.finished for node in nodes):
                loop.spin_once(0.1)
                if not self._signal_number:
                    watch()
        # Python drops its handlers while it exits, and a second Ctrl-C must not turn a clean end into a death.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        return self._signal_number
