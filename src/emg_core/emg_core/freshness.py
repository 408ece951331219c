"""Decides whether a stamp is recent enough to act on, when another host's clock may have made it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SourceClock:
    """Holds what is known about the clock that made the stamps.

    It can only make input count as older, so a wrong figure moves nothing.
    """

    lead_s: float = 0.0  # how far it may be ahead of ours; never negative
    mismatch: str = ""  # in words, once it is clearly off
    is_awaited: bool = False  # its host can be asked, and has not answered lately

    def staleness(self, age_s: float, timeout_s: float) -> str:
        """Return why input that is `age_s` old by our clock must not be used, or "" if it is fresh."""
        if age_s < -timeout_s or age_s + self.lead_s > timeout_s:
            side = "in the future" if age_s < -timeout_s else "too long ago"
            advice = self.mismatch or "check the clocks, and play a bag with --clock and use_sim_time:=true"
            return f"is stamped {side}; {advice}"
        return "is of unknown age until emg_acquisition tells its time; check the network" if self.is_awaited else ""


OWN_CLOCK = SourceClock()
