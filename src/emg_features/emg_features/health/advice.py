"""What the wearer is told when trust is too low to move."""

from collections.abc import Sequence

from emg_core.errors import listing


def refit_advice(excluded: Sequence[str]) -> str:
    if excluded:
        return f"too few electrodes are trusted; refit {listing(excluded)}"
    return "the electrodes were disturbed a moment ago; keep still"
