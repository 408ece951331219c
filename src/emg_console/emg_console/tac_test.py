"""Runs target achievement tests on the real robot's joints, and stores their results."""

import threading
import time
from collections.abc import Mapping
from datetime import datetime
from typing import Any

import numpy as np

from emg_console.achievement import FORMAT, FORMAT_VERSION, AchievementTest, Axis, Rules, find_axes
from emg_console.graph_link import GraphLink
from emg_console.graph_settings import GraphSettings
from emg_console.live import is_locked, joint_positions
from emg_console.newest import Newest
from emg_console.training.data_folder import DataFolder
from emg_console.training.take import write_document
from emg_core import topics
from emg_core.errors import MyographError
from servo_bridge.controller import STOPPED
from servo_bridge.robot import Robot

_SILENCE_S = 2.0


class TacTest:
    """Feeds an `AchievementTest` from the graph, and ends it when the wearer cannot move the robot."""

    def __init__(self, robot: Robot, folder: DataFolder, link: GraphLink, newest: Newest, graph: GraphSettings) -> None:
        self._robot, self._folder, self._link, self._newest, self._graph = robot, folder, link, newest, graph
        self._lock = threading.RLock()
        self._test: AchievementTest | None = None
        self._context: dict[str, Any] = {}
        self._stored: dict[str, str] = {}

    @property
    def is_running(self) -> bool:
        """A test is running from `start` until its last posture, or until `end`."""
        return bool(self._test and self._test.is_running)

    def axes(self) -> list[Axis]:
        """Return what the running models can move both ways."""
        intent, effort = (self._newest.fresh(topic, _SILENCE_S) for topic in (topics.INTENT, topics.AMPLITUDE))
        return find_axes(self._robot, intent.classes if intent else (), (effort and self._graph.drives) or ())

    def start(self, rules: Rules) -> None:
        """Begin a test, or raise MyographError with what hinders it."""
        test, raw = AchievementTest(self.axes(), rules), self._newest.fresh(topics.RAW, _SILENCE_S)
        if hindrance := self._hindrance():
            raise MyographError(f"the test cannot start: {hindrance}")
        with self._lock:
            self._test, self._stored = test, {}
            self._context = {
                "started": datetime.now().astimezone().isoformat(timespec="seconds"),
                "robot": self._robot.urdf.name,
                "simulated": bool(raw and raw.simulated),
                **self._graph.document(),
            }

    def end(self, reason: str) -> None:
        """End the running test early, and store the attempts that were finished."""
        with self._lock:
            if self._test and self._test.is_running:
                self._test.ended_by = reason
                self._store(self._test)

    def tick(self) -> None:
        """Give the test the newest joint positions, and store its results when it is over."""
        with self._lock:
            if not (test := self._test) or not test.is_running:
                return
            if hindrance := self._hindrance():
                self.end(hindrance)
            elif positions := joint_positions(self._newest):
                homes = zip(self._robot.joint_names, self._robot.home, strict=True)
                test.update(time.monotonic(), np.array([positions.get(name, home) for name, home in homes]))
                if self._context["simulated"]:
                    self._link.cue(test.advice())
                if not test.is_running:
                    self._store(test)

    def posture(self) -> Mapping[str, float] | None:
        """Return the position to reach for each joint that counts, or None between postures."""
        with self._lock:
            if not (test := self._test) or not test.is_running or test.posture is None:
                return None
            return {self._robot.joint_names[i]: float(test.posture[i]) for axis in test.axes for i in axis.joints}

    def document(self) -> dict[str, Any] | None:
        """Return the state and results of the latest test, for the page."""
        with self._lock:
            return self._test.document() | self._stored if self._test else None

    def _hindrance(self) -> str:
        status = self._newest.fresh(topics.BRIDGE_STATUS, _SILENCE_S)
        if not (status and self._newest.fresh(topics.JOINT_STATES, _SILENCE_S)):
            return "the robot's joints are not reported"
        if status.state == STOPPED:
            return "the robot is stopped"
        return "the robot is locked" if is_locked(self._newest) else ""

    def _store(self, test: AchievementTest) -> None:
        if test.attempts:
            try:
                path = self._folder.new_path("tests", "achievement", ".json")
                head = {"format": FORMAT, "format_version": FORMAT_VERSION}
                write_document(path, head | self._context | test.results())
                self._stored = {"file": path.name}
            except MyographError as error:
                self._stored = {"error": str(error)}
