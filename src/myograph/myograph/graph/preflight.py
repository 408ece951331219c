"""Checks a graph's files against each other, so that a mistake is one line before any node starts."""

from collections.abc import Sequence
from contextlib import suppress

from emg_acquisition.live.wiring import Wiring, load_wiring
from emg_acquisition.parameters import ACQUISITION, ANALOG_OUTPUT, RECORDER, AcquisitionSettings, check_bag_folder
from emg_core.errors import unknown_name
from emg_core.layout import Channel, Layout, match_channels
from emg_core.model import Model, load_model
from emg_core.ros.process import NodeStart
from emg_core.settings import S, convert, parse_settings
from emg_features.parameters import AMPLITUDE
from emg_io import open_recording
from intent_decoder.labelling.labeller import Labeller
from intent_decoder.parameters import LABELLER, LabellerSettings
from myograph.kinds import KIND_NAMES, kind_named
from servo_bridge.drives import split_drive
from servo_bridge.parameters import SERVO_BRIDGE

MODEL_KINDS = {node: name for name in KIND_NAMES for node in kind_named(name).nodes}


def check_files(nodes: Sequence[NodeStart]) -> None:
    """Refuse models, recordings, wirings and folders that do not fit each other."""
    by_node = {n.kind: load_model(path, MODEL_KINDS[n.kind]) for n in nodes if (path := n.parameters.get("model"))}
    models, muscles = list(by_node.values()), by_node[AMPLITUDE].outputs if AMPLITUDE in by_node else ()
    source = None
    for node in nodes:
        if muscles:
            _check_muscles(node, muscles)
        if node.kind is RECORDER:
            check_bag_folder(node.parameters["folder"])
        if node.kind is ACQUISITION:
            source = _check_source(_settings(node, AcquisitionSettings), models)
        if node.kind is LABELLER and source:
            Labeller(source[0], _settings(node, LabellerSettings), source[1])


def _settings(node: NodeStart, kind: type[S]) -> S:
    values = {name: value for name, value in node.parameters.items() if name != "use_sim_time"}
    return parse_settings(kind, values, node.kind.name)


def _check_muscles(node: NodeStart, muscles: Sequence[str]) -> None:
    if node.kind in (SERVO_BRIDGE, ANALOG_OUTPUT):
        name = "drives" if node.kind is SERVO_BRIDGE else "pins"
        for text in convert(name, node.parameters.get(name, ()), tuple[str, ...]):
            for muscle in split_drive(text)[1:] if name == "drives" else [text.partition("=")[2].strip()]:
                if muscle and muscle not in muscles:
                    raise unknown_name(f"muscle in {name}", muscle, muscles)


def _check_source(settings: AcquisitionSettings, models: Sequence[Model]) -> tuple[Layout, str] | None:
    """An amplifier tells its rate and units only once it is open. The feature nodes refuse those."""
    if source := _known_layout(settings):
        for model in models:
            match_channels(model.layout, *source, model_name=model.name)
    elif settings.wiring and settings.source != "file":
        wiring = load_wiring(settings.wiring)
        for model in models:
            match_channels(model.layout, _wired_layout(wiring, model.layout), settings.wiring, model.name)
    return source


def _wired_layout(wiring: Wiring, wanted: Layout) -> Layout:
    """What the wiring gives if the device has all that the file leaves open as the model wants it."""
    kinds = {channel.name.casefold(): channel.kind for channel in wanted.channels}
    channels = (
        wired.channel(name, Channel(wired.input, kinds.get(name.casefold(), "emg")))
        for name, wired in wiring.channels.items()
    )
    return Layout(tuple(channels), wanted.rate_hz)


def _known_layout(settings: AcquisitionSettings) -> tuple[Layout, str] | None:
    """The layout and name of the simulator or the recording."""
    # `ros2 launch` runs on the system's Python, which may lack a library that the nodes' venv has.
    with suppress(ModuleNotFoundError):
        if settings.source == "simulator":
            from emg_sim.simulations import simulation

            subject = simulation(settings.task, settings.seed)
            return subject.layout, subject.name
        if settings.source == "file":
            return open_recording(settings.recording, settings).layout, settings.recording
    return None
