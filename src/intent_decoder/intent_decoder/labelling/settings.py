"""Declares the settings of labelling: the route, and how the laser is read."""

import re
from dataclasses import dataclass

from emg_core.errors import MyographError, unknown_name
from emg_core.settings import Settings, setting

STANDING, LEVEL, UPPER, LOWER = "standing", "level", "upper", "lower"
_SKIP = "skip:"
_TERRAIN_WORDS = {
    "": r"sit|seat",
    UPPER: r"\b(?:up|ascen)",
    LOWER: r"\b(?:down|descen)",
    STANDING: r"\b(?:stand|rest)",
    LEVEL: r"\b(?:walk|level)",
}
_STRETCH = re.compile(r"(?:(.+):)?\s*(\d+\.?\d*)\s*-\s*(\d+\.?\d*)")


@dataclass(frozen=True)
class Stage:
    """Describes one part of the route by its mode's name, its terrain and the label that it gets."""

    name: str
    terrain: str
    label: str  # empty where it is not included

    @classmethod
    def parse(cls, text: str) -> "Stage":
        """Read a mode such as `stair_ascent` or `skip:walk`, and tell its terrain from the words in its name."""
        name = text.removeprefix(_SKIP).strip()
        words = re.sub(r"[\W_]+", " ", name.casefold())
        terrain = next((terrain for terrain, pattern in _TERRAIN_WORDS.items() if re.search(pattern, words)), "")
        if not terrain:
            raise unknown_name("mode in the route", name, ("stand", "walk", "stair_ascent", "stair_descent"))
        return cls(name, terrain, "" if text.startswith(_SKIP) else name)


@dataclass(frozen=True)
class LabelSettings(Settings):
    """Holds the route and the laser's set-up, and refuses a route that the laser cannot follow."""

    route: tuple[str, ...] = setting((), "The modes in the order they are walked; skip:MODE gets no label.")
    repeat: bool = setting(False, "The route is a lap, walked any number of times.")
    leave_out: tuple[str, ...] = setting((), "Seconds that are neither read nor labelled, as [TRIAL:]START-END.")
    range_channel: str = setting("", "The laser's range; found by its name or unit if empty.")
    angle_channel: str = setting("", "The beam's angle from vertical; found by its name or unit if empty.")
    gait_channel: str = setting("", "The force or gyroscope that shows the gait; found from the data if empty.")
    waist_m: float = setting(0.0, "The laser's height at heel contact; 0 measures it in level walking.", 0, 2)
    step_m: float = setting(0.0, "The length of a step; 0 measures it in level walking.", 0, 2)
    rise_m: float = setting(0.12, "Terrain that is this much higher or lower is stairs.", 0.01, 0.3)

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.route:
            raise MyographError("labels need the route; list its modes in order, as in stand,walk,stair_ascent,stand")
        stages = self.stages
        for first, second in zip(stages, stages[1:] + stages[: self.repeat], strict=False):
            if first.terrain == second.terrain and first != second:
                raise MyographError(
                    f"the laser cannot tell where {first.name} ends and the {second.name} after it begins; "
                    "make them one, or put stand between them"
                )
        if all(stage.terrain == STANDING for stage in stages):
            raise MyographError("the route never moves; add walk, stair_ascent or stair_descent")
        if 0 < self.waist_m <= self.rise_m:
            raise MyographError(f"waist_m must be above rise_m, {self.rise_m:g}, not {self.waist_m:g}")
        _ = self.stretches_left_out

    @property
    def stages(self) -> list[Stage]:
        """Return the stages of the route, with equal neighbours merged into one."""
        given = [Stage.parse(text) for text in self.route]
        stages = [stage for stage, before in zip(given, [None, *given], strict=False) if stage != before]
        return stages[:-1] if self.repeat and stages[1:] and stages[0] == stages[-1] else stages

    @property
    def stretches_left_out(self) -> list[tuple[str | None, float, float]]:
        """Return `leave_out` as (trial, start, end) in seconds, where a trial of None means every trial."""
        stretches = []
        for text in self.leave_out:
            found = _STRETCH.fullmatch(text)
            if not found or float(found[2]) >= float(found[3]):
                raise MyographError(f"{text!r} is no stretch to leave out; write seconds as in 12.5-20, or 3:12.5-20")
            stretches.append((found[1], float(found[2]), float(found[3])))
        return stretches
