"""The newest message of each topic, and whether it can still be believed."""

import math
import time
from typing import Any

from emg_core.topics import Topic

STALE_S = 0.6


class Newest:
    def __init__(self) -> None:
        self._messages: dict[Topic, tuple[float, Any]] = {}

    def keep(self, topic: Topic, message: Any) -> None:
        self._messages[topic] = time.monotonic(), message

    def since(self, topic: Topic, steady_s: float) -> Any:
        """The message if it arrived after that time, or None."""
        arrival_s, message = self._messages.get(topic, (-math.inf, None))
        return message if arrival_s > steady_s else None

    def fresh(self, topic: Topic, within_s: float = STALE_S) -> Any:
        return self.since(topic, time.monotonic() - within_s)
