"""Collects what a node reports about itself on /diagnostics."""

import statistics
import time

from diagnostic_msgs.msg import DiagnosticStatus, KeyValue


class Meter:
    """Counts a node's outputs. Rate and latency are since the last report; the counts are totals."""

    def __init__(self, deadline_s: float) -> None:
        self.lost_samples = 0
        self.dropped_messages = 0
        self.stale_inputs: int | None = None  # for a node that judges the age of its input
        self.error = ""
        self.warning = ""
        self.standing_warning = ""  # shown beside whatever else there is to say
        self.note = ""
        self.values: dict[str, int] = {}  # the node's own figures, reported after the common ones
        self.kept_latencies_s: list[float] | None = None  # all of them, for whoever sets a list here
        self._deadline_s = deadline_s
        self._deadline_misses = 0
        self._reported_lost = 0
        self._outputs = 0
        self._latencies_s: list[float] = []
        self._since_s = time.monotonic()

    def count_output(self, latency_s: float | None) -> None:
        """Count one output, and a missed deadline if it was late. `latency_s` is None where it is unknown."""
        self._outputs += 1
        if latency_s is not None:
            self._latencies_s.append(latency_s)
            self._deadline_misses += latency_s > self._deadline_s
            if self.kept_latencies_s is not None:
                self.kept_latencies_s.append(latency_s)

    def count_stale(self) -> None:
        """Count one input whose stamp was not fresh enough to act on."""
        self.stale_inputs = (self.stale_inputs or 0) + 1

    def report(self, name: str) -> DiagnosticStatus:
        """Return the status of the node called `name`, and start a new period for the rate and the latency."""
        now_s = time.monotonic()
        latencies_ms = [1e3 * latency for latency in self._latencies_s] or [0.0]
        values = {
            "rate_hz": f"{self._outputs / (now_s - self._since_s):.1f}",
            "latency_median_ms": f"{statistics.median(latencies_ms):.2f}",
            "latency_max_ms": f"{max(latencies_ms):.2f}",
            "deadline_misses": str(self._deadline_misses),
            "lost_samples": str(self.lost_samples),
            "dropped_messages": str(self.dropped_messages),
            **({} if self.stale_inputs is None else {"stale_inputs": str(self.stale_inputs)}),
            **{key: str(value) for key, value in self.values.items()},
        }
        level, message = self._summary()
        if self.standing_warning not in message:
            level, message = max(level, DiagnosticStatus.WARN), f"{message}; {self.standing_warning}"
        self._outputs, self._latencies_s, self._since_s = 0, [], now_s
        self._reported_lost = self.lost_samples
        return DiagnosticStatus(
            level=level,
            name=name,
            message=message if self.note in message else f"{message} ({self.note})",
            hardware_id="myograph",
            values=[KeyValue(key=key, value=value) for key, value in values.items()],
        )

    def _summary(self) -> tuple[bytes, str]:
        if self.error:
            return DiagnosticStatus.ERROR, self.error
        if self.warning:
            return DiagnosticStatus.WARN, self.warning
        if self.lost_samples > self._reported_lost:
            return DiagnosticStatus.WARN, f"lost {self.lost_samples - self._reported_lost} samples"
        if not self._outputs:
            return DiagnosticStatus.WARN, "no data"
        return DiagnosticStatus.OK, "running"
