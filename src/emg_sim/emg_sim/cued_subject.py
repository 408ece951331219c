"""Lets the SIMULATED subject do what cues ask of it, in place of its own routine."""

import re
import zlib
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import signal

from emg_core.arrays import Floats
from emg_core.recording import REST, Block, is_ignore, is_rest, is_wake
from emg_sim.activities import Activity, everyday_movement, snap
from emg_sim.subject import CALIBRATIONS, CENTRE_M, GESTURES, RATE_HZ, Electrodes, arm_drive

_LAPSE_S = 0.5
_FURTHEST_M = 1.0
# Cues come in steps, which the hand follows through two lags of this length.
_HAND_LAG_S = 0.06
_EFFORT = re.compile(r"mvc_(\d{1,3})(_.+)?")


class CuedSubject:
    """Replaces the blocks of the subject's routine while a cue holds."""

    def __init__(self, seed: int) -> None:
        self._random = np.random.default_rng([seed, 2])
        self._electrodes = Electrodes(self._random)
        self._label = ""
        self._activity_random = np.random.default_rng([seed, 3])
        self._activity: Activity | None = None
        self._goal_m: Floats | None = None
        self._samples_left = 0
        self._gesture = REST
        self._forearm, self._least_arm = _drives(REST, 0.0)
        decay = np.exp(-1 / (_HAND_LAG_S * RATE_HZ))
        self._lag = [(1 - decay) ** 2], [1, -2 * decay, decay**2]
        self._hand: tuple[Floats, Floats] | None = None  # its last offset, and the state of its lag

    def follow(self, label: str, offset_m: Sequence[float] = ()) -> None:
        """Follow this cue for the next half second. The routine decides what the cue leaves empty."""
        is_point = len(offset_m) == 3 and np.isfinite(offset_m).all()
        self._label, self._goal_m = label, np.clip(offset_m, -_FURTHEST_M, _FURTHEST_M) if is_point else None
        self._samples_left = round(_LAPSE_S * RATE_HZ)

    def perform(self, routine: Block) -> Block:
        """Return the routine's next block, which stays as it is unless a cue holds."""
        if self._samples_left <= 0:
            self._hand = self._activity = None
            return routine
        assert routine.labels is not None
        assert routine.positions is not None
        self._samples_left -= (count := len(routine))
        if (gesture := self._label or routine.labels[0]) != self._gesture:
            self._gesture, self._activity = gesture, None
            self._forearm, self._least_arm = _drives(gesture, self._random.uniform(0.7, 1.0))
        offsets_m, velocities = self._move_hand(routine.positions - CENTRE_M)
        arm = np.maximum(arm_drive(offsets_m, velocities), self._least_arm)
        samples = self._electrodes.pick_up(arm, self._forearm_drive(count), routine.time_s)
        return replace(routine, samples=samples, labels=np.full(count, gesture, object), positions=CENTRE_M + offsets_m)

    def _forearm_drive(self, count: int) -> Floats:
        """Return the next drive (count, muscles). A cue of `wake` gives one snap, however long it lasts."""
        if not (is_ignore(self._gesture) or is_wake(self._gesture)):
            return np.tile(self._forearm, (count, 1))
        if not self._activity:
            self._activity = Activity((snap if is_wake(self._gesture) else everyday_movement)(self._activity_random))
        return self._activity.next(count)

    def _move_hand(self, routine_m: Floats) -> tuple[Floats, Floats]:
        """Return the hand's offsets from the centre and its velocities, each (n, 3), in m and m/s."""
        last_m, state = self._hand or (routine_m[:1], np.outer(signal.lfilter_zi(*self._lag), routine_m[0]))
        goals_m = routine_m if self._goal_m is None else np.tile(self._goal_m, (len(routine_m), 1))
        offsets_m, state = signal.lfilter(*self._lag, goals_m, axis=0, zi=state)
        self._hand = offsets_m[-1:], state
        return offsets_m, np.diff(offsets_m, axis=0, prepend=last_m) * RATE_HZ


def _drives(label: str, strength: float) -> tuple[Floats, float]:
    """Return the drive of each forearm muscle for this label, and the least drive of the arm's muscles."""
    count = len(GESTURES[REST])
    if effort := _EFFORT.fullmatch(label):
        level = min(int(effort[1]), 100) / 100
        if gesture := CALIBRATIONS.get(f"mvc_50{effort[2]}"):
            return level * np.array(GESTURES[gesture]) / max(GESTURES[gesture]), 0.0
        return np.full(count, level), level
    if (known := GESTURES.get(REST if is_rest(label) else label)) is not None:
        return strength * np.array(known), 0.0
    # Any other class gets a pattern of its own, which is the same in every run.
    pattern = np.random.default_rng(zlib.crc32(label.encode(errors="replace"))).uniform(size=count) ** 2
    return 0.8 * strength * pattern / pattern.max(), 0.0
