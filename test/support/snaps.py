"""Made-up brief gestures, for teaching and testing a wake gesture."""

from dataclasses import replace

import numpy as np

from support.gestures import gestures
from support.recordings import recording_of

# Each part is one of the held gestures, its delay and its width in seconds.
SNAP = ((1, -0.06, 0.08), (3, 0.04, 0.06))
DOUBLE_GRIP = ((1, -0.25, 0.07), (1, 0.25, 0.07))


def snaps(count=10, *, parts=SNAP, label="wake", labelled_s=0.3, peak_s=1.0, seed=100, length=2500, turn=0.0):
    """Return one trial of rest for each repetition, with the gesture at about `peak_s` and the label around that."""
    random, times_s = np.random.default_rng(seed), np.arange(length) / 1000
    carriers = [gestures([part[0]] * count, seed=seed + n, length=length, turn=turn) for n, part in enumerate(parts, 1)]
    blocks = []
    for rest, *its in zip(gestures([0] * count, seed=seed, length=length, turn=turn), *carriers, strict=True):
        since_s, pace = times_s - peak_s - random.uniform(-0.1, 0.1), random.uniform(0.85, 1.15)
        samples = rest.samples.copy()
        for (_, delay_s, width_s), carrier in zip(parts, its, strict=True):
            samples += carrier.samples * np.exp(-(((pace * since_s - delay_s) / width_s) ** 2) / 2)[:, None]
        labels = np.where(np.abs(since_s) <= labelled_s / 2, label, "").astype(object)
        blocks.append(replace(rest, samples=samples, labels=labels))
    return recording_of(*blocks)


def end_to_end(*recordings):
    """Return all trials of the recordings as one unbroken trial."""
    blocks = [block for recording in recordings for block in recording]
    samples, labels = (np.concatenate([getattr(block, field) for block in blocks]) for field in ("samples", "labels"))
    return recording_of(replace(blocks[0], samples=samples, labels=labels, time_s=np.arange(len(samples)) / 1000))
