"""Puts a model into the running graph: into all of its nodes, or into none."""

from pathlib import Path

from emg_console.graph_link import GraphLink
from emg_console.training.kinds import KINDS, Drives, TakeKind
from emg_core.errors import MyographError, listing
from emg_core.model import Model, load_model
from emg_core.settings import convert
from servo_bridge.drives import split_drive


def swap_model(link: GraphLink, path: Path) -> None:
    """Stop the robot, since the same muscles will mean another motion, and then set the model on its nodes."""
    model = load_model(path)
    kind = kind_of(model)
    kind.check_model(model, drives_of(link))
    places = kind.places
    previous = [link.get(node, name) for node, name in places]
    link.hold()
    for index, (node, name) in enumerate(places):
        try:
            link.set(node, name, str(path))
        except MyographError as error:
            # The one that failed is included: its silence may only have been slowness.
            stuck = [
                place[0]
                for place, old in zip(places[: index + 1], previous, strict=False)
                if not _restore(link, *place, old)
            ]
            outcome = f"{listing(stuck)} could not go back, so the robot holds" if stuck else "nothing has changed"
            raise MyographError(f"{error} ({outcome})") from None


def kind_of(model: Model) -> TakeKind:
    """Return the model's kind, or raise MyographError if the console knows no such kind."""
    if model.kind not in KINDS:
        raise model.damaged(f"it is of the unknown kind {model.kind!r:.40}")
    return KINDS[model.kind]


def drives_of(link: GraphLink) -> Drives | None:
    """Return each joint that follows effort, with the muscles that raise and lower it. Without a bridge it is None."""
    try:
        texts = convert("drives", link.get("servo_bridge", "drives", patient=False) or "", tuple[str, ...])
        return [split_drive(text) for text in texts]
    except MyographError:
        return None


def _restore(link: GraphLink, node: str, name: str, old: str) -> bool:
    try:
        if link.get(node, name) != old:
            link.set(node, name, old)
    except MyographError:
        return False
    return True
