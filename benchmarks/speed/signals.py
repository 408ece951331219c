"""The same synthetic gestures for both sides. It needs only numpy, since LibEMG's venv reads it too."""

import numpy as np

CLASS_COUNT = 7


def gestures(channels: int, count: int, hold: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """Samples (count, channels) and the class of each, which changes every `hold` samples. Class 0 is rest."""
    strengths = np.random.default_rng(channels).uniform(0.3, 1.5, (CLASS_COUNT, channels))
    strengths[0] = 0.1
    classes = np.arange(count) // hold % CLASS_COUNT
    noise = np.random.default_rng(seed).normal(size=(count + 2, channels))
    return strengths[classes] * (noise[2:] + noise[1:-1] + noise[:-2]), classes
