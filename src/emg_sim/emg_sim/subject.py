"""Makes the EMG of a SIMULATED arm, for demos and tests. Real EMG is far harder: no accuracy claim may rest on this."""

import itertools
from collections.abc import Iterator

import numpy as np
from scipy import signal

from emg_core.arrays import Floats, Texts
from emg_core.layout import Channel, Layout
from emg_core.recording import REST, Block, Recording

RATE_HZ = 1000.0

# Each arm muscle works hardest when the hand is displaced, or moving, in its own direction.
_ARM_MUSCLES = {
    "deltoid_anterior": (0.5, 0.3, 0.8),
    "deltoid_middle": (0.0, -0.8, 0.6),
    "deltoid_posterior": (-0.3, -0.8, -0.5),
    "pectoralis": (0.2, 1.0, -0.2),
    "biceps": (-0.4, 0.4, 0.8),
    "triceps": (0.6, 0.0, -0.8),
}
# Activation of six muscles around the forearm, from the wrist flexors round to the pronator.
GESTURES = {
    REST: (0.0, 0.0, 0.0, 0.0, 0.0, 0.0),
    "hand_open": (0.0, 0.05, 0.1, 0.7, 0.3, 0.0),
    "power_grip": (0.3, 0.8, 0.1, 0.1, 0.3, 0.1),
    "wrist_flexion": (0.8, 0.15, 0.0, 0.0, 0.05, 0.15),
    "wrist_extension": (0.05, 0.0, 0.1, 0.2, 0.8, 0.0),
    "pronation": (0.15, 0.0, 0.0, 0.05, 0.1, 0.7),
    "supination": (0.0, 0.05, 0.7, 0.1, 0.1, 0.05),
}
_OPPOSITES = (("power_grip", "hand_open"), ("wrist_flexion", "wrist_extension"), ("pronation", "supination"))
_RING_ELECTRODES = 8
# The electrodes over the wrist's two opposing muscles, and the gestures that calibrate them.
OPPOSING_MUSCLES = {"flexor": ("sim_forearm1",), "extensor": ("sim_forearm6",)}
CALIBRATIONS = {"mvc_50_flexor": "wrist_flexion", "mvc_50_extensor": "wrist_extension"}

CENTRE_M = np.array([0.35, -0.2, -0.15])
_REACH_M = 0.15
_TARGETS_M = _REACH_M * np.array([(0.2, 1, 0), (0.2, -1, 0), (0.2, 0, 1), (0.2, 0, -1)])
# Seconds, the gesture meanwhile, and how far out the hand is at the end.
_REACH_PHASES = (
    (0.7, REST, 0),
    (1.1, REST, 1),
    (1.0, "power_grip", 1),
    (1.1, REST, 0),
    (1.0, "hand_open", 0),
)

_FULL_EFFORT_MV = 0.8
_NOISE_MV = 0.01
_HUM_MV = 0.01
_MAINS_HZ = 50.0
_ACTIVATION_LAG_S = 0.04

LAYOUT = Layout(
    tuple(
        Channel(f"sim_{name}", "emg", "mV")
        for name in (*_ARM_MUSCLES, *(f"forearm{i + 1}" for i in range(_RING_ELECTRODES)))
    ),
    RATE_HZ,
)


def simulate(task: str, seed: int, duration_s: float | None = None) -> Recording:
    """Return a recording of `reaches` (centre-out, with a grasp), `gestures` or a `calibration` of effort.

    It goes on for ever, or for `duration_s`. The seed sets the order, the efforts and the noise. The anatomy is fixed,
    so a model fits every seed.
    """

    def read() -> Iterator[Block]:
        cues = {"reaches": _reaches, "gestures": _gestures, "calibration": _calibration}[task]
        blocks = _record(cues(np.random.default_rng([seed, 0])), np.random.default_rng([seed, 1]))
        if duration_s is None:
            return blocks
        end = LAYOUT.samples_in(duration_s)
        return (b.cut(0, end - b.first_sample) for b in itertools.takewhile(lambda b: b.first_sample < end, blocks))

    return Recording("the simulated subject", LAYOUT, read, has_labels=True, axes=("x", "y", "z"))


Phase = tuple[str, float, Floats]  # the gesture, its effort, and the hand's offsets (n, 3) from the centre


def _reaches(random: np.random.Generator) -> Iterator[Phase]:
    while True:
        for target in random.permutation(_TARGETS_M):
            start = 0
            for duration_s, gesture, end in _REACH_PHASES:
                t = np.linspace(0, 1, LAYOUT.samples_in(duration_s), endpoint=False)
                minimum_jerk = t**3 * (10 - 15 * t + 6 * t**2)
                yield (
                    gesture,
                    random.uniform(0.7, 1.0),
                    np.outer(start + (end - start) * minimum_jerk, target),
                )
                start = end


def _gestures(random: np.random.Generator) -> Iterator[Phase]:
    while True:
        for pair in random.permutation(len(_OPPOSITES)):
            # Each gesture is followed by its opposite, so that the hand does not rest at a limit.
            for gesture in _OPPOSITES[pair]:
                yield REST, 0.0, np.zeros((LAYOUT.samples_in(0.7), 3))
                yield gesture, random.uniform(0.7, 1.0), np.zeros((LAYOUT.samples_in(1.2), 3))


def _calibration(_random: np.random.Generator) -> Iterator[Phase]:
    for label in itertools.cycle(CALIBRATIONS):
        yield REST, 0.0, np.zeros((LAYOUT.samples_in(3), 3))
        yield label, 0.5 / max(GESTURES[CALIBRATIONS[label]]), np.zeros((LAYOUT.samples_in(5), 3))


def _record(phases: Iterator[Phase], random: np.random.Generator) -> Iterator[Block]:
    electrodes, first_sample = Electrodes(random), 0
    for gesture, effort, offsets_m in phases:
        count = len(offsets_m)
        forearm = np.tile(effort * np.array(GESTURES[CALIBRATIONS.get(gesture, gesture)]), (count, 1))
        arm = arm_drive(offsets_m, np.gradient(offsets_m, 1 / RATE_HZ, axis=0))
        time_s = (first_sample + np.arange(count)) / RATE_HZ
        labels: Texts = np.full(count, gesture, object)
        yield Block(
            LAYOUT,
            electrodes.pick_up(arm, forearm, time_s),
            time_s,
            first_sample,
            labels=labels,
            positions=CENTRE_M + offsets_m,
            simulated=True,
        )
        first_sample += count


class Electrodes:
    """Makes what electrodes would pick up: band-limited noise scaled by each muscle's activation, noise and hum."""

    def __init__(self, random: np.random.Generator) -> None:
        self._random, self._pickup = random, _pickup()
        self._band = signal.butter(2, (25, 180), "bandpass", fs=RATE_HZ, output="sos")
        self._band_gain = np.linalg.norm(signal.sosfilt(self._band, signal.unit_impulse(int(RATE_HZ))))
        self._band_state = np.zeros((len(self._band), 2, len(self._pickup)))
        self._lag_state = np.zeros((1, len(self._pickup)))

    def pick_up(self, arm: Floats, forearm: Floats, time_s: Floats) -> Floats:
        """Return the next samples (n, channels) in mV, from each group's drive (n, muscles) between 0 and 1."""
        drive, decay = np.hstack([arm, 0.01 + forearm]), np.exp(-1 / (_ACTIVATION_LAG_S * RATE_HZ))
        activation, self._lag_state = signal.lfilter([1 - decay], [1, -decay], drive, axis=0, zi=self._lag_state)
        white = self._random.standard_normal(drive.shape)
        carrier, self._band_state = signal.sosfilt(self._band, white, axis=0, zi=self._band_state)
        samples = (_FULL_EFFORT_MV / self._band_gain * activation * carrier) @ self._pickup
        samples += _NOISE_MV * self._random.standard_normal(samples.shape)
        return samples + _HUM_MV * np.sin(2 * np.pi * _MAINS_HZ * time_s[:, None] + np.arange(samples.shape[1]))


def arm_drive(offsets_m: Floats, velocities: Floats) -> Floats:
    """Return the arm muscles' drive (n, muscles) from the hand's offsets and velocities, each (n, 3)."""
    # Muscles fire ahead of the motion that they cause.
    demand = (offsets_m + 0.25 * velocities) / _REACH_M
    return np.clip(0.25 + 0.22 * demand @ np.array(list(_ARM_MUSCLES.values())).T, 0.02, 1.0)


def _pickup() -> Floats:
    """Return how strongly each electrode (column) sees each muscle (row)."""
    arm, forearm = len(_ARM_MUSCLES), len(GESTURES[REST])
    turns = np.arange(forearm)[:, None] / forearm - np.arange(_RING_ELECTRODES) / _RING_ELECTRODES
    pickup = np.zeros((arm + forearm, arm + _RING_ELECTRODES))
    pickup[:arm, :arm] = np.eye(arm)
    pickup[arm:, arm:] = np.exp(3 * (np.cos(2 * np.pi * turns) - 1))
    return pickup
