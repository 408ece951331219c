"""Describes the data folder to the page, with the plans that it can offer."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict
from typing import Any

from emg_console.training.data_folder import UNDECIDED, DataFolder
from emg_console.training.kinds import KINDS
from emg_console.training.pictures import pictures
from emg_console.training.plan import LONGEST_PIECE_S, USUAL_IGNORE_S
from emg_console.training.take import Take
from emg_core.errors import MyographError
from emg_core.recording import is_ignore, is_wake
from emg_core.share import share_folder
from emg_core.yaml_file import read_config
from servo_bridge.robot import Robot

_MOST_MODELS = 20


def describe_library(folder: DataFolder, robot: Robot, running: Mapping[str, str]) -> dict[str, Any]:
    """Return the takes, plans, pictures and models. `running` gives the model file of each trainable kind."""
    takes, problems = folder.survey()
    takes = [take for take in takes if take.plan.kind in running]
    return {
        "folder": str(folder.root),
        "takes": [_take(folder, take) for take in takes],
        "problems": problems,
        "plans": {kind: _offered_plan(kind, takes, robot, model) for kind, model in running.items()},
        "choices": {kind: KINDS[kind].choices(robot.motions) for kind in running},
        "pictures": [[name, str(path.stat().st_mtime_ns)] for name, path in pictures(folder).items()],
        "models": [path.name for path in folder.models()[:_MOST_MODELS]],
    }


def describe_kinds(names: Iterable[str]) -> list[dict[str, Any]]:
    """Return the words, the parts of the forms and the presets that the page needs for each of these kinds."""
    fields, known = ("name", "title", "help", "sample_title", "parts"), presets()
    return [{its: getattr(KINDS[name], its) for its in fields} | {"presets": known.get(name, [])} for name in names]


def presets() -> dict[str, list[str]]:
    """Return the names of the installed presets, by kind of model."""
    found: dict[str, list[str]] = {}
    with suppress(MyographError):  # the node can run without the myograph package
        for path in sorted((share_folder("myograph") / "config/presets").glob("*.yaml")):
            found.setdefault(str(read_config(path).get("kind")), []).append(path.stem)
    return found


def _take(folder: DataFolder, take: Take) -> dict[str, Any]:
    is_undecided, misfit = take.folder.parent.name == UNDECIDED, ""
    try:
        if is_undecided:
            folder.check_fits(take)
    except MyographError as error:
        misfit = str(error)
    return {
        "name": take.folder.name,
        "undecided": is_undecided,
        "misfit": misfit,
        "is_addition": take.plan.is_addition,
        "plan": asdict(take.plan),
        "steps": take.steps,
        "recorded": take.recorded_steps(),
        **{name: getattr(take, name) for name in ("started", "notes", "simulated")},
        "positions": KINDS[take.plan.kind].uses_tracker and ("tracked" if take.tracked else "cued"),
    }


def _offered_plan(kind: str, takes: list[Take], robot: Robot, model: str) -> dict[str, Any]:
    """Return the last plan with classes, or the kind's first one. Everyday movement is offered until some is kept."""
    own = [take.plan for take in takes if take.plan.kind == kind]
    earlier = [plan for plan in own if not plan.is_addition]
    plan = earlier[-1] if earlier else KINDS[kind].first_plan(robot.motions, model)
    if not KINDS[kind].teaches_stillness:
        return asdict(plan)
    classes = [name for name in plan.classes if not (is_ignore(name) or is_wake(name))]
    ignore_s = plan.ignore_s if any(its.ignore_s > LONGEST_PIECE_S for its in own) else plan.ignore_s or USUAL_IGNORE_S
    return asdict(plan) | {"classes": classes, "ignore_s": ignore_s}
