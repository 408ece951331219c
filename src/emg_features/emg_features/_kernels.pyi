"""The loops that are compiled from ../kernels. Arrays must be C-contiguous; results go into the writable ones."""

from emg_core.arrays import Floats, Integers
from emg_features.window_views import WindowViews

def append(
    count: int,
    stride: int,
    samples: Floats,
    columns: Integers,
    factors: Floats,
    largest: float,
    sections: Floats,
    passes_offset: bool,
    states: Floats,
    at: int,
    raw: Floats,
    filtered: Floats,
    /,
) -> float:
    """Writes `count` rows of samples into both signals from `at`. True if one was invalid."""

def copy_windows(frames: WindowViews, windows: Floats, /) -> float: ...
def time_features(
    frames: WindowViews,
    thresholds: Floats,
    scales: Floats,
    places: Integers,
    step: int,
    stride: int,
    values: Floats,
    levels: Floats,
    /,
) -> float:
    """Writes each row's channels from its place in a window's values, unless that is -1. True if all are finite."""

def covariances(frames: WindowViews, scales: Floats, first: int, end: int, matrices: Floats, /) -> float: ...
def tangents(covariances: Floats, whiteners: Floats, size: int, logarithms: Floats, /) -> float:
    """Writes the upper triangle of log(W C W) for each window's two covariances C, each with its own whitener W."""

def signs(
    raw: WindowViews,
    filtered: WindowViews,
    spans: Integers,
    waves: Floats,
    scales: Floats,
    rest_deviations: Floats,
    pairs: Integers,
    signs: Floats,
    pieces: Floats,
    earlier: int,
    /,
) -> float:
    """`earlier` counts the consecutive windows that `pieces` has served so far. Gives the new count."""

def check_channels(
    count: int, stride: int, signs: Floats, limits: Floats, constants: Floats, sums: Floats, alarms: Integers, /
) -> float:
    """Sets the alarm bits of each window and channel. True if there is any."""

def screen_patterns(
    count: int,
    patterns: int,
    probes: int,
    centre: Floats,
    descriptions: Floats,
    weights: Floats,
    norms_and_limits: Floats,
    pattern_offsets: Floats,
    flags: Integers,
    /,
) -> float:
    """The three arrays before `flags` hold two single-precision numbers in each value. True if a flag is set."""

def whole_signal(
    count: int,
    offsets: Floats,
    pairs: Integers,
    weights: Floats,
    knots: Floats,
    limits: Floats,
    signs: Floats,
    descriptions: Floats,
    alarms: Integers,
    results: Floats,
    /,
) -> float:
    """`alarms` may be empty. True if a window does not look like the wearer's EMG."""

def quick_tests(
    raw: WindowViews, filtered: WindowViews, short: int, long: int, lag: int, waves: Floats, results: Floats, /
) -> float:
    """Writes (windows, 2, tests, channels). `waves` has a row for each sample of the short span, then of the long."""

def describe(count: int, channels: int, pairs: int, signs: Floats, descriptions: Floats, /) -> float: ...
def anomaly_scores(norms: Floats, anomaly_scores: Floats, pattern_offsets: Floats, products: Floats, /) -> float:
    """It uses up a description's products with the patterns, then the probes. Gives the least distance."""

def linear_scores(
    centre: Floats, biases: Floats, weights: Floats, temperature: float, values: Floats, scores: Floats, /
) -> float:
    """Writes each window's scores. With a temperature it writes probabilities, and gives the last best class."""

def running_mean(mean: Floats, shares: Floats, values: Floats, /) -> float:
    """Moves `mean` towards each row of `values` by that row's share, and replaces the row by the result."""

def project(
    origin: Floats, direction: Floats, least: float, points: Floats, start: int, end: int, shares: Floats, /
) -> float:
    """Writes how far along `direction` the points from `start` to before `end` lie: 0 up to `least`, and 1 at most."""
