"""Talks the wearer through one take, from the first cue to the running model."""

import math
import shlex
import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from emg_console.graph_link import GraphLink
from emg_console.newest import Newest
from emg_console.terminal.screen import Screen
from emg_console.training.coach import Coach
from emg_console.training.data_folder import UNDECIDED
from emg_console.training.job import DONE, Job
from emg_console.training.kinds import KINDS, make_plan
from emg_console.training.plan import Plan
from emg_console.training.protocol import PREPARING
from emg_console.training.take import Take
from emg_console.training.trainer import Trainer
from emg_core import topics
from emg_core.errors import MyographError
from servo_bridge.robot import load_robot

_SEARCH_S = 10.0
# Time to hear of a tracker, and of someone else's take.
_LISTENING_S = 0.5
_FRAME_S = 0.05
_BAR = 20
_ACTIONS = {"b": "back", "\x1b[D": "back", "q": "abort"}
_DECISIONS = {"k": "keep", "a": "append", "d": "discard", "l": ""}


@dataclass(frozen=True)
class Request:
    """Holds what the command line asked for."""

    kind: str
    plan: Mapping[str, Any]  # what the user set of it
    notes: str = ""
    decision: str = ""  # asked for if empty
    train: bool = False


class Interrupted(Exception):
    """Ends the talk, because the process is ending."""


class Guide:
    """Shows the cues as text, takes keys, and asks what becomes of the take."""

    def __init__(self, request: Request, coach: Coach, link: GraphLink, newest: Newest, screen: Screen) -> None:
        self.ending = threading.Event()
        self.trainer = Trainer(coach.folder)
        self._request, self._coach, self._link, self._newest, self._screen = request, coach, link, newest, screen

    def run(self) -> None:
        """Find the graph, record the take, store it, and train if that was asked for."""
        request, folder = self._request, self._coach.folder
        self._await_emg()
        self._coach.check_idle()
        for earlier in folder.survey()[0]:
            if earlier.folder.parent.name == UNDECIDED and earlier.plan.kind == request.kind:
                self._settle(earlier, "", "An earlier take is undecided: ")
        take = self._record(make_plan(request.kind, request.plan, self._motions() or ()))
        if not take.recorded_steps():
            self._screen.say("No repetition was finished, so nothing is stored.")
        elif self._settle(take, request.decision or ("" if self._screen.has_keys else "append")):
            if request.train:
                self._train()
            else:
                words = ["train", request.kind, str(folder.root / request.kind), "-o", f"{request.kind}.model"]
                words += [f"--muscle={name}={','.join(its)}" for name, its in take.plan.muscles.items()]
                self._screen.say(f"Train on it with: myograph {shlex.join(words)}")

    def _key(self) -> str:
        if self.ending.is_set():
            raise Interrupted
        return self._screen.key(_FRAME_S)

    def _await_emg(self) -> None:
        deadline_s = time.monotonic() + _SEARCH_S
        while not self._newest.fresh(topics.RAW):
            self._screen.redraw("Looking for the graph…")
            self._key()
            if time.monotonic() > deadline_s:
                raise MyographError(
                    f"no EMG is arriving on {topics.RAW.name}; start a graph first, as in 'myograph run hand "
                    "console:=true', and give both the same namespace"
                )
        self.ending.wait(_LISTENING_S)

    def _motions(self) -> list[str] | None:
        """Return the robot's motions, or None if they are unknown. Its file may be on another machine."""
        with suppress(MyographError):
            if self._newest.fresh(topics.BRIDGE_STATUS):
                return list(load_robot(self._link.get("servo_bridge", "robot")).motions)
        return None

    def _record(self, plan: Plan) -> Take:
        screen, take = self._screen, self._coach.start(plan, self._request.notes)
        kind = KINDS[plan.kind]
        seconds = sum(kind.exercise(plan, name).duration_s for name in take.steps)
        screen.say(f"Recording for {seconds:.0f} s into {take.folder}")
        screen.say("The robot is held." + screen.has_keys * " Space pauses, b goes back, q aborts.")
        if kind.uses_tracker:
            source = (
                "the tracker's" if take.tracked else f"the cued ones: reach {plan.reach_m:g} m, in time with the bar"
            )
            screen.say(f"The positions are {source}.")
        said: tuple[Any, ...] = ()
        while session := self._coach.document():
            moment = session["step"], session["instruction"], session["paused"], session["note"]
            if session["note"] and moment[3:] != said[3:]:
                screen.say(f"Note: {session['note']}")
            if moment != said and not screen.can_redraw:
                screen.say(status_line(session))
            said = moment
            screen.redraw(status_line(session), "wait" if session["phase"] == PREPARING else "go")
            if session["paused"] and not screen.has_keys:
                raise MyographError(f"{session['note']}; the finished repetitions are in {take.folder}")
            key = self._key()
            if action := ("resume" if session["paused"] else "pause") if key == " " else _ACTIONS.get(key):
                self._coach.act(action)
        return take

    def _settle(self, take: Take, decision: str, preface: str = "") -> bool:
        """Carry out the decision, or ask for one. Return whether the take is now among the training data."""
        folder, screen = self._coach.folder, self._screen
        screen.say(f"{preface}{take.folder.name} has {len(take.recorded_steps())} of {len(take.steps)} repetitions.")
        while decision or (decision := self._ask()):
            try:
                kept = folder.decide(take, decision)
            except MyographError as error:
                if not screen.has_keys:
                    raise MyographError(f"{error}; for now it stays in {take.folder}") from None
                screen.say(str(error))
                decision = ""
            else:
                screen.say(f"Stored in {kept.folder}" if kept else "Discarded.")
                return kept is not None
        screen.say(f"It stays in {take.folder}")
        return False

    def _ask(self) -> str:
        if self._screen.has_keys:
            self._screen.say("[k]eep it in place of the earlier data, [a]ppend it, [d]iscard it, or decide [l]ater?")
            self._screen.forget_keys()
        while self._screen.has_keys:
            if (key := self._key()) in _DECISIONS:
                return _DECISIONS[key]
        return ""

    def _train(self) -> None:
        job = Job(self._link, lambda: self.trainer.train(self._request.kind), self._motions())
        while job.is_running:
            self._screen.redraw(f"Training… {job.document()['elapsed_s'] or 0} s")
            self._key()
        found = job.document()
        for line in [*found.get("warnings", []), *(report_lines(found["report"]) if "report" in found else [])]:
            self._screen.say(line)
        if job.state != DONE:
            saved = f"; the model is saved as {found['path']}" if "path" in found else ""
            raise MyographError(found.get("error", "training failed") + saved)
        self._screen.say(f"{found['path']} is running. The robot stays stopped until it is enabled.")


def status_line(session: Mapping[str, Any]) -> str:
    """Return the session's cue as one line, with a bar for the time left or for the hand's way."""
    count = f"[{session['step'] + 1}/{len(session['steps'])}]"
    if session["paused"]:
        return f"{count} PAUSED before {session['name']}; Space resumes"
    is_reach = session["offset_m"] and session["phase"] != PREPARING
    share = math.hypot(*session["offset_m"]) / session["reach_m"] if is_reach else 1 - session["share"]
    bar = ("#" * round(_BAR * share)).ljust(_BAR, ".")
    return f"{count} {bar} {session['left_s']:4.1f} s  {session['instruction'].upper()}: {session['name']}"


def report_lines(report: Mapping[str, Any]) -> list[str]:
    """Return what training measured, as lines of text."""
    subject = " of SIMULATED EMG" * report["simulated"]
    if noises := report["noise_mvc"]:
        noisiest = max(noises, key=noises.get)
        return [f"Most noise at rest{subject}: {noisiest}, {noises[noisiest]:.1%} MVC"]
    score = f"R² {report['r2']:.3f}" if report["accuracy"] is None else f"Accuracy {report['accuracy']:.1%}"
    confused = [
        f"  {its['meant']} was taken for {its['decoded']} in {its['share']:.1%}" for its in report["most_confused"]
    ]
    return [f"{score} on held-out {report['held_out']}{subject}", *confused]
