from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal

from emg_core.errors import MyographError
from emg_features.features import BUILT_IN
from emg_features.settings import FeatureSettings
from emg_features.training_set import set_up_features
from support.recordings import block_of, recording_of, recut
from support.windows import feature_windows

HUDGINS = ("mean_absolute_value", "zero_crossings", "waveform_length", "slope_sign_changes")
SHORT = FeatureSettings(
    window_s=0.02, step_s=0.007, highpass_hz=20, remove_mean=True, emg=HUDGINS, mechanical=("mean", "maximum")
)


def windows_of(blocks, chosen=SHORT):
    blocks = list(blocks)
    layout = blocks[0].layout
    training = block_of(noise(1000, len(layout.channels)), layout.rate_hz, layout.names)
    return feature_windows(set_up_features("intent", [recording_of(training)], chosen), blocks)


def noise(count, channels=2):
    return np.random.default_rng(0).normal(size=(count, channels))


@settings(max_examples=20)
@given(
    sizes=st.lists(st.integers(1, 300), min_size=1, max_size=6),
    step_s=st.sampled_from([0.003, 0.007, 0.05]),
    edges=st.sampled_from([(0, 0), (20, 0), (0, 100), (4, 200)]),
    invalid=st.lists(st.tuples(st.integers(0, 399), st.integers(1, 30), st.integers(0, 2)), max_size=3),
    gap=st.sampled_from([0, 5, 500]),
)
def test_block_size_never_changes_a_window(sizes, step_s, edges, invalid, gap):
    samples = 5 + noise(400, 3)
    for start, length, channel in invalid:
        samples[start : start + length, channel] = np.nan
    block = block_of(samples, names=["a", "acc_x", "b"])
    blocks = [block.cut(0, 150), replace(block.cut(150, 400), first_sample=150 + gap)]
    chosen = replace(SHORT, step_s=step_s, highpass_hz=edges[0], lowpass_hz=edges[1], emg=tuple(BUILT_IN))

    def result(blocks):
        return [(w.segment, w.sample, w.time_s, w.excluded, *w.values, *w.levels) for w in windows_of(blocks, chosen)]

    assert result(recut(blocks, sizes)) == result(blocks)


def test_the_envelope_is_the_causal_filter_rectified_and_averaged():
    samples = 100 + noise(700)
    chosen = FeatureSettings(window_s=0.512, step_s=0.032, highpass_hz=4, lowpass_hz=200, filter_order=7)
    sections = signal.butter(7, (4, 200), "bandpass", fs=1000, output="sos")
    filtered, _ = signal.sosfilt(sections, samples, axis=0, zi=signal.sosfilt_zi(sections)[..., None] * samples[0])
    windows = windows_of([block_of(samples)], chosen)
    assert [window.sample for window in windows] == [511, 543, 575, 607, 639, 671]
    assert windows[-1].values == pytest.approx(np.abs(filtered[160:672]).mean(axis=0))


def test_a_flat_channel_with_an_offset_has_no_activity():
    assert not np.any([window.values for window in windows_of([block_of(np.full((100, 1), 1234.567))])])


def test_a_new_trial_and_a_long_gap_restart_the_windows_but_a_short_gap_does_not():
    block = block_of(noise(34))
    fresh = [window.values.tolist() for window in windows_of([block])]
    for change in ({"segment": 1, "first_sample": 34}, {"first_sample": 1000}, {"first_sample": 0}):
        later = windows_of([block, replace(block, **change)])[3:]
        assert ([window.values.tolist() for window in later], later[0].segment) == (fresh, 1)
    assert [window.sample for window in windows_of([block, replace(block, first_sample=40)])][2:5] == [33, 46, 53]


@pytest.mark.parametrize("value", [np.nan, np.inf, -1e300])
def test_an_invalid_sample_excludes_its_channel_for_one_window_length(value):
    samples = noise(100)
    samples[40, 1] = value
    windows = windows_of([block_of(samples)])
    assert [(w.sample, w.excluded, w.trust) for w in windows if w.excluded] == [
        (n, ("emg2",), 0.5) for n in (40, 47, 54)
    ]
    assert np.isfinite([window.values for window in windows]).all()


def test_the_filter_adapts_to_the_rate_or_says_why_not():
    slow = block_of(noise(100), 200.0)
    unfiltered = windows_of([slow], replace(SHORT, highpass_hz=0))
    assert (
        windows_of([slow], replace(SHORT, highpass_above_rate_hz=500))[-1].values.tolist()
        == unfiltered[-1].values.tolist()
    )
    assert np.isfinite(windows_of([slow], replace(SHORT, lowpass_hz=200))[-1].values).all()
    with pytest.raises(MyographError, match="leaves no band below 90 Hz"):
        windows_of([slow], replace(SHORT, highpass_hz=95))
