"""Counts the messages that a subscription never got, because its queue or its publisher's was full."""

from collections.abc import Callable, Mapping
from typing import Any

from rclpy.subscription import Subscription

from emg_core.ros.diagnostics import Meter


def counting_drops(listener: Callable[[Any], None], meter: Meter, publishers: Callable[[], int]) -> Callable[..., None]:
    """Wrap `listener` so that gaps in the messages' sequence numbers are counted in `meter`.

    DDS numbers each publisher's messages, but rclpy does not say whose a number is. So gaps count only while
    `publishers()` is 1.
    """
    if not hasattr(Subscription, "CallbackType"):  # Humble does not pass the number on
        return listener
    expected = 0

    def on_message(message: Any, info: Mapping[str, Any]) -> None:
        nonlocal expected
        if number := info.get("publication_sequence_number"):
            if 0 < expected < number and publishers() == 1:
                meter.dropped_messages += number - expected
            expected = number + 1
        listener(message)

    return on_message
