"""Reads what a recorder says about its tables in a JSON file beside them."""

import json
import warnings
from pathlib import Path
from typing import Any

from emg_core.errors import MyographWarning

_MOST_BYTES = 4 << 20


def class_names_in(folder: Path) -> dict[str, str]:
    """Return the names of the classes by their numbers, from either of the files that LibEMG's recorder saves."""
    by_number = _document(folder / "collection_details.json").get("class_map")
    if not isinstance(by_number, dict):
        entries = [entry for entry in _document(folder / "metadata.json").values() if isinstance(entry, dict)]
        by_number = {str(entry.get("class_idx")): entry.get("class_name") for entry in entries}
    return {number: name for number, name in by_number.items() if isinstance(name, str) and name.isprintable()}


def is_from_take(table: Path) -> bool:
    """Tell whether a table is a repetition that the console recorded."""
    return table.name.startswith("repetition_") and table.with_name("take.json").is_file()


def is_from_simulated_take(table: Path) -> bool:
    """Tell whether a table is a repetition of a console's take that says that its EMG is simulated."""
    return is_from_take(table) and _document(table.with_name("take.json")).get("simulated") is True


def _document(path: Path) -> dict[str, Any]:
    if not path.is_file():
        return {}
    try:
        if path.stat().st_size > _MOST_BYTES:
            raise ValueError(f"it is over {_MOST_BYTES >> 20} MiB")
        document = json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError) as error:
        warnings.warn(f"{path} cannot be read ({error}), and was left out", MyographWarning, stacklevel=1)
        return {}
    return document if isinstance(document, dict) else {}
