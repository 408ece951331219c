"""Makes up the SIMULATED subject's activities that are no held gesture: everyday movement, and a snap.

Each yields stretches of the forearm muscles' drive, as arrays (n, muscles) from 0 to 1, for ever.
"""

from collections.abc import Iterator

import numpy as np

from emg_core.arrays import Floats
from emg_core.recording import REST
from emg_sim.subject import GESTURES, LAYOUT, RATE_HZ

_MUSCLES = len(GESTURES[REST])
# The range of each chore's strength and of its rhythm in Hz, and how much of the strength follows that rhythm.
_CHORES = {
    "typing": ((0.1, 0.3), (4.0, 7.0), 0.8),
    "swinging the arm": ((0.1, 0.3), (0.8, 1.1), 0.6),
    "carrying": ((0.25, 0.55), (0.2, 0.5), 0.2),
    "wiping": ((0.2, 0.5), (1.5, 2.5), 0.7),
    "pausing": ((0.0, 0.04), (0.2, 0.5), 0.5),
}
_CHORE_S = (0.6, 2.0)
# The finger presses on the thumb, slips, and is thrown against the palm. Each part has its seconds and its drive.
_SNAP = (
    (0.11, (0.1, 0.8, 0.1, 0.8, 0.1, 0.5)),
    (0.07, GESTURES[REST]),
    (0.09, (1.0, 0.3, 1.0, 0.2, 1.0, 0.2)),
)
_REACTION_S = (0.35, 0.7)


def everyday_movement(random: np.random.Generator) -> Iterator[Floats]:
    """Yield one short chore after another. Unlike a gesture, each tenses muscles on all sides of the forearm."""
    chores = list(_CHORES.values())
    while True:
        for index in random.permutation(len(chores)):
            strengths, rhythms_hz, depth = chores[index]
            time_s = np.arange(LAYOUT.samples_in(random.uniform(*_CHORE_S)))[:, None] / RATE_HZ
            turns = random.uniform(*rhythms_hz) * time_s + random.uniform(size=_MUSCLES)
            pattern = random.uniform(*strengths) * random.uniform(0.25, 1.0, _MUSCLES)
            yield pattern * (1 - depth * np.sin(np.pi * turns) ** 2)


def snap(random: np.random.Generator) -> Iterator[Floats]:
    """Yield a reaction time, one snap of the fingers in two bursts, and then rest."""
    yield np.zeros((LAYOUT.samples_in(random.uniform(*_REACTION_S)), _MUSCLES))
    strength, pace = random.uniform(0.8, 1.0), random.uniform(0.9, 1.1)
    for duration_s, drive in _SNAP:
        yield np.tile(strength * np.array(drive), (LAYOUT.samples_in(pace * duration_s), 1))
    while True:
        yield np.zeros((LAYOUT.samples_in(1.0), _MUSCLES))


class Activity:
    """Hands out an activity's drive in blocks of any length."""

    def __init__(self, stretches: Iterator[Floats]) -> None:
        self._stretches = stretches
        self._left: Floats = np.zeros((0, _MUSCLES))

    def next(self, count: int) -> Floats:
        """Return the drive (count, muscles) for the next samples."""
        while len(self._left) < count:
            self._left = np.vstack([self._left, next(self._stretches)])
        drive, self._left = self._left[:count], self._left[count:]
        return drive
