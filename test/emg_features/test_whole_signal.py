"""Input that is not the wearer's EMG, on all channels at once."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from emg_core.errors import MyographError
from emg_core.hold import BAND_OFF, HUM, UNIT
from emg_features.health.signs import SignMeter, Signs
from emg_features.settings import FeatureSettings
from emg_features.stream import FeatureStream, feature_identity
from emg_features.window_views import WindowViews
from emg_sim.foreign_input import NOISE_COLOURS, hum, noise, railing
from emg_sim.subject import simulate
from myograph.api import load_model, open_recording, train
from support.gestures import gestures
from support.recordings import block_of, recording_of, recut

START, END = 1000, 3000
SPOILERS = {
    "flat": (lambda x, _: 0 * x, BAND_OFF),
    "on a rail": (lambda x, _: 0 * x + 500, BAND_OFF),
    "railing": (lambda x, r: 100 * railing(r, x.shape), BAND_OFF),
    "common noise": (lambda x, r: 10 * noise(r, x.shape, "band", 1), BAND_OFF),
    "partly common noise": (lambda x, r: 10 * noise(r, x.shape, "band", 0.5), BAND_OFF),
    "huge noise": (lambda x, r: 1e4 * noise(r, x.shape), BAND_OFF),
    **{f"{name} noise": (lambda x, r, name=name: 10 * noise(r, x.shape, name), BAND_OFF) for name in NOISE_COLOURS},
    "hum": (lambda x, r: 5 * hum(r, x.shape, 0.05), HUM),
    "uneven hum": (lambda x, r: 500 * hum(r, x.shape, 0.0606, 0.5, 6) + 100 * noise(r, x.shape), HUM),
    "hum over the EMG": (lambda x, r: x + 30 * hum(r, x.shape, 0.06), HUM),
    "1000 times larger": (lambda x, _: 1e3 * x, UNIT),
    "1000 times smaller": (lambda x, _: 1e-3 * x, UNIT),
    "1000000 times larger": (lambda x, _: 1e6 * x, UNIT),
}


def health_of(model, blocks):
    """The health of each window, by its newest sample."""
    stream = FeatureStream(model)
    return {sample: batch.health for block in blocks for batch in stream.push(block) for sample in batch.samples}


def spoilt(spoil, end=END):
    """A held grip of 4.5 s, foreign from `START` to `end`."""
    (block,) = gestures([1], seed=5, length=4500)
    block.samples[START:end] = spoil(block.samples[START:end], np.random.default_rng(0))
    return block


@pytest.mark.parametrize("name", SPOILERS)
def test_foreign_input_holds_soon_is_named_and_costs_the_electrodes_no_trust(gesture_model, name):
    spoil, cause = SPOILERS[name]
    block = spoilt(spoil)
    for blocks in ([block], [block.cut(START, 4500)]):
        health = health_of(gesture_model, blocks)
        during = [its for sample, its in health.items() if START + 400 <= sample < END]
        assert all(its.hold and its.system_trust == 0 and not any(its.trusts) for its in during)
        assert during[-1].hold.cause == cause
        assert cause != UNIT or f"about {name} than in training" in during[-1].hold.reason
        assert {(its.hold, its.system_trust) for sample, its in health.items() if not START <= sample < END + 800} == {
            (None, 1)
        }


def test_a_short_disturbance_holds_but_is_no_band_off(gesture_model):
    health = health_of(gesture_model, [spoilt(SPOILERS["huge noise"][0], end=START + 500)])
    assert {its.hold.cause for its in health.values() if its.hold} <= {"electrodes", UNIT}
    assert health[START + 24].hold


def test_a_failed_link_is_no_band_off(gesture_model):
    health = health_of(gesture_model, [spoilt(lambda x, _: np.nan * x)])
    assert {its.hold.cause for its in health.values() if its.hold} == {"electrodes"}


@pytest.mark.parametrize("change", [{"effort": 0.1}, {"effort": 4}, {"gain": 3}, {"gain": 0.4}, {"turn": 2.5}])
def test_other_efforts_gains_and_places_hold_nothing(gesture_model, change):
    model = train("intent", [gestures()], ring=True) if "turn" in change else gesture_model
    assert not any(its.hold for its in health_of(model, gestures(seed=1, **change)).values())


@pytest.mark.parametrize(("name", "task"), [("intent", "reaches"), ("trajectory", "reaches"), ("hand", "gestures")])
def test_the_simulated_subject_holds_nothing(models, name, task):
    assert not any(its.hold for its in health_of(load_model(models[name]), simulate(task, 7, 20)).values())


@pytest.mark.parametrize("channels", [1, 2, 8])
def test_gestures_that_are_themselves_independent_white_noise_hold_nothing(channels):
    def subject(seed):
        classes = np.arange(12000) // 1500 % 4
        strengths = np.random.default_rng(0).uniform(0.3, 1.5, (4, channels)) * [[0.1], [1], [2], [1]]
        samples = strengths[classes] * np.random.default_rng(seed).normal(size=(len(classes), channels))
        return recording_of(block_of(samples, labels=np.array(["rest", "a", "b", "c"], object)[classes]))

    assert not any(its.hold for its in health_of(train("intent", [subject(1)]), subject(2)).values())


@settings(max_examples=8)
@given(st.lists(st.integers(1, 400), min_size=1, max_size=4), st.sampled_from(list(SPOILERS)))
def test_block_size_never_changes_a_hold(gesture_model, sizes, name):
    block = spoilt(SPOILERS[name][0], end=START + 400).cut(600, 2200)
    assert health_of(gesture_model, recut([block], sizes)) == health_of(gesture_model, [block])


def test_a_model_without_the_arrays_is_not_judged_and_has_the_same_features(gesture_model):
    old = replace(gesture_model, arrays={k: v for k, v in gesture_model.arrays.items() if not k.startswith("signal_")})
    assert feature_identity(old) == feature_identity(gesture_model)
    health = health_of(old, [spoilt(SPOILERS["1000 times larger"][0])])
    assert UNIT not in {its.hold.cause for its in health.values() if its.hold}


def test_limits_that_contradict_each_other_are_refused(gesture_model):
    with pytest.raises(MyographError, match="is damaged"):
        FeatureStream(replace(gesture_model, arrays={**gesture_model.arrays, "signal_limits": np.ones(9)}))


@pytest.mark.parametrize(("rate_hz", "hum_hz"), [(200, 120), (200, 180), (100, 60), (80, 50)])
def test_hum_is_found_where_a_low_rate_folds_it_to(rate_hz, hum_hz):
    samples = hum(np.random.default_rng(0), (rate_hz // 4, 1), hum_hz / rate_hz)
    windows, ones = WindowViews.of(samples.T[None]), np.ones(1)
    meter = SignMeter(block_of(samples, rate_hz).layout, FeatureSettings(), ones, ones, aliases=True)
    assert Signs.of(meter.measure(windows, windows), 1).hum_power.item() == pytest.approx(1, abs=0.1)


def test_a_real_armband_holds_on_noise_and_never_locks_in_daily_activity(real_data):
    model = train("intent", [open_recording(real_data / "disco/p02/train.csv.gz")])
    daily = health_of(model, open_recording(real_data / "disco/p02/train_daily.csv.gz")).values()
    assert BAND_OFF not in {its.hold.cause for its in daily if its.hold}
    assert np.mean([bool(its.hold) for its in daily]) < 0.02
    off = health_of(model, [block_of((10 * noise(np.random.default_rng(0), (600, 8))).round(), 200)])
    assert all(its.hold for sample, its in off.items() if sample >= 100)
    assert off[599].hold.cause == BAND_OFF
