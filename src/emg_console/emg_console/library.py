"""Describes the data folder to the page, with the plans that it can offer."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict
from typing import Any

from emg_console.training.data_folder import UNDECIDED, DataFolder
from emg_console.training.kinds import KINDS
from emg_console.training.pictures import pictures
from emg_console.training.take import Take
from emg_core.errors import MyographError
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
        "plan": asdict(take.plan),
        "steps": take.steps,
        "recorded": take.recorded_steps(),
        **{name: getattr(take, name) for name in ("started", "notes", "simulated")},
        "positions": KINDS[take.plan.kind].uses_tracker and ("tracked" if take.tracked else "cued"),
    }


def _offered_plan(kind: str, takes: list[Take], robot: Robot, model: str) -> dict[str, Any]:
    """Return the plan that was last used, or else the kind's first one."""
    if earlier := [take.plan for take in takes if take.plan.kind == kind]:
        return asdict(earlier[-1])
    return asdict(KINDS[kind].first_plan(robot.motions, model))
