"""Made-up gestures on a ring of electrodes: quick, and with the cross-talk of real ones."""

from dataclasses import replace

import numpy as np
from scipy import signal

from support.recordings import block_of, recording_of

GESTURES = ("rest", "grip", "open", "turn")
ELECTRODES = 8
_MUSCLES = 16
# Unevenly spaced and of unequal reach, so that no gesture is another one turned.
_CENTRES, _SHARPNESS, _STRENGTHS = (0, 0.0, 0.3, 0.55), (0, 3.0, 0.7, 1.5), (0, 12, 6, 20)


def gestures(order=(0, 1, 2, 3) * 2, *, names=GESTURES, seed=0, length=1500, gain=1.0, effort=1.0, turn=0.0):
    """One trial for each index in `order`. `turn` is in electrodes, towards later columns."""
    random, places = np.random.default_rng(seed), np.arange(_MUSCLES) / _MUSCLES
    pickup = np.exp(4 * (np.cos(2 * np.pi * (places[:, None] - (np.arange(ELECTRODES) - turn) / ELECTRODES)) - 1))
    band = signal.butter(2, (30, 200), "bandpass", fs=1000, output="sos")
    blocks = []
    for trial, index in enumerate(order):
        shape = np.exp(_SHARPNESS[index] * (np.cos(2 * np.pi * (places - _CENTRES[index])) - 1))
        drive = 0.5 + effort * random.uniform(0.8, 1.2) * _STRENGTHS[index] * shape
        muscles = drive * signal.sosfilt(band, random.normal(size=(length, _MUSCLES)), axis=0)
        samples = gain * (muscles @ pickup + 0.2 * random.normal(size=(length, ELECTRODES)))
        labels = np.full(length, names[index], object)
        blocks.append(
            block_of(samples, segment=trial, trial=str(trial + 1), first_sample=trial * length, labels=labels)
        )
    return recording_of(*blocks)


def changed(recording, change):
    """The recording after `change(samples, trial)` has edited a copy of each trial's samples."""
    blocks = [replace(block, samples=block.samples.copy()) for block in recording]
    for trial, block in enumerate(blocks):
        change(block.samples, trial)
    return recording_of(*blocks)


def config_file(folder, features="", decoder=""):
    path = folder / "config.yaml"
    path.write_text(f"format_version: 1\nfeatures: {{{features}}}\ndecoder: {{{decoder}}}\n")
    return path
