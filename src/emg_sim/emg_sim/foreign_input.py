"""Makes input that is not EMG, to put in the place of all channels: noise, hum, and a railing amplifier."""

from collections.abc import Callable

import numpy as np

from emg_core.arrays import Floats

# The gain of each colour of noise, from the frequency as a share of the sample rate.
NOISE_COLOURS: dict[str, Callable[[Floats], Floats]] = {
    "white": np.ones_like,
    "pink": lambda share: (share + 1e-3) ** -0.5,
    "brown": lambda share: 1 / (share + 1e-3),
    "blue": np.sqrt,
    # Like EMG at 1 kHz, and like EMG at 200 Hz.
    "band": lambda share: 1 / np.hypot(1, (0.03 / (share + 1e-9)) ** 2) / np.hypot(1, (share / 0.2) ** 2),
    "high": lambda share: 1 / np.hypot(1, (0.12 / (share + 1e-9)) ** 2),
}


def noise(random: np.random.Generator, shape: tuple[int, int], colour: str = "white", common: float = 0.0) -> Floats:
    """Give Gaussian noise (samples, channels) with an RMS of 1. The channels share the part `common` of its power."""
    count = shape[0]
    white = np.sqrt(1 - common) * random.normal(size=shape) + np.sqrt(common) * random.normal(size=(count, 1))
    gains = NOISE_COLOURS[colour](np.arange(count // 2 + 1) / count)
    gains[0] = 0
    coloured = np.fft.irfft(np.fft.rfft(white, axis=0) * gains[:, None], count, axis=0)
    return coloured / coloured.std(axis=0)


def hum(
    random: np.random.Generator, shape: tuple[int, int], cycles: float, harmonics: float = 0.0, phase_rad: float = 0.0
) -> Floats:
    """Give mains hum (samples, channels) with an RMS of 1, and `cycles` in each sample.

    The next four harmonics have `harmonics` times the amplitude of the one before, and alias where the rate is low.
    Each channel's phase is drawn from a range of `phase_rad`.
    """
    count, channels = shape
    phases = 2 * np.pi * (cycles * np.arange(count)[:, None] + random.random()) + phase_rad * random.random(channels)
    wave = sum(harmonics ** (order - 1) * np.sin(order * phases) for order in range(1, 6))
    return wave / np.std(wave, axis=0)


def railing(random: np.random.Generator, shape: tuple[int, int], colour: str = "white") -> Floats:
    """Give samples (samples, channels) of an overdriven amplifier, nearly all of them on its rails at −1 and 1."""
    return np.clip(20 * noise(random, shape, colour), -1, 1)
