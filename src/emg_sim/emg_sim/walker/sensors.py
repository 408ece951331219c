"""Makes what the walker's electrodes, load cell, gyroscope and laser record, with their noise."""

import itertools
from collections import deque
from collections.abc import Iterator

import numpy as np
from scipy import signal

from emg_core.layout import Channel, Layout
from emg_core.recording import Block, Recording
from emg_sim.walker.course import CHAIR, LAP, Body, Course, beam_range_m, pieces
from emg_sim.walker.motion import MUSCLES, motion_of

LAYOUT = Layout(
    (
        *(Channel(f"sim_{muscle}", "emg", "mV") for muscle in MUSCLES),
        *(Channel(f"force_{axis}", "force", "N") for axis in "xyz"),
        *(Channel(f"force_moment_{axis}", "force", "N.m") for axis in "xyz"),
        Channel("gyro_shank", "gyro", "rad/s"),
        Channel("aux_laser_range", "aux", "m"),
        Channel("aux_trunk_angle", "aux", "rad"),
    ),
    1000.0,
)

_FULL_EFFORT_MV = 0.6
# Standard deviations of each sample, in the order of the layout.
_NOISE = np.array([0.01] * len(MUSCLES) + [4.0] * 3 + [0.3] * 3 + [0.02, 0.015, np.radians(1)])
# And of what changes from stride to stride: efforts, forces, and the error of the angle's sensor.
_EFFORT_SPREAD = 0.12
_FORCE_SPREAD = 0.03
_ANGLE_ERROR = np.radians(0.5)
_TRUNK_SWAY = np.radians(1.5)
_PIECES_IN_SIGHT = 4


def simulate_walker(
    task: str, seed: int, duration_s: float | None = None, body: Body | None = None, course: Course | None = None
) -> Recording:
    """Return a recording of laps of a course with stairs (`walk`), or of sitting down and up (`chair`).

    It goes on for ever, or for `duration_s`.
    """

    def read() -> Iterator[Block]:
        blocks = _record(course or (CHAIR if task == "chair" else LAP), body or Body(), seed)
        if duration_s is None:
            return blocks
        end = LAYOUT.samples_in(duration_s)
        return (b.cut(0, end - b.first_sample) for b in itertools.takewhile(lambda b: b.first_sample < end, blocks))

    return Recording("the simulated walker", LAYOUT, read, has_labels=True)


def _record(course: Course, body: Body, seed: int) -> Iterator[Block]:
    random = np.random.default_rng([seed, 1])
    band = signal.butter(2, (25, 180), "bandpass", fs=LAYOUT.rate_hz, output="sos")
    band_gain = np.linalg.norm(signal.sosfilt(band, signal.unit_impulse(int(LAYOUT.rate_hz))))
    band_state = np.zeros((len(band), 2, len(MUSCLES)))
    coming = pieces(course, body, np.random.default_rng([seed, 0]))
    in_sight = deque(itertools.islice(coming, _PIECES_IN_SIGHT), _PIECES_IN_SIGHT)
    first_sample = 0
    while True:
        count = LAYOUT.samples_in(in_sight[0].duration_s)
        motion = motion_of(in_sight[0], body, count)
        time_s = (first_sample + np.arange(count)) / LAYOUT.rate_hz
        carrier, band_state = signal.sosfilt(band, random.standard_normal((count, len(MUSCLES))), axis=0, zi=band_state)
        efforts = motion.activations * random.normal(1, _EFFORT_SPREAD, len(MUSCLES))
        angles = np.radians(body.beam_deg) + _TRUNK_SWAY * np.sin(2 * np.pi * time_s / body.stride_s)
        samples = np.column_stack(
            [
                _FULL_EFFORT_MV / band_gain * efforts * carrier,
                body.weight_n * motion.wrench * random.normal(1, _FORCE_SPREAD, 6),
                motion.shank_rate * random.normal(1, _FORCE_SPREAD),
                beam_range_m(motion.waist_m, angles, in_sight),
                angles + random.normal(0, _ANGLE_ERROR),
            ]
        )
        samples += _NOISE * random.standard_normal(samples.shape)
        yield Block(LAYOUT, samples, time_s, first_sample, labels=motion.labels, simulated=True)
        first_sample += count
        in_sight.append(next(coming))
