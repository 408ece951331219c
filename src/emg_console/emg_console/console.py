"""Decides what the page can see and do, and which of those things exclude each other."""

import functools
import math
import secrets
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from emg_console.achievement import Rules
from emg_console.demonstration import demonstration
from emg_console.graph_link import GraphLink
from emg_console.graph_settings import GraphSettings
from emg_console.live import Reports, doubt_of, followed_gesture, is_locked, joint_positions, live_parts
from emg_console.newest import Newest
from emg_console.parameters import ConsoleSettings
from emg_console.reasons import SteadyReason
from emg_console.scene import Scene
from emg_console.tac_test import TacTest
from emg_console.traces import Traces
from emg_console.training.coach import Coach
from emg_console.training.data_folder import DataFolder
from emg_console.training.job import SWAPPING, Job, ModelMaker
from emg_console.training.kinds import KINDS
from emg_console.training.plan import Plan
from emg_console.training.trainer import Trainer
from emg_console.training.unmeant import Unmeant
from emg_core import topics
from emg_core.errors import MyographError, unknown_name
from emg_core.recording import Block
from emg_core.share import share_folder
from servo_bridge.controller import STOPPED
from servo_bridge.robot import Robot, load_robot

# Without a page that asks for updates, nobody sees the cues.
_UNSEEN_S = 2.5
# A jog goes on for this long after the page last asked for it.
_JOG_S = 0.25
_REFRESH_S = 1.0


class Console:
    """Carries out the page's requests. Any thread may call it, and a refusal is a MyographError."""

    def __init__(
        self, robot: Robot, settings: ConsoleSettings, coach: Coach, link: GraphLink, newest: Newest, reports: Reports
    ) -> None:
        self.robot, self.kinds, self.coach = robot, settings.kinds, coach
        self.traces = Traces()
        self.effort_target = 0.0
        self.graph = GraphSettings(link, self.kinds)
        self.tac_test = TacTest(robot, coach.folder, link, newest, self.graph)
        self.run = secrets.token_hex(4)  # tells a page that the graph was started anew
        self._link, self._newest, self._reports = link, newest, reports
        self._trainer = Trainer(coach.folder)
        self._unmeant = Unmeant(coach.folder, settings.unmeant_s)
        self._unmeant_kind = next((name for name in self.kinds if KINDS[name].teaches_stillness), None)
        self._doubt = SteadyReason()
        self._job: Job | None = None
        self._jog: tuple[float, str, float] = (-math.inf, "", 0.0)
        self._seen_s = -math.inf
        self._edits = 0
        self._turn = threading.Lock()  # makes a check and its deed one step; a stop never waits for it
        self._closing = threading.Event()
        self._refresher = threading.Thread(target=self._refresh_while_seen, daemon=True)
        self._refresher.start()

    @functools.cached_property
    def scenes(self) -> dict[str, Scene]:
        """These are the robots that can be drawn, in the order in which they are asked to show a gesture.

        A hand comes before an arm, whose gripper shows a gesture badly.
        """
        scenes = {"robot": Scene(self.robot)}
        with suppress(MyographError):
            hand = {"hand": Scene(load_robot(share_folder("myograph") / "config/robots/hand.yaml"))}
            scenes = hand | scenes if self.robot.chain else scenes | hand
        return scenes

    def state(self, since: int = 0) -> dict[str, Any]:
        """Return all that the page shows at this moment. Of the signals, it has the columns after `since`."""
        self._seen_s = now_s = time.monotonic()
        scene, positions, posture = self.scenes["robot"], joint_positions(self._newest), self.tac_test.posture()
        objects = self._newest.fresh(topics.OBJECTS)
        session, job, holds = self.coach.document(), self._job, self._reports.holds
        return live_parts(self._newest, self.effort_target) | {
            "run": self.run,
            "poses": positions and scene.poses(positions, objects),
            "joints": positions and [positions.get(name) for name in self.robot.joint_names],
            "signals": self.traces.document(since),
            "health": self._reports.health(),
            "hold": holds.fault(now_s) if session else holds.document(now_s),
            "doubt": self._doubt.document(now_s),
            "unmeant": self._unmeant_kind and self._unmeant.document(),
            "nodes": self._reports.nodes(),
            **self.graph.document(),
            "session": session,
            "demonstration": session and demonstration(self.scenes, session),
            "other_coach": self.coach.other_coach(),
            "job": job and job.document(),
            "test": self.tac_test.document(),
            "ghost": posture and scene.poses({**(positions or {}), **posture}, objects),
            "edits": self._edits,
        }

    def on_block(self, block: Block) -> None:
        """Take the next block of EMG."""
        self.traces.add(block)
        is_meant = self.coach.is_active or self.coach.other_coach() or self.tac_test.is_running
        if is_meant or self._reports.holds.fault(time.monotonic()):
            self._unmeant.forget()
        elif self._unmeant_kind:
            self._unmeant.add(block, followed_gesture(self._newest))

    def tick(self) -> None:
        """Advance the test and any jog, and interrupt what needs a page if none is open."""
        now_s = time.monotonic()
        if now_s - self._seen_s > _UNSEEN_S:
            self.coach.pause_unseen("the page was closed or hidden")
            self.tac_test.end("the page was closed or hidden")
        self.tac_test.tick()
        self._doubt.update(doubt_of(self._newest), now_s)
        if followed_gesture(self._newest):
            self._doubt.clear()
        asked_s, joint, position = self._jog
        if now_s - asked_s < _JOG_S:
            self._link.jog(joint, position)

    def close(self) -> None:
        """End any training and test."""
        self._closing.set()
        self._trainer.cancel()
        self.tac_test.end("the graph has ended")
        for thread in (self._refresher, *([self._job.thread] if self._job else [])):
            thread.join(0.3)

    def stop(self) -> None:
        """Stop the robot, and end any jog."""
        self._jog = (-math.inf, "", 0.0)
        self._link.stop()

    def enable(self) -> None:
        """Let the robot move, unless a take or a swap needs it stopped."""
        if not self._turn.acquire(blocking=False):  # a late enable would be an unasked one
            raise MyographError("the console is busy; try again")
        try:
            self.coach.check_idle()
            if self._job and self._job.state == SWAPPING:
                raise MyographError("the model is being swapped; enable the robot in a moment")
            self._link.enable()
        finally:
            self._turn.release()

    def lock(self, locked: bool) -> None:
        """Lock the robot at any time, or unlock it unless a take is being recorded."""
        if locked:
            self._jog = (-math.inf, "", 0.0)
        else:
            self.coach.check_idle()
        self._link.lock(locked)

    def set_stillness(self, stillness: float) -> None:
        """Set the intent decoder's stillness, from 0 to 1."""
        self._link.set("intent_decoder", "stillness", stillness)
        self.graph.stillness = stillness

    def save_unmeant(self) -> None:
        """Add the last seconds to the training data as `ignore`."""
        if not self._unmeant_kind:
            raise MyographError("this graph trains no gestures, so it has no use for everyday movement")
        if not self._newest.fresh(topics.RAW):
            raise MyographError("no EMG is arriving, so there is nothing to save")
        if hold := self._reports.holds.fault(time.monotonic()):
            raise MyographError(f"nothing was saved, since the signal is faulty: {hold['reason']}")
        with self.editing():
            self._unmeant.save(self._unmeant_kind)

    def undo_unmeant(self) -> None:
        """Delete what `save_unmeant` saved last."""
        with self.editing():
            self._unmeant.undo()

    def set_gain(self, gain: float) -> None:
        """Set the bridge's speed gain, from 0 to 1."""
        self._link.set("servo_bridge", "gain", gain)
        self.graph.gain = gain

    def jog(self, joint: str, position: float) -> None:
        """Move a joint towards a position, in radians or metres, for the next quarter of a second."""
        if joint not in self.robot.joint_names:
            raise unknown_name("joint", joint, self.robot.joint_names)
        self._check_no_exercise()
        if not (status := self._newest.fresh(topics.BRIDGE_STATUS)) or status.state == STOPPED:
            raise MyographError("the robot is stopped; enable it to jog")
        if is_locked(self._newest):
            raise MyographError("the robot is locked; unlock it to jog")
        self._jog = time.monotonic(), joint, position

    def record(self, plan: Plan, notes: str) -> None:
        """Start a take."""
        with self.editing():
            self._check_kind(plan.kind)
            self._seen_s = time.monotonic()
            self.coach.start(plan, notes)
            self._unmeant.withdraw_undo()

    def train(self, kind: str, preset: str, *, ring: bool) -> None:
        """Start to train on the kept takes of this kind. The new model is then swapped in."""
        self._check_kind(kind)
        self._start_job(lambda: self._trainer.train(kind, preset, ring=ring))

    def use(self, name: str) -> None:
        """Start to swap in the data folder's model of this file name."""
        models = {path.name: path for path in self.coach.folder.models()}
        if name not in models:
            raise unknown_name("model", name, models)
        self._start_job(lambda: (models[name], []))

    def test(self, rules: Rules) -> None:
        """Start a target achievement test."""
        with self.editing():
            self._seen_s = time.monotonic()
            self.tac_test.start(rules)

    @contextmanager
    def editing(self, *, at_any_time: bool = False) -> Iterator[DataFolder]:
        """Lend the data folder while nothing else reads or fills it. Every open page then lists it anew."""
        with self._turn:
            if not at_any_time:
                self._check_no_exercise()
                if self._job and self._job.is_running:
                    raise MyographError("a model is being trained; wait for it")
            try:
                yield self.coach.folder
            finally:
                self._edits += 1

    def _start_job(self, make_model: ModelMaker) -> None:
        with self.editing():
            self._unmeant.withdraw_undo()
            self._job = Job(self._link, make_model, self.robot.motions, self.graph.refresh)

    def _check_no_exercise(self) -> None:
        self.coach.check_idle()
        if self.tac_test.is_running:
            raise MyographError("a test is running; end it first")

    def _check_kind(self, kind: str) -> None:
        if kind not in self.kinds:
            raise unknown_name("kind of model for this graph", kind, self.kinds)

    def _refresh_while_seen(self) -> None:
        while not self._closing.wait(_REFRESH_S):
            if self.graph.gain is None or time.monotonic() - self._seen_s < _UNSEEN_S:
                self.graph.refresh()
