"""Designs the Butterworth filter. scipy could, but importing it would cost every node a second and 50 MB."""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from emg_core.arrays import Floats
from emg_core.errors import MyographError
from emg_features.settings import FeatureSettings

_HIGHEST_EDGE_SHARE = 0.45  # of the sample rate


@dataclass(frozen=True)
class Band:
    """Holds a filter as second-order sections, and says whether it lets a constant offset through."""

    sections: Floats  # (sections, 5): b₀, b₁, b₂, a₁ and a₂
    passes_offset: bool

    @classmethod
    def of(cls, settings: FeatureSettings, rate_hz: float) -> "Band":
        """Design the filter that the settings ask for. Its upper edge is kept to at most 45% of the sample rate."""
        low_hz = settings.highpass_hz if rate_hz > settings.highpass_above_rate_hz else 0.0
        top_hz = _HIGHEST_EDGE_SHARE * rate_hz
        high_hz = min(settings.lowpass_hz, top_hz)
        if low_hz >= (high_hz or top_hz):
            raise MyographError(
                f"highpass_hz is {low_hz:g}, which leaves no band below {high_hz or top_hz:g} Hz; lower it"
            )
        if not (low_hz or high_hz):
            return ALL_PASS
        return cls(butterworth(settings.filter_order, low_hz / rate_hz, high_hz / rate_hz), not low_hz)


ALL_PASS = Band(np.zeros((0, 5)), passes_offset=True)


def butterworth(order: int, low: float, high: float) -> Floats:
    """Design a Butterworth filter by the bilinear transform, as (sections, 5) in the order of `Band.sections`.

    The edges `low` and `high` are shares of the sample rate, and 0 means that there is no such edge.
    """
    low, high = math.tan(math.pi * low), math.tan(math.pi * high)
    rows = []
    for index in reversed(range((order + 1) // 2)):  # the sharpest resonance last
        is_real = 2 * index + 1 == order
        pole = -1 if is_real else cmath.exp(1j * math.pi * (0.5 + (index + 0.5) / order))
        if low and high:
            half = pole * (high - low) / 2
            first, second = (half + sign * cmath.sqrt(half**2 - low * high) for sign in (1, -1))
            pairs = [(first, second)] if is_real else [(first, first.conjugate()), (second, second.conjugate())]
            rows += [_section((0, high - low, 0), *pair) for pair in pairs]
        elif is_real:
            edge = low or high
            rows.append(np.array([*((1, -1) if low else (edge, edge)), 0, edge - 1, 0]) / (1 + edge))
        else:
            edge = low or high
            rows.append(_section((1, 0, 0) if low else (0, 0, edge**2), edge * pole, edge * pole.conjugate()))
    return np.array(rows)


def _section(numerator: tuple[float, float, float], first_pole: complex, second_pole: complex) -> Floats:
    """Convert an analogue section to a digital one with s = (1 − 1/z)/(1 + 1/z).

    `numerator` holds the coefficients of s², s and 1.
    """
    to_delays = np.array([[1, -2, 1], [1, 0, -1], [1, 2, 1]], float)
    denominator = np.array([1, -(first_pole + second_pole).real, (first_pole * second_pole).real]) @ to_delays
    return np.concatenate([np.array(numerator) @ to_delays, denominator[1:]]) / denominator[0]
