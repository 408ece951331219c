"""Checks the page's requests, and passes them on to the console."""

import math
from dataclasses import asdict
from typing import Any

from emg_console.achievement import Rules
from emg_console.console import Console
from emg_console.library import describe_kinds, describe_library, presets
from emg_console.traces import whole_recording
from emg_console.training.data_folder import DECISIONS
from emg_console.training.kinds import make_plan
from emg_console.training.pictures import read_picture, remove_picture, save_picture
from emg_console.training.plan import USUAL_IGNORE_S, USUAL_WAKE_EXAMPLES
from emg_console.training.take import Take
from emg_console.web.server import Content, Route
from emg_core.errors import MyographError, unknown_name
from emg_core.settings import convert, parse_settings
from emg_io import open_recording

Values = dict[str, Any]


class Routes:
    """Converts the values of each request, and calls the console with them."""

    def __init__(self, console: Console) -> None:
        self._console, self._folder = console, console.coach.folder

    def table(self) -> dict[str, Route]:
        """Return the function that answers each method and path."""
        console = self._console
        return {
            "GET /setup": self._setup,
            "GET /mesh": self._mesh,
            "GET /state": lambda values: console.state(_value(values, "since", int, 0)),
            "GET /library": lambda _: describe_library(self._folder, console.robot, console.graph.models),
            "GET /repetition": self._review,
            "GET /picture": lambda values: Content(*read_picture(self._folder, _value(values, "name", str))),
            "POST /stop": lambda _: console.stop(),
            "POST /enable": lambda _: console.enable(),
            "POST /lock": lambda values: console.lock(_value(values, "locked", bool)),
            "POST /stillness": lambda values: console.set_stillness(_value(values, "stillness", float)),
            "POST /unmeant": lambda _: console.save_unmeant(),
            "POST /undo_unmeant": lambda _: console.undo_unmeant(),
            "POST /gain": lambda values: console.set_gain(_value(values, "gain", float)),
            "POST /jog": lambda values: console.jog(_value(values, "joint", str), _value(values, "position", float)),
            "POST /record": self._record,
            "POST /session": lambda values: console.coach.act(_value(values, "action", str)),
            "POST /decide": self._decide,
            "POST /notes": self._note,
            "POST /remove": self._remove,
            "POST /picture": self._picture,
            "POST /train": self._train,
            "POST /use": lambda values: console.use(_value(values, "model", str)),
            "POST /test": lambda values: console.test(parse_settings(Rules, values, "the test")),
            "POST /end_test": lambda _: console.tac_test.end("you ended it"),
        }

    def _setup(self, _: Values) -> Values:
        console, used = self._console, self._console.robot.used_joint_names
        joints = [
            {
                "name": joint.name,
                "lower": joint.lower if math.isfinite(joint.lower) else -math.pi,
                "upper": joint.upper if math.isfinite(joint.upper) else math.pi,
                "slides": joint.kind == "prismatic",
                "used": joint.name in used,
            }
            for joint in console.robot.joints
        ]
        return {
            "run": console.run,
            "scenes": {name: scene.document() for name, scene in console.scenes.items()},
            "joints": joints,
            "kinds": describe_kinds(console.kinds),
            "usual": {"ignore_s": USUAL_IGNORE_S, "wake_examples": USUAL_WAKE_EXAMPLES},
            "rules": asdict(Rules()),
        }

    def _mesh(self, values: Values) -> Content:
        meshes, index = self._console.scenes["robot"].meshes, _value(values, "index", int)
        if not 0 <= index < len(meshes):
            raise MyographError(f"the robot has no mesh {index}")
        return Content("application/octet-stream", meshes[index])

    def _record(self, values: Values) -> None:
        notes, kind = _value(values, "notes", str, ""), _value(values, "kind", str)
        given = {name: value for name, value in values.items() if name != "notes"}
        self._console.record(make_plan(kind, given, self._console.robot.motions), notes)

    def _review(self, values: Values) -> Values:
        take = self._take(values)
        return whole_recording(open_recording(take.file(_recorded_step(take, values))))

    def _decide(self, values: Values) -> None:
        if (decision := _value(values, "decision", str)) not in DECISIONS:
            raise unknown_name("decision", decision, DECISIONS)
        with self._console.editing() as folder:
            folder.decide(self._take(values), decision)

    def _note(self, values: Values) -> None:
        with self._console.editing(at_any_time=True):
            self._take(values).with_notes(_value(values, "notes", str))

    def _remove(self, values: Values) -> None:
        """Delete one repetition, or with `alike` all of its take that have the same name."""
        with self._console.editing() as folder:
            take = self._take(values)
            step, alike = _recorded_step(take, values), _value(values, "alike", bool, False)
            for its in take.recorded_steps():
                if its == step or (alike and take.steps[its] == take.steps[step]):
                    take.file(its).unlink()
            if not take.recorded_steps():
                folder.decide(take, "discard")

    def _picture(self, values: Values) -> None:
        """Without content, the class's picture is removed."""
        with self._console.editing(at_any_time=True) as folder:
            if isinstance(content := values.get("content"), bytes):
                save_picture(folder, _value(values, "name", str), content)
            else:
                remove_picture(folder, _value(values, "name", str))

    def _train(self, values: Values) -> None:
        kind, preset = _value(values, "kind", str), _value(values, "preset", str, "")
        if preset and preset not in (known := presets().get(kind, [])):
            raise unknown_name("preset", preset, known)
        self._console.train(kind, preset, ring=_value(values, "ring", bool, False))

    def _take(self, values: Values) -> Take:
        return self._folder.find(_value(values, "take", str))


def _recorded_step(take: Take, values: Values) -> int:
    if (step := _value(values, "step", int)) not in take.recorded_steps():
        raise MyographError(f"{take.folder.name} has no repetition {step + 1}")
    return step


def _value(values: Values, name: str, wanted: type, default: Any = None) -> Any:
    return convert(name, values.get(name, default), wanted)
