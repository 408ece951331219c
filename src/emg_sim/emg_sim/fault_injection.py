"""Puts electrode faults into a stream, to try out how the graph copes."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from emg_core.arrays import Floats
from emg_core.errors import unknown_name
from emg_core.layout import Layout
from emg_core.recording import Block, is_valid
from emg_sim.fault_spec import EVERY_ELECTRODE, Fault

TAP_PERIOD_S = 1.0
_HUM_HARMONICS = ((1, 1.0), (3, 0.3), (5, 0.1))
_RAILS = 5.0  # times the channel's RMS


def faults_in(layout: Layout, texts: Sequence[str]) -> list[Fault]:
    """Read the faults that a user wrote. One for `all` is repeated for each EMG channel, unless one has that name."""
    faults = []
    for fault in map(Fault.parse, texts):
        if fault.channel in layout.names:
            faults.append(fault)
        elif fault.channel == EVERY_ELECTRODE:
            faults += [replace(fault, channel=name) for name in layout.only("emg").names]
        else:
            raise unknown_name("channel", fault.channel, (*layout.names, EVERY_ELECTRODE))
    return faults


class FaultInjector:
    """Spoils a stream of blocks. Strengths are relative to each channel's RMS over all the clean samples so far."""

    def __init__(self, layout: Layout, seed: int = 0) -> None:
        self.layout = layout
        self._random = np.random.default_rng(seed)
        self._moments = np.zeros((3, len(layout.channels)))  # count, sum, and sum of squares
        self._running: dict[Fault, _Injection] = {}

    def apply(self, block: Block, faults: Sequence[Fault]) -> Block:
        """Give the block with these faults. One that was not in the previous call starts at its first sample."""
        valid = is_valid(block.samples)
        clean = np.where(valid, block.samples, 0)
        self._moments += [valid.sum(axis=0), clean.sum(axis=0), (clean**2).sum(axis=0)]
        self._running = {f: self._running.get(f) or _Injection(f, self.layout.rate_hz, self._random) for f in faults}
        if not faults:
            return block
        means, squares = self._moments[1:] / np.maximum(self._moments[0], 1)
        amplitudes = np.sqrt(np.maximum(squares - means**2, 0))
        samples = block.samples.copy()
        for fault, injection in self._running.items():
            column = self.layout.names.index(fault.channel)
            samples[:, column] = injection.apply(samples[:, column], means[column], amplitudes[column])
        return replace(block, samples=samples)


class _Injection:
    def __init__(self, fault: Fault, rate_hz: float, random: np.random.Generator) -> None:
        self._fault, self._rate_hz, self._random = fault, rate_hz, random
        self._count = 0
        self._fixed: tuple[float, float] | None = None
        self._filter_state = np.zeros(1)

    def apply(self, samples: Floats, mean: float, amplitude: float) -> Floats:
        fault = self._fault
        time_s = np.arange(self._count, self._count + len(samples)) / self._rate_hz
        self._count += len(samples)
        # A flat line and the rails must not wander with the running estimates.
        level, usual = self._fixed = self._fixed or (mean, amplitude)
        if fault.kind in ("flat", "non_finite"):
            return np.full_like(samples, level if fault.kind == "flat" else np.nan)
        if fault.kind == "saturation":
            # An offset drives the signal into the upper rail, fully from a strength of about 8.
            return np.minimum(samples + fault.strength * usual, level + _RAILS * usual)
        if fault.kind == "gain":
            return fault.strength * samples
        if fault.kind == "off":
            return level + fault.strength * usual * self._noise(time_s)
        shape = {"hum": self._hum, "noise": self._noise, "tap": self._taps}[fault.kind](time_s)
        return samples + fault.strength * amplitude * shape

    def _hum(self, time_s: Floats) -> Floats:
        lines = [(order * self._fault.frequency_hz, size) for order, size in _HUM_HARMONICS]
        waves = [size * np.sin(2 * np.pi * hz * time_s) for hz, size in lines if hz < self._rate_hz / 2]
        return np.sqrt(2) * sum(waves, np.zeros_like(time_s))

    def _noise(self, time_s: Floats) -> Floats:
        from scipy import signal

        edge_hz = self._fault.frequency_hz
        pole = np.exp(-2 * np.pi * edge_hz / self._rate_hz) if edge_hz else 0.0
        white = self._random.normal(size=len(time_s))
        noise, self._filter_state = signal.lfilter([np.sqrt(1 - pole**2)], [1, -pole], white, zi=self._filter_state)
        return noise

    def _taps(self, time_s: Floats) -> Floats:
        """A damped swing once a second, whose first peak is about the strength."""
        cycles = self._fault.frequency_hz * (time_s % TAP_PERIOD_S)
        return 1.6 * np.exp(-2 * cycles) * np.sin(2 * np.pi * cycles)
