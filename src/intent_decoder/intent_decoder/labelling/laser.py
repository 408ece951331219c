"""Finds the laser's channels, and gives the drop from the waist to where the beam lands."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from emg_core.arrays import Floats
from emg_core.errors import MyographError, listing, unknown_name
from emg_core.layout import Layout
from emg_core.recording import Block, is_valid
from emg_core.units import base_unit, unit_factor
from intent_decoder.labelling.settings import LabelSettings

_ANGLE_WORDS = r"angle|trunk|pitch|tilt|alpha"
_RANGE_WORDS = r"laser|range|dist|lidar"


def laser_columns(layout: Layout, settings: LabelSettings, where: str) -> tuple[int, int]:
    """Return the columns of the laser's range and angle, as the settings name them or as names and units suggest."""
    angle = _column(layout, settings.angle_channel, "angle", "rad", _ANGLE_WORDS, None, where)
    return _column(layout, settings.range_channel, "range", "m", _RANGE_WORDS, angle, where), angle


def _column(layout: Layout, given: str, what: str, unit: str, words: str, taken: int | None, where: str) -> int:
    if given and given not in layout.names:
        raise unknown_name(f"{what} channel", given, layout.names)
    carried = {c: layout.channels[c] for c in layout.columns("aux").tolist() if c != taken}
    named = [c for c, its in carried.items() if re.search(words, its.name.lower())]
    in_unit = [c for c, its in carried.items() if base_unit(its.unit) == unit]
    found = [layout.names.index(given)] if given else [c for c in named if c in in_unit] or named or in_unit
    if not found:
        example = "aux_laser_range" if what == "range" else "aux_trunk_angle"
        raise MyographError(
            f"{where} has no channel for the laser's {what}, only {listing(layout.names)}; "
            f"add one as {example}, or name it as the {what} channel"
        )
    channel = layout.channels[found[0]]
    if found[1:]:
        names = listing(layout.names[column] for column in found)
        raise MyographError(f"any of {names} may be the laser's {what}; name one as the {what} channel")
    if unit_factor(channel.unit, unit) is None:
        raise MyographError(f"{channel.name} is in {channel.unit}, which is no unit of the laser's {what}; use {unit}")
    return found[0]


@dataclass(frozen=True)
class Laser:
    """Says in which columns the laser's range and angle are, and how to convert them to metres and radians."""

    columns: tuple[int, int]
    factors: tuple[float, float]  # to metres and radians

    @classmethod
    def of(cls, blocks: Sequence[Block], columns: tuple[int, int]) -> "Laser":
        """Find the units of the two columns, from their values where none is stated.

        The values show the unit because a waist is about a metre up, and the beam is far from vertical.
        """
        channels = [blocks[0].layout.channels[column] for column in columns]
        sizes = np.abs(np.concatenate([block.samples[:, columns] for block in blocks]))
        usual = [float(np.median(its[kept])) if (kept := is_valid(its) & (its > 0)).any() else 0.0 for its in sizes.T]
        range_unit = channels[0].unit or ("m" if usual[0] < 10 else "cm" if usual[0] < 300 else "mm")
        angle_unit = channels[1].unit or ("rad" if usual[1] < math.pi / 2 else "deg")
        return cls(columns, (unit_factor(range_unit, "m") or 1.0, unit_factor(angle_unit, "rad") or 1.0))

    def read(self, samples: Floats) -> Floats:
        """Return the drop in metres and the angle's magnitude in radians, as (samples, 2).

        The drop is the range times the cosine of the angle. Both are NaN without an echo.
        """
        values = samples[:, self.columns]
        values = np.where((is_valid(values).all(axis=1) & (values[:, 0] > 0))[:, None], values * self.factors, np.nan)
        return np.column_stack([values[:, 0] * np.cos(values[:, 1]), np.abs(values[:, 1])])
