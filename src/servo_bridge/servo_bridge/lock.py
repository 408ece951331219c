"""The lock, which keeps the whole robot still until the wearer or an operator releases it."""

import math

from emg_core.hold import BAND_OFF, HUM
from servo_bridge.holds import Holds
from servo_bridge.parameters import BridgeSettings

# Trouble that ends sooner than this may be a stall or a knock, after which the wearer expects to go on.
_LASTING_S = 1.0
# A decoder reports a known wake gesture at 5 Hz, so this leaves room for two lost reports.
_ANNOUNCED_WITHIN_S = 0.7
_FORGOTTEN_AFTER_S = 3.0


class Lock:
    """Knows whether the robot is locked, and why. All times are on the steady clock.

    It locks by itself only while the intent model has a wake gesture, and it never unlocks by itself.
    """

    def __init__(self, settings: BridgeSettings) -> None:
        self.cause = ""  # in words that follow "locked"; empty while unlocked
        self.has_gesture = False
        self._is_unsure = settings.wake_gesture == "auto"
        self._awaited_until_s = self._locked_s = self._active_s = self._announced_s = -math.inf
        self._gesture_stamp_ns: int | None = None
        self._troubles: set[str] = set()
        if settings.wake_gesture == "known":
            self.expect_gesture("at the start", -math.inf)

    def lock(self, cause: str, now_s: float) -> None:
        """Lock the robot. If it is locked already, the first cause stands."""
        if not self.cause:
            self.cause, self._locked_s = cause, now_s

    def unlock(self, now_s: float) -> None:
        """Unlock the robot, and start the idle time anew."""
        self.cause, self._active_s = "", now_s

    def relock(self, cause: str, now_s: float) -> None:
        """Lock the robot, but only if the wearer has a gesture to unlock it with."""
        if self.has_gesture:
            self.lock(cause, now_s)

    def expect_gesture(self, cause: str, now_s: float) -> None:
        """Lock the robot, because an intent model with a wake gesture is about to run."""
        self.has_gesture, self._is_unsure, self._awaited_until_s = True, False, -math.inf
        self._announced_s = now_s
        self.lock(cause, now_s)

    def await_announcement(self, now_s: float) -> None:
        """Unless the graph has told whether there is a wake gesture, give the decoder time to announce one."""
        if self._is_unsure:
            self._awaited_until_s = now_s + _ANNOUNCED_WITHIN_S

    def is_awaiting(self, now_s: float) -> bool:
        """Tell whether the robot must hold because a wake gesture may yet be announced."""
        return now_s < self._awaited_until_s

    def note_announcement(self, now_s: float) -> None:
        """Note that the running intent model has a wake gesture. The first such news locks the robot."""
        self._announced_s = now_s
        if not self.has_gesture:
            self.expect_gesture("by a model with a wake gesture", now_s)

    def note_decision(self, now_s: float, *, follows_a_break: bool) -> None:
        """Note a message of the intent decoder. If it decides for long and announces no gesture, it has none."""
        if follows_a_break:
            self._announced_s = now_s
        elif now_s - self._announced_s > _FORGOTTEN_AFTER_S:
            self.has_gesture = False

    def note_stop(self, now_s: float) -> None:
        """Note that the bridge is still stopped. No gesture made until now may unlock, and no idle time passes."""
        self._locked_s = self._active_s = now_s

    def toggle(self, stamp_ns: int, made_s: float, now_s: float, *, may_unlock: bool) -> None:
        """Follow a wake gesture that the wearer made at `made_s`. One that is reported twice counts once."""
        if stamp_ns == self._gesture_stamp_ns:
            return
        self._gesture_stamp_ns = stamp_ns
        if not self.cause:
            self.lock("by the wake gesture", made_s)
        # A gesture from before the lock closed was meant to close it.
        elif may_unlock and made_s > self._locked_s and not self._troubles & {BAND_OFF, HUM}:
            self.unlock(now_s)

    def watch(self, now_s: float, holds: Holds, silent_s: float, idle_lock_s: float, *, is_active: bool) -> None:
        """Lock when the band comes off, when other trouble lasts, or after `idle_lock_s` without activity.

        `silent_s` is the longest time for which a decoder has sent nothing. Each trouble locks once, so that an
        operator can still unlock, and jog the robot while the band lies on the table.
        """
        if is_active:
            self._active_s = now_s
        # Loose electrodes pick up hum, so a band that has come off often looks like that.
        troubles = {h.cause for h in holds.active if h.cause in (BAND_OFF, HUM) or now_s - h.since_s > _LASTING_S}
        if silent_s > _LASTING_S:
            troubles.add("")
        if new := troubles - self._troubles:
            self.relock("since the band came off" if BAND_OFF in new else "since the signal was lost", now_s)
        self._troubles = troubles
        if 0 < idle_lock_s < now_s - self._active_s:
            self.relock(f"after {idle_lock_s:g} s without use", now_s)

    @property
    def cure(self) -> str:
        """What the wearer can do to unlock."""
        return "make the wake gesture" if self.has_gesture else "call servo_bridge/lock with false"
