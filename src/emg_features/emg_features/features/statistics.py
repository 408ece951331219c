"""Plain statistics, which suit slow mechanical channels."""

from emg_core.arrays import Floats


def mean(windows: Floats) -> Floats:
    return windows.mean(axis=-1)


def deviation(windows: Floats) -> Floats:
    return windows.std(axis=-1)


def minimum(windows: Floats) -> Floats:
    return windows.min(axis=-1)


def maximum(windows: Floats) -> Floats:
    return windows.max(axis=-1)
