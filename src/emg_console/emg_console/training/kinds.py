"""Holds all that differs between the kinds of take. A new kind is one class, and its entry in `KINDS`.

`--help` reads this module, so it must not import numpy.
"""

import math
import random
from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any, ClassVar

from emg_console.training.plan import LONGEST_PIECE_S, Exercise, Plan
from emg_core.errors import MyographError, listing, unknown_name
from emg_core.settings import parse_settings
from servo_bridge.combined_classes import motions_of

if TYPE_CHECKING:
    from emg_core.layout import Layout
    from emg_core.model import Model

USUAL_GESTURES = ("hand_open", "power_grip", "wrist_flexion", "wrist_extension", "pronation", "supination")
# As the wearer sees them: x is forward, y left and z up.
DIRECTIONS = {"left": (0, 1, 0), "right": (0, -1, 0), "up": (0, 0, 1), "down": (0, 0, -1), "forward": (1, 0, 0)}

_WAKE_CUE_S, _WAKE_MARGIN_S = 2.0, 0.5
_WAKE_ADVICE = (
    "Choose a brief gesture that you never make by chance, such as a snap. "
    "Make it once at each green cue, the same way each time, and keep still between."
)
_IGNORE_ADVICE = (
    "Walk, type, write, use your phone and pick things up. Avoid the trained gestures. You need not watch the screen."
)

Drives = Sequence[tuple[str, str, str]]  # each joint that follows effort, and the muscles that raise and lower it


class TakeKind(ABC):
    """Says how the training data for one kind of model is recorded, and where the trained model goes."""

    name: str  # as in `myograph train`
    # The node and parameter of each place that holds the model. The first one knows the stream, and refuses most.
    places: tuple[tuple[str, str], ...]
    uses_tracker = False
    teaches_stillness = False  # its training knows the labels `ignore` and `wake`
    # For the page: its words, and which optional parts of its forms to show (`data-part` in index.html).
    title: str
    help: str
    sample_title = "Hold (s)"
    parts: ClassVar[tuple[str, ...]]

    @abstractmethod
    def defaults(self, motions: Collection[str]) -> dict[str, Any]:
        """Return the settings that differ from those of `Plan`, for a robot that has these motions."""

    @abstractmethod
    def exercise(self, plan: Plan, name: str) -> Exercise:
        """Return what the wearer is asked to do in a repetition of this name."""

    def exercises(self, plan: Plan, steps: Sequence[str]) -> list[Exercise]:
        """Return the exercise of each of these steps."""
        found = [self.exercise(plan, name) for name in steps]
        return [
            replace(its, prepare_s=0.0) if its.is_free and before == its.name else its
            for before, its in zip(("", *steps), found, strict=False)
        ]

    def choices(self, motions: Collection[str]) -> list[str]:
        """Return the classes that the page offers, for a robot that has these motions."""
        return []

    def check(self, plan: Plan) -> None:
        """Raise MyographError if the plan makes no sense for this kind."""
        if plan.muscles:
            raise MyographError("muscles are for an amplitude model; leave them out")
        if not (plan.classes or plan.teaches_stillness):
            raise MyographError("there is nothing to record; choose at least one class")

    def check_layout(self, plan: Plan, layout: "Layout") -> None:  # noqa: B027
        """Raise MyographError if the plan cannot be recorded from these channels."""

    def round_of(self, plan: Plan) -> tuple[str, ...]:
        """Return the names of the repetitions in one round."""
        return plan.classes

    def steps(self, plan: Plan, seed: int | None = None) -> tuple[str, ...]:
        """Return the name of every repetition. Each round has each once, so a take that ends early is balanced."""
        shuffler, names = random.Random(seed), self.round_of(plan)
        rounds = (
            shuffler.sample(names, len(names)) if plan.order == "random" else names for _ in range(plan.repetitions)
        )
        return tuple(name for its in rounds for name in its)

    def first_plan(self, motions: Collection[str], model_file: str) -> Plan:
        """Return the plan that the page offers before any take exists. `model_file` is the running one, if any."""
        return make_plan(self.name, {}, motions)

    def check_model(self, model: "Model", drives: Drives | None) -> None:  # noqa: B027
        """Raise MyographError if the robot cannot follow the model. `drives` is None where there is no robot."""

    def warnings(self, model: "Model", motions: Collection[str] | None, drives: Drives | None) -> list[str]:
        """Return what may surprise the wearer on this robot. What is not known about the robot is None."""
        return []


class Gestures(TakeKind):
    """Records held gestures, each labelled with its class."""

    name = "intent"
    places = (("intent_features", "model"), ("intent_decoder", "model"))
    teaches_stillness = True
    title = "Gestures"
    help = "Each gesture is shown with a countdown. Make it with moderate force when the cue turns green."
    parts = ("classes", "own_classes", "stillness", "ring")

    def defaults(self, motions: Collection[str]) -> dict[str, Any]:
        known = self.choices(motions)[1:]
        return {"classes": ("rest", *([name for name in USUAL_GESTURES if name in known] or known or USUAL_GESTURES))}

    def choices(self, motions: Collection[str]) -> list[str]:
        return ["rest", *(name for name in motions if not _is_named(name, "rest", "ignore", "wake"))]

    def check(self, plan: Plan) -> None:
        super().check(plan)
        for label, amount in (("wake", plan.wake_examples), ("ignore", plan.ignore_s)):
            if amount and any(_is_named(name, label) for name in plan.classes):
                raise MyographError(f"{label} has a step of its own in this take; leave it out of the classes")

    def steps(self, plan: Plan, seed: int | None = None) -> tuple[str, ...]:
        return (*super().steps(plan, seed), *["wake"] * plan.wake_examples, *["ignore"] * _pieces(plan.ignore_s))

    def exercise(self, plan: Plan, name: str) -> Exercise:
        if _is_named(name, "wake"):
            times = max(plan.prepare_s, _WAKE_MARGIN_S), 0.0, _WAKE_CUE_S
            return Exercise(
                name, "wake gesture", "once, now", "words", *times, advice=_WAKE_ADVICE, margin_s=_WAKE_MARGIN_S
            )
        if _is_named(name, "ignore"):
            # Where it is listed as a class, it is as long as the others.
            times = plan.prepare_s, 0.0, plan.ignore_s / _pieces(plan.ignore_s) if plan.ignore_s else plan.sample_s
            title = "move about as you usually do"
            return Exercise(name, title, "go on", "words", *times, advice=_IGNORE_ADVICE, is_free=True)
        return plan.exercise(name, "relax" if _is_named(name, "rest") else "hold", "hand")

    def warnings(self, model: "Model", motions: Collection[str] | None, drives: Drives | None) -> list[str]:
        if motions is None:
            return []
        idle = [name for name in model.outputs if not (_is_named(name, "rest") or motions_of(name, motions))]
        return [f"the robot holds on {', '.join(idle)}; its robot file has no such motion"] if idle else []


class Reaches(TakeKind):
    """Records reaches out and back, labelled with the hand's position."""

    name = "trajectory"
    places = (("trajectory_features", "model"), ("trajectory_kalman", "model"), ("servo_bridge", "trajectory_model"))
    uses_tracker = True
    title = "Reaches"
    help = (
        "Follow the ball out and back with your hand. "
        "A tracker's positions are used if there is one, and the ball's otherwise."
    )
    sample_title = "Reach (s)"
    parts = ("classes", "reach")

    def defaults(self, motions: Collection[str]) -> dict[str, Any]:
        return {"classes": ("left", "right", "up", "down"), "sample_s": 4.0}

    def choices(self, motions: Collection[str]) -> list[str]:
        return list(DIRECTIONS)

    def check(self, plan: Plan) -> None:
        super().check(plan)
        if strange := [name for name in plan.classes if name not in DIRECTIONS]:
            raise unknown_name("direction", strange[0], DIRECTIONS)

    def exercise(self, plan: Plan, name: str) -> Exercise:
        goal_m = tuple(plan.reach_m * part for part in DIRECTIONS[name])
        return replace(plan.exercise(name, "ready", "reach"), goal_m=goal_m)


class Efforts(TakeKind):
    """Records rest and contractions of a known strength, which calibrate an amplitude model."""

    name = "amplitude"
    places = (("emg_amplitude", "model"),)
    title = "Effort"
    help = "Relax, then hold a steady contraction at the shown share of your strongest."
    parts = ("effort", "muscles")

    def defaults(self, motions: Collection[str]) -> dict[str, Any]:
        return {"repetitions": 1, "prepare_s": 3.0, "sample_s": 5.0, "order": "fixed"}

    def check(self, plan: Plan) -> None:
        if plan.classes:
            raise MyographError("an amplitude model is calibrated on rest and contraction; leave the classes out")

    def check_layout(self, plan: Plan, layout: "Layout") -> None:
        from emg_features.amplitude.muscles import group_electrodes

        group_electrodes(layout, plan.muscles)

    def round_of(self, plan: Plan) -> tuple[str, ...]:
        effort = f"mvc_{plan.effort_percent}"
        return ("rest", *([f"{effort}_{muscle}" for muscle in plan.muscles] or [effort]))

    def exercise(self, plan: Plan, name: str) -> Exercise:
        if name == "rest":
            return plan.exercise(name, "relax", "effort")
        return replace(
            plan.exercise(name, f"hold {plan.effort_percent}% of your maximum", "effort"),
            title=name.removeprefix(f"mvc_{plan.effort_percent}")[1:] or "contract",
            effort_percent=plan.effort_percent,
        )

    def first_plan(self, motions: Collection[str], model_file: str) -> Plan:
        """A first calibration groups the electrodes as the running model does."""
        from emg_core.model import load_model

        with suppress(MyographError):
            muscles = load_model(model_file, self.name).decoder.get("muscles", {}) if model_file else {}
            if any(list(electrodes) != [muscle] for muscle, electrodes in muscles.items()):
                return make_plan(self.name, {"muscles": muscles})
        return make_plan(self.name, {})

    def check_model(self, model: "Model", drives: Drives | None) -> None:
        needed = [muscle for _, *muscles in drives or () for muscle in muscles if muscle]
        if missing := [muscle for muscle in needed if muscle not in model.outputs]:
            raise MyographError(
                f"the robot follows the muscles {listing(missing)}, but the model has {listing(model.outputs)}; "
                "name the muscles so when you record (nothing has changed)"
            )

    def warnings(self, model: "Model", motions: Collection[str] | None, drives: Drives | None) -> list[str]:
        is_idle = drives is not None and not drives
        return ["no joint follows the effort; start the graph with drives:=JOINT=MUSCLE"] * is_idle


# The first one is the default of `myograph record`.
KINDS: dict[str, TakeKind] = {kind.name: kind for kind in (Gestures(), Reaches(), Efforts())}


def kind_named(name: str) -> TakeKind:
    """Return the kind of this name, or raise MyographError with the valid names."""
    if name not in KINDS:
        raise unknown_name("kind of model", name, KINDS)
    return KINDS[name]


def make_plan(kind: str, given: Mapping[str, Any], motions: Collection[str] = ()) -> Plan:
    """Return a checked plan from the `given` settings and the kind's defaults for a robot with these motions."""
    return parse_plan({**kind_named(kind).defaults(motions), **given, "kind": kind})


def parse_plan(values: Mapping[str, Any]) -> Plan:
    """Return the plan with these settings, or raise MyographError if it cannot be recorded."""
    plan = parse_settings(Plan, values, "the plan")
    kind = kind_named(plan.kind)
    if plan.teaches_stillness and not kind.teaches_stillness:
        raise MyographError("everyday movement and the wake gesture are recorded with gestures; leave them out here")
    kind.check(plan)
    return plan


def _pieces(duration_s: float) -> int:
    return math.ceil(duration_s / LONGEST_PIECE_S)


def _is_named(name: str, *labels: str) -> bool:
    """Training reads its special labels in any case, and so must a plan."""
    return name.strip().lower() in labels
