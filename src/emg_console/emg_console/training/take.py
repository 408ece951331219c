"""Stores one run through a plan as a folder, with take.json and a table for each finished repetition."""

import json
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from emg_console.training.kinds import parse_plan
from emg_console.training.plan import Plan
from emg_console.training.protocol import Repetition
from emg_core.atomic import replacing
from emg_core.errors import MyographError
from emg_core.layout import Channel, Layout
from emg_io import write_recording

FORMAT, FORMAT_VERSION = "myograph-take", 2
DOCUMENT = "take.json"
_MOST_NOTES = 20_000


@dataclass(frozen=True)
class Take:
    """Describes a take as its take.json does."""

    folder: Path
    plan: Plan
    steps: tuple[str, ...]  # the class of each repetition
    layout: Layout
    started: str  # ISO 8601
    notes: str = ""
    simulated: bool = False
    tracked: bool = False  # its positions are a tracker's, not the cued ones

    def __post_init__(self) -> None:
        if len(self.notes) > _MOST_NOTES:
            raise MyographError(f"the notes have {len(self.notes)} letters; keep them to {_MOST_NOTES}")

    def file(self, step: int) -> Path:
        """Return the path of a repetition's table. Steps count from 0."""
        return self.folder / f"repetition_{step + 1:03}.csv"

    def recorded_steps(self) -> list[int]:
        """Return the steps whose tables exist."""
        present = set(self.folder.glob("*.csv"))
        return [step for step in range(len(self.steps)) if self.file(step) in present]

    def store(self, repetition: Repetition) -> None:
        """Write a repetition's table."""
        write_recording(repetition.recording, self.file(repetition.step))

    def save(self) -> None:
        """Write take.json."""
        fields = {name: value for name, value in asdict(self).items() if name != "folder"}
        write_document(self.folder / DOCUMENT, {"format": FORMAT, "format_version": FORMAT_VERSION, **fields})

    def with_notes(self, notes: str) -> "Take":
        """Save other notes, and return the take with them."""
        (noted := replace(self, notes=notes)).save()
        return noted


def write_document(path: Path, document: dict[str, Any]) -> None:
    """Write a JSON file atomically."""
    with replacing(path) as draft:
        # Half of a surrogate pair, which a browser can send, becomes its JSON escape.
        draft.write_text(json.dumps(document, indent=1, ensure_ascii=False) + "\n", "utf-8", "backslashreplace")


def load_take(folder: Path) -> Take:
    """Read the take in this folder, or raise MyographError with what is wrong with it."""
    path = folder / DOCUMENT
    try:
        document = json.loads(path.read_bytes())
        if document["format"] != FORMAT:
            raise ValueError("it names another format")
        if document["format_version"] > FORMAT_VERSION:
            raise MyographError(f"it has format version {document['format_version']}; upgrade Myograph")
        layout = document["layout"]
        channels = tuple(Channel(str(its["name"]), its["kind"], str(its["unit"])) for its in layout["channels"])
        return Take(
            folder,
            parse_plan(document["plan"]),
            tuple(map(str, document["steps"])),
            Layout(channels, float(layout["rate_hz"])),
            str(document["started"]),
            str(document.get("notes") or ""),
            bool(document["simulated"]),
            bool(document["tracked"]),
        )
    except MyographError as error:
        raise MyographError(f"{path}: {error}") from None
    except (OSError, ValueError, KeyError, TypeError, RecursionError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise MyographError(f"{path} is missing or damaged ({cause}); mend it, or move its folder away") from None
