"""The synthetic gestures as recordings, and models of them."""

import json
import tempfile
from pathlib import Path

import numpy as np
from signals import CLASS_COUNT, gestures

from emg_core.layout import Channel, Layout
from emg_core.model import Model
from emg_core.recording import Block, Recording
from myograph.api import train

NAMES = np.array(["rest", *(f"gesture_{index}" for index in range(1, CLASS_COUNT))], object)


def recording(channels: int, rate_hz: float, count: int, hold: int, seed: int) -> Recording:
    """Each gesture also has its place, which the hand glides to."""
    samples, classes = gestures(channels, count, hold, seed)
    places = np.random.default_rng(0).uniform(-0.2, 0.2, (CLASS_COUNT, 3))[classes[::hold]]
    rows = np.arange(count)
    positions = np.column_stack([np.interp(rows, rows[::hold] + hold / 2, axis) for axis in places.T])
    layout = Layout(tuple(Channel(f"emg{index + 1}") for index in range(channels)), rate_hz)
    block = Block(layout, samples, rows / rate_hz, labels=NAMES[classes], positions=positions, simulated=True)
    return Recording("synthetic gestures", layout, lambda: [block], True, ("x", "y", "z"))


def trained(subject: Recording, preset: str | None, features: dict | None = None, decoder: dict | None = None) -> Model:
    with tempfile.TemporaryDirectory() as folder:
        config = Path(folder, "config.yaml")
        config.write_text(json.dumps({"format_version": 1, "features": features or {}, "decoder": decoder or {}}))
        return train("intent", [subject], preset=preset, config=config)
