"""Words what the wearer is told about faulty electrodes."""

from collections.abc import Sequence

from emg_core.errors import listing
from emg_core.hold import ELECTRODES, Hold


def named_faults(names: Sequence[str], faults: Sequence[str]) -> list[str]:
    """List the channels that have a fault, each as `name (fault)`."""
    return [f"{name} ({fault})" for name, fault in zip(names, faults, strict=True) if fault]


def electrode_hold(excluded: Sequence[str]) -> Hold:
    """Return the hold for a window in which too few electrodes are trusted."""
    return Hold(ELECTRODES, refit_advice(excluded))


def refit_advice(excluded: Sequence[str]) -> str:
    """Say which electrodes to refit, or to keep still if none is left out."""
    if excluded:
        return f"too few electrodes are trusted; refit {listing(excluded)}"
    return "the electrodes were disturbed a moment ago; keep still"
