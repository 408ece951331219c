"""Runs the browser console as a ROS node."""

import os
import threading
import webbrowser
from contextlib import suppress

from emg_console.coach_node import CoachNode
from emg_console.console import Console
from emg_console.live import Reports
from emg_console.parameters import ConsoleSettings
from emg_console.web.routes import Routes
from emg_console.web.server import PageServer
from emg_core import topics
from emg_core.recording import Block
from emg_core.ros.node import Placement
from emg_core.scheduling import never_preempt
from servo_bridge.robot import load_robot


class ConsoleNode(CoachNode[ConsoleSettings]):
    """Serves the page. It reaches the graph only through topics and services."""

    def __init__(self, placement: Placement) -> None:
        super().__init__(placement, ConsoleSettings)
        settings, reports = self.settings, Reports(self.get_namespace(), self.holds)
        self.watch(topics.JOINT_STATES, topics.TARGET, topics.PATH, topics.INTENT, topics.AMPLITUDE, topics.GAIT_PHASE)
        self.watch(topics.OBJECTS)
        self.listen(topics.HEALTH, reports.add_health)
        self.listen(topics.DIAGNOSTICS, reports.add_diagnostics)
        robot = load_robot(settings.robot, settings.base, settings.tip, robot_args=settings.robot_args)
        self._console = Console(robot, settings, self.coach, self.link, self.newest, reports)
        self.settings_changed(settings)
        self._server = PageServer(settings.address, settings.port, Routes(self._console).table(), settings.token)
        if self._server.gate.token:
            # Not through the logger, which would publish the token on /rosout.
            print(f"the console is at {self._server.url}", flush=True)
        else:
            self.get_logger().info(f"the console is at {self._server.url}")

    def start(self) -> None:
        super().start()
        never_preempt()  # each block wakes this node just when the decoders are working on it
        if self.settings.open_browser:
            threading.Thread(target=_open_browser, args=(self._server.url,), daemon=True).start()

    def settings_changed(self, previous: ConsoleSettings) -> None:
        self._console.effort_target = self.settings.target

    def on_block(self, block: Block) -> None:
        super().on_block(block)
        self._console.on_block(block)

    def tick(self) -> None:
        self._console.tick()
        super().tick()

    def close(self) -> None:
        self._server.close()
        self._console.close()
        super().close()


def _open_browser(url: str) -> None:
    with suppress(AttributeError, OSError):  # the user's browser is not to inherit this node's scheduling
        os.sched_setscheduler(0, os.SCHED_OTHER, os.sched_param(0))
    webbrowser.open(url)
