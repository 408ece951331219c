"""Warns when a model is trained without a class for rest."""

import warnings
from collections.abc import Sequence

import numpy as np

from emg_core.arrays import Floats, Integers
from emg_core.errors import MyographWarning
from emg_core.recording import is_ignore, is_rest, is_wake


def warn_if_no_rest(names: Sequence[str], levels: Floats, classes: Integers) -> None:
    """Name the quietest class, which may be rest under another name.

    `levels` is (windows, electrodes), and `classes` is each window's index into `names`.
    """
    motions = [k for k, name in enumerate(names) if not (is_ignore(name) or is_wake(name)) and (classes == k).any()]
    if any(map(is_rest, names)) or not motions:
        return
    # Each electrode counts by its own usual level, and the median lets a class hold some movement too.
    efforts = (levels / np.maximum(levels.mean(axis=0), 1e-30)).mean(axis=1)
    quietest = names[min(motions, key=lambda k: float(np.median(efforts[classes == k])))]
    message = (
        f"no class is rest, so a relaxed arm may move the robot; the quietest is {quietest!r}: "
        f"if that is rest, give --labels '{quietest}=rest', or else record some rest"
    )
    warnings.warn(message, MyographWarning, stacklevel=1)
