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
from emg_console.reasons import Holds
from emg_console.terminal.screen import Screen
from emg_console.training.coach import Coach
from emg_console.training.data_folder import UNDECIDED
from emg_console.training.job import DONE, Job
from emg_console.training.kinds import KINDS, make_plan
from emg_console.training.plan import USUAL_IGNORE_S, USUAL_WAKE_EXAMPLES, Plan
from emg_console.training.protocol import ENDING, PREPARING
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
# The steps that are offered after gestures: their key, their setting and its value, and their words.
_FURTHER_STEPS = {
    "w": ("wake_examples", USUAL_WAKE_EXAMPLES, "teach a [w]ake gesture that locks and unlocks the robot"),
    "m": (
        "ignore_s",
        USUAL_IGNORE_S,
        f"[m]ove about as you usually do for {USUAL_IGNORE_S:g} s, which it learns to ignore",
    ),
}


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

    def __init__(
        self, request: Request, coach: Coach, link: GraphLink, newest: Newest, holds: Holds, screen: Screen
    ) -> None:
        self.ending = threading.Event()
        self._holds = holds
        self.trainer = Trainer(coach.folder)
        self._request, self._coach, self._link, self._newest, self._screen = request, coach, link, newest, screen

    def run(self) -> None:
        """Find the graph, record the take, store it, and train if that was asked for."""
        request, folder = self._request, self._coach.folder
        self._await_emg()
        self._coach.check_idle()
        for earlier in folder.survey()[0]:
            if earlier.folder.parent.name == UNDECIDED and earlier.plan.kind == request.kind:
                self._settle([earlier], "", "An earlier take is undecided: ")
        take = self._record(make_plan(request.kind, request.plan, self._motions() or ()))
        if not take.recorded_steps():
            self._screen.say("No repetition was finished, so nothing is stored.")
        elif self._settle([take], request.decision or ("" if self._screen.has_keys else "append")):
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
        seconds = sum(its.duration_s for its in kind.exercises(plan, take.steps))
        screen.say(f"Recording for {seconds:.0f} s into {take.folder}")
        screen.say("The robot is held." + screen.has_keys * " Space pauses, b goes back, q aborts.")
        if kind.uses_tracker:
            source = (
                "the tracker's" if take.tracked else f"the cued ones: reach {plan.reach_m:g} m, in time with the bar"
            )
            screen.say(f"The positions are {source}.")
        said: tuple[Any, ...] = ()
        advice = cause = ""
        while session := self._coach.document():
            moment = session["step"], session["instruction"], session["paused"], session["note"]
            if session["note"] and moment[3:] != said[3:]:
                screen.say(f"Note: {session['note']}")
            if advice != session["advice"] and (advice := session["advice"]):
                screen.say(advice)
            hold = self._holds.fault(time.monotonic()) or {"cause": ""}
            if cause != hold["cause"] and (cause := hold["cause"]):
                screen.say(f"Note: {hold['reason']}")
            if moment != said and not screen.can_redraw:
                screen.say(status_line(session))
            said = moment
            screen.redraw(status_line(session), "wait" if session["phase"] in (PREPARING, ENDING) else "go")
            if session["paused"] and not screen.has_keys:
                raise MyographError(f"{session['note']}; the finished repetitions are in {take.folder}")
            key = self._key()
            if action := ("resume" if session["paused"] else "pause") if key == " " else _ACTIONS.get(key):
                self._coach.act(action)
        return take

    def _settle(self, takes: list[Take], decision: str, preface: str = "") -> bool:
        """Carry out the decision, or ask for one. Return whether the first take is now among the training data.

        A further step that the wearer chooses meanwhile joins `takes`, and shares the decision.
        """
        folder, screen, take = self._coach.folder, self._screen, takes[0]
        screen.say(f"{preface}{take.folder.name} has {len(take.recorded_steps())} of {len(take.steps)} repetitions.")
        while decision or (decision := self._ask(takes, offers_steps=not preface)):
            try:
                while takes:
                    kept = folder.decide(takes[0], decision)
                    screen.say(f"Stored in {kept.folder}" if kept else "Discarded.")
                    del takes[0]
            except MyographError as error:
                if not screen.has_keys:
                    raise MyographError(f"{error}; for now it stays in {takes[0].folder}") from None
                screen.say(str(error))
                decision = ""
            else:
                return decision != "discard"
        screen.say(f"It stays in {takes[0].folder}")
        return False

    def _ask(self, takes: list[Take], *, offers_steps: bool) -> str:
        screen, plan = self._screen, takes[0].plan
        while screen.has_keys:
            offers = {
                key: offer
                for key, offer in _FURTHER_STEPS.items()
                if offers_steps and KINDS[plan.kind].teaches_stillness
                if not any(getattr(take.plan, offer[0]) for take in takes)
            }
            for *_, words in offers.values():
                screen.say(f"First you can {words}.")
            keeping = "" if plan.is_addition else "[k]eep it in place of the earlier data, "
            screen.say(f"{keeping}[a]ppend it, [d]iscard it, or decide [l]ater?")
            screen.forget_keys()
            key = ""
            while screen.has_keys and key not in (*_DECISIONS, *offers):
                key = self._key()
            if key not in offers:
                return _DECISIONS.get(key, "")
            name, amount, _ = offers[key]
            further = self._record(make_plan(plan.kind, {"classes": (), "prepare_s": plan.prepare_s, name: amount}))
            takes += [further] * bool(further.recorded_steps())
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
        if found["report"]["has_wake_gesture"]:
            self._screen.say("It is also locked. Once it is enabled, make the wake gesture to unlock it.")


def status_line(session: Mapping[str, Any]) -> str:
    """Return the session's cue as one line, with a bar for the time left or for the hand's way."""
    count = f"[{session['step'] + 1}/{len(session['steps'])}]"
    if session["paused"]:
        return f"{count} PAUSED before {session['title']}; Space resumes"
    is_reach = session["offset_m"] and session["phase"] != PREPARING
    share = math.hypot(*session["offset_m"]) / session["reach_m"] if is_reach else 1 - session["share"]
    bar = ("#" * round(_BAR * share)).ljust(_BAR, ".")
    return f"{count} {bar} {session['left_s']:4.1f} s  {session['instruction'].upper()}: {session['title']}"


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
    return [f"{score} on held-out {report['held_out']}{subject}", *confused, *report["findings"]]
