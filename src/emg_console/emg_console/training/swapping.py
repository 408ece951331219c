"""Puts a model into the running graph: into all of its nodes, or into none."""

from pathlib import Path

from emg_console.graph_link import GraphLink
from emg_core.errors import MyographError, listing
from emg_core.model import Model, load_model
from emg_core.settings import convert
from servo_bridge.drives import split_drive

# The node and parameter of each place that holds the model. The first one knows the stream, and refuses most.
SETTINGS_BY_KIND = {
    "intent": (("intent_features", "model"), ("intent_decoder", "model")),
    "trajectory": (
        ("trajectory_features", "model"),
        ("trajectory_kalman", "model"),
        ("servo_bridge", "trajectory_model"),
    ),
    "amplitude": (("emg_amplitude", "model"),),
}


def swap_model(link: GraphLink, path: Path) -> None:
    """The robot is stopped first, since the same muscles will mean another motion."""
    model = load_model(path)
    if not (places := SETTINGS_BY_KIND.get(model.kind)):
        raise model.damaged(f"it is of the unknown kind {model.kind!r:.40}")
    if model.kind == "amplitude":
        _check_drives(link, model)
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


def drives_of(link: GraphLink, *, patient: bool = True) -> list[tuple[str, str, str]]:
    """Each joint that follows effort, with the muscles that raise and lower it."""
    texts = convert("drives", link.get("servo_bridge", "drives", patient=patient) or "", tuple[str, ...])
    return [split_drive(text) for text in texts]


def _restore(link: GraphLink, node: str, name: str, old: str) -> bool:
    try:
        if link.get(node, name) != old:
            link.set(node, name, old)
    except MyographError:
        return False
    return True


def _check_drives(link: GraphLink, model: Model) -> None:
    try:
        needed = [muscle for _, *muscles in drives_of(link, patient=False) for muscle in muscles if muscle]
    except MyographError:
        return  # no robot follows the effort
    if missing := [muscle for muscle in needed if muscle not in model.outputs]:
        raise MyographError(
            f"the robot follows the muscles {listing(missing)}, but the model has {listing(model.outputs)}; "
            "name the muscles so when you record (nothing has changed)"
        )
