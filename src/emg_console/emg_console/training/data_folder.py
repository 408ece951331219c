"""Manages the one folder that the console writes in. No name that a user types ever becomes a path as it stands."""

import re
import shutil
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from emg_console.training.kinds import KINDS
from emg_console.training.plan import Plan, check_spellings
from emg_console.training.take import Take, load_take
from emg_core.errors import MyographError
from emg_core.layout import Layout, match_channels

UNDECIDED, REPLACED = "undecided", "replaced"
DECISIONS = ("keep", "append", "discard")


class DataFolder:
    """Keeps takes in `undecided` until they are kept, and then in the folder of their kind, which training reads."""

    def __init__(self, root: Path | str) -> None:
        self.root = Path(root).expanduser().absolute()

    def new_path(self, place: str, stem: str, ending: str) -> Path:
        """Return the path of a numbered file that does not exist yet, such as models/intent_002.model."""
        folder = self.made(place)
        return folder / f"{stem}_{_next_number(list(folder.glob(f'{stem}_*{ending}'))):03}{ending}"

    def made(self, place: str) -> Path:
        """Return the sub-folder of this name, which is made if it is missing."""
        try:
            (self.root / place).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise MyographError(f"cannot write in {self.root}: {error.strerror}; choose another data folder") from None
        return self.root / place

    def begin(self, plan: Plan, layout: Layout, notes: str, *, simulated: bool, tracked: bool) -> Take:
        """Make the folder of a new, undecided take."""
        started = datetime.now().astimezone().isoformat(timespec="seconds")
        name = f"take_{_next_number(self._take_folders(*KINDS, UNDECIDED, REPLACED)):03}"
        steps = KINDS[plan.kind].steps(plan)
        take = Take(self.made(UNDECIDED) / name, plan, steps, layout, started, notes, simulated, tracked)
        take.folder.mkdir()
        try:
            take.save()
        except MyographError:
            take.folder.rmdir()
            raise
        return take

    def takes(self, place: str) -> list[Take]:
        """Return the takes in this sub-folder, oldest first."""
        return [load_take(folder) for folder in self._take_folders(place)]

    def survey(self) -> tuple[list[Take], list[str]]:
        """Return the kept and undecided takes that can be read, and what is wrong with the others."""
        takes, problems = [], []
        for folder in self._take_folders(*KINDS, UNDECIDED):
            try:
                takes.append(load_take(folder))
            except MyographError as error:
                problems.append(str(error))
        return takes, problems

    def find(self, name: str) -> Take:
        """Return the kept or undecided take whose folder has this name."""
        for folder in self._take_folders(*KINDS, UNDECIDED):
            if folder.name == name:
                return load_take(folder)
        raise MyographError(f"there is no take {name!r:.40} in {self.root}")

    def decide(self, take: Take, decision: str) -> Take | None:
        """Carry out one of the `DECISIONS`, and return the take in its new place, or None if it was discarded.

        `keep` makes it the only training data of its kind, and `append` adds it. One without classes is always added.
        """
        kind = take.plan.kind
        if decision == "discard":
            shutil.rmtree(take.folder)
            return None
        if take.folder.parent.name != UNDECIDED:
            raise MyographError(f"{take.folder.name} is already among the training data")
        if not take.recorded_steps():
            raise MyographError(f"{take.folder.name} has no repetition; discard it")
        if decision == "append" or take.plan.is_addition:
            self.check_fits(take)
        else:
            for earlier in self._take_folders(kind):
                earlier.rename(self.made(REPLACED) / earlier.name)
        return replace(take, folder=take.folder.rename(self.made(kind) / take.folder.name))

    def check_fits(self, take: Take) -> None:
        """Refuse a take that could not be trained on together with the kept ones."""
        for earlier in self.takes(take.plan.kind):
            try:
                match_channels(earlier.layout, take.layout)
                match_channels(take.layout, earlier.layout)
                check_spellings([*earlier.plan.classes, *take.plan.classes])
                differs = "source of positions" if earlier.tracked != take.tracked else ""
                differs = "muscles" if earlier.plan.muscles != take.plan.muscles else differs
                differs = "subject, as one is simulated" if earlier.simulated != take.simulated else differs
            except MyographError:
                differs = "channels, rate or spelling of a class"
            if differs:
                cure = "record the gestures anew" if take.plan.is_addition else "keep it in place of the earlier data"
                raise MyographError(
                    f"{take.folder.name} cannot join {earlier.folder.name}: they differ in their {differs}; {cure}"
                )

    def models(self) -> list[Path]:
        """Return the model files, newest first."""
        files = [path for path in (self.root / "models").glob("*.model") if path.is_file()]
        return sorted(files, key=lambda path: (path.stat().st_mtime_ns, path.name), reverse=True)

    def _take_folders(self, *places: str) -> list[Path]:
        folders = [path for place in places for path in (self.root / place).glob("take_*") if path.is_dir()]
        return sorted(folders, key=lambda path: (_next_number([path]), path.name))


def _next_number(paths: list[Path]) -> int:
    return 1 + max((int(found[1]) for path in paths if (found := re.search(r"_(\d+)$", path.stem))), default=0)
