"""What the page lists of the data folder, and the plans that it offers."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, replace
from typing import Any

from emg_console.training.data_folder import UNDECIDED, DataFolder
from emg_console.training.pictures import pictures
from emg_console.training.plan import DIRECTIONS, make_plan
from emg_console.training.take import Take
from emg_core.errors import MyographError
from emg_core.model import load_model
from emg_core.share import share_folder
from emg_core.yaml_file import read_config
from servo_bridge.robot import Robot

_MOST_MODELS = 20


def describe_library(folder: DataFolder, robot: Robot, running: Mapping[str, str]) -> dict[str, Any]:
    """`running` gives the model file of each kind that the console trains."""
    takes, problems = folder.survey()
    takes = [take for take in takes if take.plan.kind in running]
    return {
        "folder": str(folder.root),
        "takes": [_take(folder, take) for take in takes],
        "problems": problems,
        "plans": {kind: _offered_plan(kind, takes, robot, model) for kind, model in running.items()},
        "choices": {"intent": ["rest", *robot.motions], "trajectory": list(DIRECTIONS)},
        "pictures": [[name, str(path.stat().st_mtime_ns)] for name, path in pictures(folder).items()],
        "models": [path.name for path in folder.models()[:_MOST_MODELS]],
    }


def presets() -> dict[str, list[str]]:
    """By kind."""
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
        **{name: getattr(take, name) for name in ("started", "notes", "simulated", "tracked")},
    }


def _offered_plan(kind: str, takes: list[Take], robot: Robot, model: str) -> dict[str, Any]:
    """The last one used. A first calibration groups the electrodes as the running model does."""
    if earlier := [take.plan for take in takes if take.plan.kind == kind]:
        return asdict(earlier[-1])
    plan = make_plan(kind, {}, robot.motions)
    if kind == "amplitude" and model:
        with suppress(MyographError):
            muscles = load_model(model, kind).decoder.get("muscles", {})
            if any(list(electrodes) != [muscle] for muscle, electrodes in muscles.items()):
                plan = replace(plan, muscles=muscles)
    return asdict(plan)
