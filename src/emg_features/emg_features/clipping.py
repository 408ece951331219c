"""Tells from a channel's training samples whether they hit the amplifier's rails."""

import numpy as np

from emg_core.arrays import Floats


def clipped_share(samples: Floats) -> float:
    """Return the share of one channel's samples that are piled up at its lowest or its highest value.

    A rail collects more samples than the level just inside it, unlike the last step of a coarse converter, and more
    than one value does by being repeated.
    """
    counts, chance = np.unique(samples, return_counts=True)[1], 2 * repeats_of(samples)
    piles = [its[0] for its in (counts, counts[::-1]) if len(its) <= 2 or its[0] > 2 * its[1] + chance]
    return min(1.0, sum(piles) / len(samples))


def repeats_of(samples: Floats) -> float:
    """Return how many times in a row a value between the extremes is usually given. Some recorders fill in rows so."""
    inner = samples[(samples > samples.min()) & (samples < samples.max())]
    return len(inner) / (1 + np.count_nonzero(np.diff(inner))) if len(inner) else 1.0
