"""Says which electrodes lie over which muscle."""

from collections.abc import Mapping, Sequence

import numpy as np

from emg_core.arrays import Integers
from emg_core.errors import MyographError, unknown_name
from emg_core.layout import Layout, loosely
from emg_core.model import Model
from emg_features.amplitude.settings import AmplitudeSettings

_OTHER_COLUMNS = ("trial", "time", "excluded", "reason")


def group_electrodes(layout: Layout, wanted: Mapping[str, Sequence[str]]) -> dict[str, tuple[str, ...]]:
    """Give each muscle's electrodes as the recording spells them. With none `wanted`, each channel is a muscle."""
    names = [channel.name for channel in layout.channels if channel.kind == "emg"]
    if not names:
        raise MyographError("there is no EMG channel; add a column for each electrode")
    spellings = {loosely(name): name for name in names} | {name: name for name in names}
    owners: dict[str, str] = {}
    for muscle, electrodes in (wanted or {name: [name] for name in names}).items():
        if not muscle.strip() or muscle in _OTHER_COLUMNS:
            raise MyographError(f"a muscle cannot be named {muscle!r}, since it heads a column; choose another name")
        if not electrodes:
            raise MyographError(f"the muscle {muscle} has no electrode; list its channels")
        for electrode in electrodes:
            if (name := spellings.get(electrode) or spellings.get(loosely(electrode))) is None:
                raise unknown_name(f"electrode of {muscle}", electrode, names)
            if name in owners:
                raise MyographError(f"{name} is listed under {owners[name]} and again under {muscle}; list it once")
            owners[name] = muscle
    return {muscle: tuple(name for name in owners if owners[name] == muscle) for muscle in owners.values()}


def muscle_of_channels(model: Model) -> Integers:
    """Give, for each channel of the model, the index of its muscle among the outputs."""
    muscles = AmplitudeSettings.of_model(model).muscles
    owners = {name: index for index, muscle in enumerate(model.outputs) for name in muscles.get(muscle, ())}
    if set(owners) != set(model.layout.only("emg").names) or len(set(owners.values())) != len(model.outputs):
        raise model.damaged("its muscles do not match its channels")
    if len(owners) != len(model.layout.channels):
        raise model.damaged("it has a channel that is not EMG")
    return np.array([owners[name] for name in model.layout.names])
