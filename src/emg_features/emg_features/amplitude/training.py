"""Calibrates an amplitude model on rest and on a contraction of known strength."""

from collections.abc import Sequence
from dataclasses import asdict, replace

import numpy as np

from emg_core.arrays import Floats
from emg_core.layout import Layout
from emg_core.model import Model
from emg_core.recording import Recording
from emg_features.amplitude import whitening
from emg_features.amplitude.chain import Chain
from emg_features.amplitude.faults import learn_limits, learn_signal, quick_tests, sign_meter
from emg_features.amplitude.muscles import group_electrodes
from emg_features.amplitude.settings import AmplitudeSettings
from emg_features.amplitude.stream import EffortStream
from emg_features.amplitude.stretches import SteadyEffort, check_signals, steady_stretches
from emg_features.health.signs import SPAN_S
from emg_features.training_set import read_all

_AT_ONCE = 2048  # samples
_FEWEST_SAMPLES = 32


def train_amplitude(recordings: Sequence[Recording], settings: AmplitudeSettings) -> Model:
    """Give a model of effort, from recordings whose rows are labelled as rest and as contractions of known strength."""
    recordings = read_all(recordings)
    recorded = recordings[0].layout
    settings = replace(settings, muscles=group_electrodes(recorded, settings.muscles))
    by_name = {channel.name: channel for channel in recorded.channels}
    layout = Layout(tuple(by_name[name] for its in settings.muscles.values() for name in its), recorded.rate_hz)
    taps = whitening.tap_count(settings.whitener_s, layout.rate_hz) if settings.whiten else 1
    least_samples = max(_FEWEST_SAMPLES, whitening.spectrum_points(taps), layout.samples_in(SPAN_S))
    stretches = steady_stretches(recordings, layout, settings, least_samples)
    for muscle, its in stretches.items():
        check_signals(*_rest_and_contractions(its), settings.muscles[muscle])

    top_level = 2 * max(stretch.level for its in stretches.values() for stretch in its)
    # Without whitening, the levels still set how a muscle's electrodes are weighted.
    levels = top_level * np.arange(1, whitening.BANK_SIZE + 1) / whitening.BANK_SIZE
    parts = {muscle: _calibrate(its, levels, taps, layout, settings) for muscle, its in stretches.items()}
    simulated = any(block.simulated for recording in recordings for block in recording)

    def model_of(muscles: Sequence[str]) -> Model:
        its = replace(settings, muscles={muscle: settings.muscles[muscle] for muscle in muscles})
        channels = tuple(by_name[name] for names in its.muscles.values() for name in names)
        arrays = _joined([parts[muscle] for muscle in muscles]) | {"levels": levels}
        return Model("amplitude", Layout(channels, layout.rate_hz), {}, asdict(its), tuple(muscles), arrays, simulated)

    for muscle, its in stretches.items():
        parts[muscle]["trims"] = _trims(model_of([muscle]), its)
    model = model_of(list(parts))
    if settings.detect_faults:
        deviations = model.arrays["mvc_deviations"], model.arrays["rest_deviations"]
        model = replace(
            model, arrays={**model.arrays, **learn_signal(recordings, layout, settings.highpass_hz, *deviations)}
        )
    EffortStream(model)  # settings that cannot run show now
    noise = model.arrays["rest_deviations"] / model.arrays["mvc_deviations"]
    return replace(model, measured={"noise_mvc": dict(zip(layout.names, noise.tolist(), strict=True))})


def _rest_and_contractions(stretches: Sequence[SteadyEffort]) -> tuple[list[SteadyEffort], list[SteadyEffort]]:
    return [s for s in stretches if not s.level], [s for s in stretches if s.level]


def _calibrate(
    stretches: Sequence[SteadyEffort], levels: Floats, taps: int, layout: Layout, settings: AmplitudeSettings
) -> dict[str, Floats]:
    """Give one muscle's arrays. Contractions of several strengths count as one, at their root mean square."""
    groups = _rest_and_contractions(stretches)
    level = np.average([s.level**2 for s in groups[1]], weights=[s.raw.shape[1] for s in groups[1]]) ** 0.5
    noise, power = ((np.hstack([s.highpassed for s in group]) ** 2).mean(axis=1) for group in groups)
    scales = np.sqrt(power - noise) / level
    rest, active = ([s.highpassed / scales[:, None] for s in group] for group in groups)
    filters = _filters(rest, active, level, levels, taps) if taps > 1 else np.ones((len(levels), len(scales), 1))
    at_rest = _covariances(rest, filters)
    meter = sign_meter(layout, scales, np.sqrt(noise))
    return {
        "mvc_deviations": scales,
        "rest_deviations": np.sqrt(noise),
        "filters": filters,
        "covariances": np.array([at_rest, (_covariances(active, filters) - at_rest) / level**2]),
        "fault_limits": learn_limits(
            [s.raw for s in stretches], [s.highpassed for s in stretches], meter, layout.rate_hz
        ),
        "test_limits": quick_tests(settings, layout).learn(*groups),
        "trims": np.ones((2, 1)),
    }


def _filters(rest: Sequence[Floats], active: Sequence[Floats], level: float, levels: Floats, taps: int) -> Floats:
    """Design the whitening filters, (levels, channels, taps)."""
    points = whitening.spectrum_points(taps)
    (noises, rest_count), (powers, count) = (whitening.mean_spectrum(its, points) for its in (rest, active))
    standard_error = (1 / rest_count + 1 / count) ** 0.5
    banks = [
        whitening.design_bank(whitening.signal_shape(noise, power, level, standard_error), noise, levels, taps)
        for noise, power in zip(noises, powers, strict=True)
    ]
    return np.stack(banks, axis=1)


def _covariances(stretches: Sequence[Floats], filters: Floats) -> Floats:
    """Measure (levels, channels, channels) through the very filters, so that their flaws cause no bias."""
    levels, channels, _ = filters.shape
    total, count = np.zeros((levels, channels, channels)), 0
    for stretch in stretches:
        recent = np.lib.stride_tricks.sliding_window_view(stretch, filters.shape[2], axis=1)[..., ::-1]
        for start in range(0, recent.shape[1], _AT_ONCE):
            part = np.ascontiguousarray(recent[:, start : start + _AT_ONCE].swapaxes(1, 2))
            outputs = np.ascontiguousarray((filters.swapaxes(0, 1) @ part).swapaxes(0, 1))
            total += outputs @ outputs.swapaxes(1, 2)
            count += outputs.shape[2]
    return total / count


def _joined(parts: Sequence[dict[str, Floats]]) -> dict[str, Floats]:
    """Join the arrays of all muscles, whose channels follow each other."""
    axes = {"mvc_deviations": 0, "rest_deviations": 0, "filters": 1, "fault_limits": 1, "test_limits": 2, "trims": 1}
    arrays = {name: np.concatenate([part[name] for part in parts], axis) for name, axis in axes.items()}
    levels, count, _ = arrays["filters"].shape
    covariances, start = np.zeros((2, levels, count, count)), 0
    for part in parts:
        its = slice(start, start := start + len(part["mvc_deviations"]))
        covariances[..., its, its] = part["covariances"]
    return arrays | {"covariances": covariances}


def _trims(model: Model, stretches: Sequence[SteadyEffort]) -> Floats:
    """Give factors on the noise and on the result that make one muscle's calibration read true, Gaussian or not."""
    chain, usable = Chain(model), np.ones(len(model.layout.channels), bool)

    def detected(group: Sequence[SteadyEffort]) -> Floats:
        """(3, n): the detector's output, its noise, and the stated level."""
        parts = []
        for stretch in group:
            for start in range(0, stretch.highpassed.shape[1] - chain.lead, _AT_ONCE):
                stages = chain.detect(stretch.highpassed[:, start : start + chain.lead + _AT_ONCE], usable)
                parts.append([stages.detected[0], stages.noise[0], np.full_like(stages.noise[0], stretch.level)])
        return np.hstack(parts)

    rest, active = map(detected, _rest_and_contractions(stretches))
    noise_trim = rest[0].sum() / rest[1].sum() if rest[:2].any(axis=1).all() else 1.0
    weights = chain.weights[::-1][: active.shape[1]]
    from scipy import signal

    smoothed, noise, levels = signal.fftconvolve(active, weights[None] / weights.sum(), "valid", axes=1)
    readings = chain.relinearise(smoothed[:, None], noise_trim * noise[:, None])
    # Filters fitted to these very samples pass less of them than of new ones: Akaike's final prediction error.
    optimism = 1 + (model.arrays["filters"].shape[2] - 1) / active.shape[1]
    return np.array([[noise_trim], [levels.sum() / readings.sum() / optimism]])
