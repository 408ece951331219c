"""Keeps the newest message of each topic, and knows whether it can still be believed."""

import math
import time
from typing import Any

from emg_core.topics import Topic

STALE_S = 0.6


class Newest:
    """Holds one message for each topic, with its time of arrival on the steady clock."""

    def __init__(self) -> None:
        self._messages: dict[Topic, tuple[float, Any]] = {}

    def keep(self, topic: Topic, message: Any) -> None:
        """Take a message that has just arrived."""
        self._messages[topic] = time.monotonic(), message

    def since(self, topic: Topic, steady_s: float) -> Any:
        """Return the topic's message if it arrived after that time, and otherwise None."""
        arrival_s, message = self._messages.get(topic, (-math.inf, None))
        return message if arrival_s > steady_s else None

    def fresh(self, topic: Topic, within_s: float = STALE_S) -> Any:
        """Return the topic's message if it is younger than `within_s`, and otherwise None."""
        return self.since(topic, time.monotonic() - within_s)
