"""What a take asks of the wearer, and in which order. `--help` reads it, so it imports no numpy."""

import random
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from emg_core.errors import MyographError, unknown_name
from emg_core.settings import Settings, parse_settings, setting

KINDS = ("intent", "trajectory", "amplitude")
USUAL_GESTURES = ("hand_open", "power_grip", "wrist_flexion", "wrist_extension", "pronation", "supination")
# As the wearer sees them: x is forward, y left and z up.
DIRECTIONS = {"left": (0, 1, 0), "right": (0, -1, 0), "up": (0, 0, 1), "down": (0, 0, -1), "forward": (1, 0, 0)}

_MOST_CLASSES = 64
# A name must fit a file name with each byte escaped.
_LONGEST_NAME_BYTES = 80
_DEFAULTS: dict[str, dict[str, Any]] = {
    "intent": {},
    "trajectory": {"classes": ("left", "right", "up", "down"), "sample_s": 4.0},
    "amplitude": {"repetitions": 1, "prepare_s": 3.0, "sample_s": 5.0, "order": "fixed"},
}


@dataclass(frozen=True)
class Plan(Settings):
    kind: str = setting("intent", "The kind of model that the take is for.", choices=KINDS)
    classes: tuple[str, ...] = setting((), "The gestures, or the directions of the reaches.")
    repetitions: int = setting(3, "How often each class is recorded.", 1, 100)
    order: str = setting("random", "The order of the classes in each round.", choices=("fixed", "random"))
    prepare_s: float = setting(2.0, "Seconds of countdown before each repetition.", 0, 60)
    settle_s: float = setting(0.5, "Seconds after the countdown that are recorded without a label.", 0, 5)
    sample_s: float = setting(2.0, "Seconds for which a gesture is held, or that a reach takes.", 0.5, 60)
    reach_m: float = setting(0.15, "The length of a reach in metres.", 0.01, 1)
    effort_percent: int = setting(50, "The strength of a calibrating contraction, in percent of MVC.", 1, 100)
    muscles: dict[str, tuple[str, ...]] = setting({}, "Per muscle, its electrodes; each then contracts in turn.")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.kind != "amplitude" and self.muscles:
            raise MyographError("muscles are for an amplitude model; leave them out")
        if self.kind == "amplitude" and self.classes:
            raise MyographError("an amplitude model is calibrated on rest and contraction; leave the classes out")
        if self.kind != "amplitude" and not self.classes:
            raise MyographError("there is nothing to record; choose at least one class")
        _check_names(self.classes or self.muscles)
        if self.kind == "trajectory" and (strange := [name for name in self.classes if name not in DIRECTIONS]):
            raise unknown_name("direction", strange[0], DIRECTIONS)

    @property
    def cues(self) -> tuple[str, ...]:
        """One round."""
        if self.kind != "amplitude":
            return self.classes
        effort = f"mvc_{self.effort_percent}"
        return ("rest", *(f"{effort}_{muscle}" for muscle in self.muscles)) if self.muscles else ("rest", effort)

    def steps(self, seed: int | None = None) -> tuple[str, ...]:
        """Each round holds each class once, so that a take that ends early is still balanced."""
        shuffler, cues = random.Random(seed), self.cues
        rounds = (shuffler.sample(cues, len(cues)) if self.order == "random" else cues for _ in range(self.repetitions))
        return tuple(cue for its in rounds for cue in its)


def make_plan(kind: str, given: Mapping[str, Any], motions: Collection[str] = ()) -> Plan:
    """`given` on top of the kind's defaults. The default gestures are those that a robot has `motions` for."""
    if kind not in KINDS:
        raise unknown_name("kind of model", kind, KINDS)
    defaults = _DEFAULTS[kind]
    if kind == "intent":
        gestures = [name for name in USUAL_GESTURES if name in motions] or list(motions) or USUAL_GESTURES
        defaults = {"classes": ("rest", *(name for name in gestures if name.strip().lower() != "rest"))}
    return parse_settings(Plan, {**defaults, **given, "kind": kind}, "the plan")


def check_name(name: str) -> None:
    if not name or name != unicodedata.normalize("NFC", name.strip()) or not name.isprintable():
        raise MyographError(f"{name!r:.60} cannot be a name; use printable text with no blank at either end")
    if len(name.encode()) > _LONGEST_NAME_BYTES:
        raise MyographError(f"the name {name!r:.30}… is too long; keep it to {_LONGEST_NAME_BYTES} letters")


def check_spellings(names: Iterable[str]) -> None:
    """Training would refuse such twins, but only after the wearer's work."""
    seen: dict[str, str] = {}
    for name in names:
        if (twin := seen.setdefault("".join(unicodedata.normalize("NFKC", name).casefold().split()), name)) != name:
            raise MyographError(f"{twin!r} and {name!r} differ only in case or spaces; spell them alike")


def _check_names(names: Collection[str]) -> None:
    if len(names) > _MOST_CLASSES:
        raise MyographError(f"a take can have {_MOST_CLASSES} classes, not {len(names)}; record several takes")
    for name in names:
        check_name(name)
        if list(names).count(name) > 1:
            raise MyographError(f"{name!r} is listed twice; raise the repetitions instead")
    check_spellings(names)
