"""The compiled loops against the same mathematics in numpy and scipy."""

import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, signal, stats

from emg_core.layout import ChannelMap
from emg_features import _kernels
from emg_features.features import FEATURES
from emg_features.features.feature_input import FeatureInput, covariances_of
from emg_features.features.spatial import of_eigenvalues
from emg_features.filters import Band, butterworth
from emg_features.health.patterns import SIGNATURE_COUNT, PatternCheck, description_size
from emg_features.health.signs import SignMeter, Signs, neighbour_pairs
from emg_features.sample_buffer import filter_whole
from emg_features.settings import FeatureSettings
from emg_features.window_views import WindowViews
from support.recordings import block_of

shapes = st.tuples(st.integers(1, 3), st.integers(1, 11), st.integers(3, 300))


def counts(shape, seed, loudness=30):
    """Whole numbers, so that there are runs, zeros and repeated extremes."""
    return np.clip(np.random.default_rng(seed).normal(3, loudness, shape).round(), -40, 40)


def centred(windows):
    return windows - windows.mean(axis=-1, keepdims=True)


def power(windows):
    return (windows**2).mean(axis=-1)


@given(st.integers(1, 12), st.sampled_from([(20, 0), (0, 100), (4, 200), (100, 110), (15, 450)]))
def test_the_filter_is_scipys_butterworth(order, edges):
    low, high = edges
    kind, hz = ("bandpass", edges) if low and high else ("highpass", low) if low else ("lowpass", high)
    samples = 500 + np.random.default_rng(order).normal(size=(2000, 2))
    expected = signal.sosfilt(signal.butter(order, hz, kind, fs=1000, output="sos"), samples - samples[0], axis=0)
    band = Band(butterworth(order, low / 1000, high / 1000), passes_offset=not low)
    _, filtered = filter_whole(samples, ChannelMap(np.arange(2), np.ones(2)), band)
    assert np.abs(filtered - expected - (0 if low else samples[0])).max() < 1e-7


@given(shapes, st.integers(0, 99), st.booleans())
def test_features_and_covariances(shape, seed, remove_mean):
    windows, scales = counts(shape, seed) + 0.25, 1.0 + np.arange(shape[1])
    frames, x = WindowViews.of(windows, remove_mean), centred(windows) if remove_mean else windows
    slopes = np.diff(x)

    def yule_walker(row, scale):
        r = np.correlate(np.pad(row, (0, 4)), row, "valid")
        return -linalg.solve_toeplitz([r[0] + len(row) * (1e-3 * scale) ** 2, *r[1:4]], r[1:])

    expected = {
        "mean_absolute_value": np.abs(x).mean(axis=-1),
        "waveform_length": np.abs(slopes).sum(axis=-1),
        "zero_crossings": (x[..., 1:] * x[..., :-1] < -1e-9).sum(axis=-1),
        "slope_sign_changes": (slopes[..., 1:] * slopes[..., :-1] < -1e-9).sum(axis=-1),
        "log_amplitude": np.stack([np.log(np.abs(its).mean(axis=-1) / scales + 1e-3) for its in (x, slopes)], -1),
        "autoregression": np.array([list(map(yule_walker, window, scales)) for window in x]),
        "skewness": np.stack(
            [stats.moment(its, 3, -1, center=0) / (power(its) + (1e-3 * scales) ** 2) ** 1.5 for its in (x, slopes)], -1
        ),
        "mean": x.mean(axis=-1),
        "deviation": x.std(axis=-1),
        "minimum": x.min(axis=-1),
        "maximum": x.max(axis=-1),
    }
    found = FeatureInput(frames, 1000, scales, scales, scales > 0, scales)
    assert np.allclose(found.samples, x)
    for name, values in expected.items():
        assert np.allclose(FEATURES[name](found), values, atol=1e-7), name

    group = slice(seed % shape[1], shape[1])
    scaled = [(its / scales[:, None])[:, group] for its in (x, slopes)]
    products = np.stack([its @ its.swapaxes(1, 2) / its.shape[-1] for its in scaled], axis=1)
    assert np.allclose(
        covariances_of(frames, scales, group), products + np.eye(products.shape[-1]) * (1e-4 * products + 1e-6)
    )


@given(shapes, st.integers(0, 99), st.sampled_from([0.1, 0.4, 30]), st.sampled_from([1, 4, 7, 25]))
def test_signs(shape, seed, loudness, step):
    raw, filtered, scales = counts(shape, seed, loudness), counts(shape, seed + 1), 1.0 + np.arange(shape[1])
    layout = block_of(raw[0].T).layout
    meter = SignMeter(layout, FeatureSettings(shape[2] / 1000, step / 1000), scales, np.full(shape[1], 2.0))
    signs = Signs.of(meter.measure(WindowViews.of(raw), WindowViews.of(filtered)), shape[1])

    raw, filtered, n = raw[..., -250:], centred(filtered[..., -250:]), min(250, shape[2])
    slopes, newest = np.diff(raw), centred(raw[..., -100:])
    quiet, swing = min(40, n - 1), min(20, n - 1)
    phases = 2j * np.pi * np.outer([50, 60], [1, 2, 3])[..., None] * np.arange(n) / 1000
    lines = np.abs(np.einsum("wcn,mhn->wcmh", filtered, np.exp(phases))) ** 2 * 2 / n**2
    sums, places = centred(raw)[..., -swing - 25 :].cumsum(axis=-1), np.arange(1, n)
    at_extremes = (raw == raw.min(axis=-1, keepdims=True)) | (raw == raw.max(axis=-1, keepdims=True))
    finest = np.minimum(2, np.where(slopes == 0, np.inf, np.abs(slopes)).min(axis=-1))
    first, second = neighbour_pairs(shape[1]).T
    spreads = np.sqrt(power(slopes) + 1e-6 * scales**2)
    expected = {
        "power": power(filtered) / scales**2,
        "slope_power": power(slopes) / scales**2,
        "bend_power": power(np.diff(slopes)) / scales**2,
        "raw_power": raw.var(axis=-1) / scales**2,
        "quietest_power": power(slopes[..., (n - 1) % quiet :].reshape(*shape[:2], -1, quiet)).min(axis=-1) / scales**2,
        "longest_run": (places - np.maximum.accumulate((slopes != 0) * places, axis=-1)).max(axis=-1) + 1,
        "clipped_share": (at_extremes.sum(axis=-1) - 2) * (np.ptp(raw, axis=-1) > 15.5 * finest) / n,
        "hum_power": lines.sum(axis=-1).max(axis=-1) / scales**2,
        "swing": np.abs(sums[..., swing:] - sums[..., :-swing]).max(axis=-1) / swing / scales,
        "amplitude": np.abs(newest).mean(axis=-1) / scales,
        "crossing_share": (newest[..., 1:] * newest[..., :-1] < 0).sum(axis=-1) / newest.shape[-1],
        "correlations": (slopes[:, first] * slopes[:, second]).mean(axis=-1) / (spreads[:, first] * spreads[:, second]),
    }
    for name, values in expected.items():
        assert np.allclose(getattr(signs, name), values), name


@given(st.integers(3, 300), st.integers(1, 40), st.integers(1, 9), st.integers(1, 12))
def test_signs_from_kept_pieces_equal_those_measured_anew(length, step, channels, cut):
    whole = WindowViews.of(counts((1, channels, length + 12 * step), length, 2))
    windows = whole._replace(ends=[length + index * step for index in range(13)], length=length)
    ones, settings = np.ones(channels), FeatureSettings(length / 1000, step / 1000)
    meter = SignMeter(block_of(np.ones((1, channels))).layout, settings, ones, ones)
    anew = [meter.measure(windows.at([end]), windows.at([end])) for end in windows.ends]
    first, second = windows.at(windows.ends[:cut]), windows.at(windows.ends[cut:])
    assert (np.vstack([meter.measure(first, first), meter.measure(second, second, True)]) == np.vstack(anew)).all()


@given(st.integers(1, 9), st.integers(1, 40), st.integers(0, 99))
def test_the_screen_flags_the_windows_in_which_a_channel_fits_no_pattern(channels, count, seed):
    random, size = np.random.default_rng(seed), description_size(channels)
    patterns, limits = 10 + random.normal(size=(count, size)), random.uniform(20, 60, (channels, SIGNATURE_COUNT))
    descriptions = patterns[0] + random.normal(size=(60, size)) * np.geomspace(0.1, 10, 60)[:, None]
    check = PatternCheck(patterns, np.eye(size), limits)
    excesses = np.array([(check._fit(frozenset()).anomaly_scores(row)[0] / limits).max() for row in descriptions])
    flags = check.screen(descriptions)
    assert flags[excesses > 1].all()
    assert not flags[excesses < 0.95].any()


@given(st.integers(4, 21), st.integers(1, 9), st.integers(0, 99))
def test_anomaly_scores(patterns, probes, seed):
    random = np.random.default_rng(seed)
    norms, products, offsets = (random.normal(size=size) for size in (patterns, patterns + probes, (probes, patterns)))
    distances = norms - 2 * products[:patterns]
    moved = distances - np.maximum(products[patterns:, None] - offsets, 0) ** 2
    anomaly_scores = np.empty(probes)
    assert _kernels.anomaly_scores(norms, anomaly_scores, offsets, products) == distances.min()
    assert np.allclose(anomaly_scores, distances.min() - moved.min(axis=1))


@pytest.mark.parametrize(
    ("change", "room"),
    [
        ({}, np.empty(39)),
        ({}, np.empty(80, np.float32)),
        ({}, np.empty(80)[::2]),
        ({"ends": [10, 21]}, np.empty(40)),
        ({"ends": [9]}, np.empty(40)),
        ({"ends": (10, 20)}, np.empty(40)),
        ({"channels": 5}, np.empty(100)),
    ],
)
def test_a_kernel_stays_inside_its_arrays(change, room):
    with pytest.raises(ValueError, match=r"does not fit|contiguous"):
        _kernels.copy_windows(WindowViews.of(np.ones((2, 2, 10)))._replace(**change), room)


@pytest.mark.parametrize("name", [name for name in dir(_kernels) if not name.startswith("_")])
def test_a_kernel_refuses_wrong_arguments(name):
    for arguments in ((), (None,) * 14, (np.zeros(0),) * 14, (-1,) * 14):
        with pytest.raises((TypeError, ValueError)):
            getattr(_kernels, name)(*arguments)


def test_classes_are_decoded_without_importing_a_large_library(models):
    script = f"""
import sys, numpy
from emg_core.recording import Block, Recording
from myograph.api import decode, load_model
model = load_model({str(models["hand"])!r})
noise = numpy.random.default_rng(0).normal(size=(300, len(model.layout.channels)))
block = Block(model.layout, noise, numpy.arange(300.0))
next(decode(model, Recording("noise", model.layout, lambda: [block])))
print(sorted({{"scipy", "sklearn", "pandas", "matplotlib", "rclpy"}} & set(sys.modules)))
"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout == "[]\n"


@given(st.integers(1, 3), st.integers(1, 16), st.integers(0, 99), st.sampled_from([1e-6, 1, 1e6]))
def test_tangents_are_lapacks_matrix_logarithms_whatever_their_neighbours(count, size, seed, scale):
    roots = np.random.default_rng(seed).normal(size=(count + 1, 2, size, size + 2))
    whiteners, *covariances = roots @ roots.swapaxes(-1, -2) + 0.1 * np.eye(size)
    covariances = scale * np.array(covariances)
    found, alone = np.empty((count, 2, size * (size + 1) // 2)), np.empty((1, 2, size * (size + 1) // 2))
    _kernels.tangents(covariances, whiteners, size, found)
    _kernels.tangents(covariances[-1:], whiteners, size, alone)
    expected = of_eigenvalues(np.log, whiteners @ covariances @ whiteners)[(..., *np.triu_indices(size))]
    assert found == pytest.approx(expected, abs=1e-7)
    assert found[-1].tolist() == alone[0].tolist()
