"""The standard model of EMG: Gaussian noise of a fixed spectrum, scaled by effort, plus white noise. In MVC units."""

import numpy as np
from scipy import signal

from emg_features.amplitude.stream import EffortStream
from support.recordings import block_of, recording_of

RATE_HZ = 2000.0
# Each spoils one second of one channel.
_TIME_S = np.arange(2000) / RATE_HZ
FAULTS = {
    "non_finite": lambda samples: np.nan * samples,
    "flat": lambda samples: 0 * samples + 0.1,
    "saturation": lambda samples: np.clip(4 * samples, -1, 1),
    "hum": lambda samples: samples + 2 * np.sin(2 * np.pi * 50 * _TIME_S),
    "noise": lambda samples: samples + 0.5 * np.random.default_rng(0).standard_normal(2000),
    "artefact": lambda samples: samples + 3 * np.sin(2 * np.pi * 6 * _TIME_S),
}


def contractions(levels, each_s=5.0, channels=1, noise=0.01, seed=0, rate_hz=RATE_HZ, order=2, **fields):
    """One block that holds each level in turn, with its label."""
    random, count = np.random.default_rng(seed), round(each_s * rate_hz)
    band = signal.butter(order, (25, min(130, 0.45 * rate_hz)), "bandpass", fs=rate_hz, output="sos")
    gain = np.linalg.norm(signal.sosfilt(band, signal.unit_impulse(round(rate_hz))))
    carrier = signal.sosfilt(band, random.standard_normal((count * len(levels), channels)), axis=0) / gain
    samples = np.repeat(levels, count)[:, None] * carrier + noise * random.standard_normal(carrier.shape)
    labels = np.repeat(np.array([f"mvc_{100 * level:g}" if level else "rest" for level in levels], object), count)
    return block_of(samples, rate_hz, labels=labels, **fields)


def calibration(each_s=10.0, **options):
    return recording_of(contractions([0, 0.5], each_s, **{"seed": 100} | options))


def efforts_of(model, *blocks):
    stream = EffortStream(model)
    return [effort for block in blocks for effort in stream.push(block)]


def readings(model, *blocks):
    """(estimates, muscles)"""
    return np.array([effort.fractions for effort in efforts_of(model, *blocks)])


def quality(values):
    return values.mean() / values.std()
