"""Describes what a take asks of the wearer. `--help` reads this module, so it must not import numpy."""

import unicodedata
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from emg_core.errors import MyographError
from emg_core.settings import Settings, setting

# What the page and the flags offer for `ignore_s` and `wake_examples`.
USUAL_IGNORE_S, USUAL_WAKE_EXAMPLES = 90.0, 10
# Everyday movement is stored in pieces of this length at most, so that a gap or a pause loses little of it.
LONGEST_PIECE_S = 15.0

_MOST_CLASSES = 64
# A name must fit a file name with each byte escaped.
_LONGEST_NAME_BYTES = 80


@dataclass(frozen=True)
class Exercise:
    """Says what the wearer does in one repetition, how that is shown, and how long each part lasts."""

    name: str  # the label in the table, and in the message Cue
    title: str  # what the wearer reads in its place
    instruction: str
    board: str  # what the page draws: "hand", "reach", "effort" or "words"
    prepare_s: float
    settle_s: float
    sample_s: float
    goal_m: tuple[float, ...] = ()  # the end of a reach, whose table has positions in place of a label
    effort_percent: int = 0
    advice: str = ""  # for the board "words"
    # The end of the countdown is recorded for this long without a label, and so is the time after the label.
    margin_s: float = 0.0
    is_free: bool = False  # the wearer need not watch it, and goes on from one piece to the next without a countdown

    @property
    def duration_s(self) -> float:
        """The repetition takes this long, with its countdown."""
        return self.prepare_s + self.settle_s + self.sample_s + self.margin_s


@dataclass(frozen=True)
class Plan(Settings):
    """Holds the settings of a take. `kinds.make_plan` makes one, and checks it against its kind."""

    kind: str = setting("intent", "The kind of model that the take is for.")
    classes: tuple[str, ...] = setting((), "The gestures, or the directions of the reaches.")
    repetitions: int = setting(3, "How often each class is recorded.", 1, 100)
    order: str = setting("random", "The order of the classes in each round.", choices=("fixed", "random"))
    prepare_s: float = setting(2.0, "Seconds of countdown before each repetition.", 0, 60)
    settle_s: float = setting(0.5, "Seconds after the countdown that are recorded without a label.", 0, 5)
    sample_s: float = setting(2.0, "Seconds for which a gesture is held, or that a reach takes.", 0.5, 60)
    reach_m: float = setting(0.15, "The length of a reach in metres.", 0.01, 1)
    effort_percent: int = setting(50, "The strength of a calibrating contraction, in percent of MVC.", 1, 100)
    muscles: dict[str, tuple[str, ...]] = setting({}, "Per muscle, its electrodes; each then contracts in turn.")
    wake_examples: int = setting(0, "Examples of the wake gesture that follow the classes; 0 for none.", 0, 40)
    ignore_s: float = setting(0.0, "Seconds of everyday movement that end the take; 0 for none.", 0, 900)

    def __post_init__(self) -> None:
        super().__post_init__()
        _check_names(self.classes or self.muscles)
        if 0 < self.ignore_s < 0.5:
            raise MyographError(f"ignore_s must be 0, or 0.5 or more, not {self.ignore_s:g}")

    @property
    def teaches_stillness(self) -> bool:
        """The take has everyday movement or the wake gesture, neither of which is a class."""
        return bool(self.wake_examples or self.ignore_s)

    @property
    def is_addition(self) -> bool:
        """The take has no class of its own, so it can add to earlier takes but never replace them."""
        return self.teaches_stillness and not self.classes

    def exercise(self, name: str, instruction: str, board: str) -> Exercise:
        """Return an exercise with this plan's times."""
        return Exercise(name, name, instruction, board, self.prepare_s, self.settle_s, self.sample_s)


def check_name(name: str) -> None:
    """Raise MyographError unless this can be the name of a class or a muscle."""
    if not name or name != unicodedata.normalize("NFC", name.strip()) or not name.isprintable():
        raise MyographError(f"{name!r:.60} cannot be a name; use printable text with no blank at either end")
    if len(name.encode()) > _LONGEST_NAME_BYTES:
        raise MyographError(f"the name {name!r:.30}… is too long; keep it to {_LONGEST_NAME_BYTES} letters")


def check_spellings(names: Iterable[str]) -> None:
    """Refuse names that differ only in case or spaces. Training would too, but only after the wearer's work."""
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
