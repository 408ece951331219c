"""Starts real graphs as processes, and watches them over DDS from the test's own process."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import rclpy
from rcl_interfaces.srv import SetParameters
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter

PATIENCE_S = 60.0


class Observer:
    def __init__(self, domain):
        self.context = rclpy.Context()
        rclpy.init(args=[], context=self.context, domain_id=domain)
        self._executor = SingleThreadedExecutor(context=self.context)
        self._nodes = []
        self.node = self.add_node("observer")

    def add_node(self, name):
        self._nodes.append(rclpy.create_node(name, context=self.context))
        self._executor.add_node(self._nodes[-1])
        return self._nodes[-1]

    def collect(self, topic, namespace=""):
        """A list that fills with the topic's messages whenever the observer waits."""
        messages = []
        self.node.create_subscription(topic.message_type, namespace + topic.name, messages.append, 5000)
        return messages

    def publisher(self, topic):
        return self.node.create_publisher(topic.message_type, topic.name, 1000)

    def wait_for(self, condition, meanwhile=lambda: None):
        deadline = time.monotonic() + PATIENCE_S
        while not (result := condition()):
            assert time.monotonic() < deadline, "the condition never came true"
            meanwhile()
            self._executor.spin_once(timeout_sec=0.01)
        return result

    def wait_for_more(self, messages, count, meanwhile=lambda: None):
        start = len(messages)
        self.wait_for(lambda: len(messages) >= start + count, meanwhile)
        return messages[start:]

    def call(self, service_type, name, **request):
        client = next((c for c in self.node.clients if c.srv_name == name), None)
        client = client or self.node.create_client(service_type, name)
        self.wait_for(client.service_is_ready)
        future = client.call_async(service_type.Request(**request))
        self.wait_for(future.done)
        return future.result()

    def set_parameter(self, node, name, value):
        change = Parameter(name, value=value).to_parameter_msg()
        return self.call(SetParameters, f"{node}/set_parameters", parameters=[change]).results[0]

    def close(self):
        self._executor.shutdown()
        for node in self._nodes:
            node.destroy_node()
        rclpy.shutdown(context=self.context)


class Program:
    """A process in a group of its own, as a terminal would start it."""

    def __init__(self, command, log, environment, cwd):
        self._log = log
        with log.open("wb") as output:
            self.process = subprocess.Popen(
                [str(word) for word in command],
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                env=environment,
                cwd=cwd,
                start_new_session=True,
                # A shell's background job ignores Ctrl-C, and so would its children.
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            )

    @property
    def output(self):
        return self._log.read_text()

    @property
    def has_ended(self):
        return self.process.poll() is not None

    def wait(self):
        status = self.process.wait(PATIENCE_S)
        assert "Traceback" not in self.output, self.output
        return status

    def children(self):
        """Process ids by command line."""
        found = {}
        for stat in Path("/proc").glob("[0-9]*/stat"):
            with suppress(OSError):
                if int(stat.read_text().rpartition(")")[2].split()[1]) == self.process.pid:
                    found[(stat.parent / "cmdline").read_text().replace("\0", " ")] = int(stat.parent.name)
        return found

    def child(self, name):
        (pid,) = (pid for line, pid in self.children().items() if f"{name} --ros-args" in line)
        return pid

    def signal_group(self, number):
        os.killpg(self.process.pid, number)

    def close(self):
        # Gently first: a killed DDS participant leaves its shared memory behind.
        for number in (signal.SIGINT, signal.SIGKILL):
            if not self.has_ended:
                self.signal_group(number)
                with suppress(subprocess.TimeoutExpired):
                    self.process.wait(5)
        self.process.wait()
        print(self.output)


def is_alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def myograph(*words):
    return [sys.executable, "-m", "myograph", *words]


def node_program(package, name, *ros_arguments):
    return [sys.executable, "-m", "myograph.graph.node_command", package, name, "--ros-args", *ros_arguments]


def stamp_s(message):
    return message.header.stamp.sec + message.header.stamp.nanosec / 1e9


def diagnostics_by_node(arrays):
    """The newest status of each node."""
    return {status.name: status for array in arrays for status in array.status}


def figures_of(arrays, node):
    """Those of its newest status; none before the first."""
    status = diagnostics_by_node(arrays).get(node)
    return {pair.key: float(pair.value) for pair in status.values} if status else {}
