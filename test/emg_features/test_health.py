from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from emg_features.gaussian import Precision
from emg_features.health.limits import TAP, ChannelChecks, Limits
from emg_features.health.signs import ROWS, Signs
from emg_features.health.trust import Trust, trust_after
from emg_sim.fault_injection import FaultInjector
from emg_sim.fault_spec import Fault
from myograph.api import MyographWarning, decode, train
from support.gestures import changed, config_file, gestures
from support.recordings import recording_of, recut
from support.windows import feature_windows as windows_of


def with_faults(faults, start=1000, end=2000, gain=1.0):
    """A held grip of 6 s, faulty from `start` to `end`."""
    (block,) = gestures([1], seed=5, length=6000, gain=gain)
    injector = FaultInjector(block.layout)
    parts = (
        (block.cut(0, start), ()),
        (block.cut(start, end), [Fault.parse(f) for f in faults]),
        (block.cut(end, 6000), ()),
    )
    return [injector.apply(part, its) for part, its in parts]


def test_trust_by_hand():
    assert [trust_after(i) for i in (0, 1, 2, 7)] == pytest.approx([1, 0.5310, 0.2985, -0.00136], abs=1e-4)


def test_close_alarms_are_one_disturbance_and_a_clean_stretch_forgives_them():
    trust = Trust(regain_s=2)
    for time_s in (0, 0.2, 0.4, 1.0):
        trust.alarm(time_s)
    assert [trust.at(time_s) for time_s in (1, 3, 3.1, 3.6)] == [trust_after(count) for count in (2, 2, 1, 0)]


def test_cusum_needs_both_sums_past_the_threshold_and_then_restarts():
    checks, signs = ChannelChecks(Limits(*np.ones((10, 3))), step_s=0.08), Signs.of(np.zeros((4, ROWS * 3)), 3)
    signs.amplitude[:], signs.crossing_share[:] = [1.11, 3.0, 1.0], [0.89, 1.0, 0.1]
    # The first channel's sums grow by 0.06 a step. The second only contracts, and the third only slows.
    assert (checks.alarms(signs.measured) & TAP).tolist() == [[0] * 3, [TAP, 0, 0]] * 2


@given(st.lists(st.booleans(), min_size=5, max_size=5), st.integers(0, 100))
def test_leaving_values_out_equals_never_having_had_them(gone, seed):
    values = np.random.default_rng(seed).normal(size=(40, 5)).cumsum(axis=1) * [1e-9, 1, 1e9, 1, 1]
    covariance, means, gone = np.cov(values.T), values[:2], np.array(gone)
    scales = np.outer(*[values.std(axis=0)] * 2)
    direct = Precision.of(covariance, means, 0.1, ~gone).matrix
    assert Precision.of(covariance, means, 0.1).without(gone).matrix * scales == pytest.approx(
        direct * scales, abs=1e-9
    )


@pytest.mark.parametrize(
    ("fault", "kinds"),
    [
        ("flat", {"flat"}),
        ("saturation:5", {"saturation"}),
        ("hum:10:50", {"hum"}),
        ("hum:4:59.7", {"hum"}),
        ("noise", {"noise"}),
        ("noise:4:100", {"noise"}),
        ("tap", {"artefact"}),
        ("non_finite", {"non_finite"}),
    ],
)
def test_a_fault_is_named_within_100_ms_and_the_channel_comes_back(gesture_model, fault, kinds):
    windows = windows_of(gesture_model, with_faults([f"emg3:{fault}"]))
    faulty = [window for window in windows if window.excluded]
    assert {window.excluded for window in faulty} == {("emg3",)}
    assert 1000 <= faulty[0].sample < 1100
    assert faulty[-1].sample < 2500
    assert faulty[len(faulty) // 2].faults[2] in kinds
    assert (faulty[2].channel_trusts[2], faulty[2].trust) == (trust_after(1), 7 / 8)
    assert (windows[-1].channel_trusts, windows[-1].trust) == ((1.0,) * 8, 1.0)


@pytest.mark.parametrize("gain", [0.1, 6])
def test_a_change_of_gain_that_still_looks_like_emg_is_found_from_the_neighbours(gesture_model, gain):
    def change(samples, _):
        samples[:, 4] *= gain

    windows = windows_of(gesture_model, changed(gestures(seed=1), change))
    assert np.mean([window.excluded == ("emg5",) for window in windows]) > 0.95


@pytest.mark.parametrize("effort", [0.4, 1, 4])
def test_a_weak_or_strong_contraction_is_no_fault(gesture_model, effort):
    assert not [window for window in windows_of(gesture_model, gestures(seed=1, effort=effort)) if window.excluded]


def test_repeated_taps_drop_an_electrode_until_it_has_been_clean_for_a_while(gesture_model):
    (block,) = gestures([1], seed=5, length=12000)
    injector = FaultInjector(block.layout)
    blocks = [injector.apply(block.cut(0, 5000), [Fault.parse("emg2:tap")]), block.cut(5000, 12000)]
    excluded = {window.sample // 100 / 10: bool(window.excluded) for window in windows_of(gesture_model, blocks)}
    assert [excluded[time_s] for time_s in (1.8, 2.8, 4.8, 6.0, 9.0)] == [False, False, True, True, False]


def test_a_mild_knock_is_left_out_briefly_and_costs_no_trust(gesture_model):
    windows = windows_of(gesture_model, with_faults(["emg2:tap:2.5:4"]))
    assert 1 <= sum(window.faults[1] == "artefact" for window in windows) < 10  # a window lasts ten steps
    assert {window.channel_trusts[1] for window in windows} == {1}


def test_the_unit_changes_no_verdict(gesture_model):
    def verdicts(model, gain):
        return [window.faults for window in windows_of(model, with_faults(["emg1:hum:2", "emg6:noise:1"], gain=gain))]

    assert verdicts(train("intent", [gestures(gain=1e-6)]), 1e-6) == verdicts(gesture_model, 1)


@settings(max_examples=8)
@given(st.lists(st.integers(1, 400), min_size=1, max_size=4), st.sampled_from(["tap", "flat", "noise:2", "non_finite"]))
def test_block_size_never_changes_a_verdict(gesture_model, sizes, fault):
    blocks = with_faults([f"emg3:{fault}"], 400, 700)
    blocks[-1] = blocks[-1].cut(0, 600)

    def result(blocks):
        return [(w.faults, w.channel_trusts, w.trust, *w.values) for w in windows_of(gesture_model, blocks)]

    assert result(recut(blocks, sizes)) == result(blocks)


@pytest.mark.parametrize("window_ms", [250, 500])
def test_a_dropout_of_all_channels_costs_no_trust(window_ms, tmp_path):
    model = train("intent", [gestures()], config=config_file(tmp_path, f"window_s: {window_ms / 1000}"))
    (block,) = gestures([1], seed=5)
    block.samples[600:650] = np.nan
    assert {(w.trust, 600 <= w.sample < 649 + window_ms) for w in windows_of(model, [block])} == {(0, True), (1, False)}


def test_hum_in_training_is_a_warning_and_no_alarm_later():
    def hum(samples, _):
        samples[:, 1] += 15 * np.sin(2 * np.pi * 0.06 * np.arange(len(samples)))

    with pytest.warns(MyographWarning, match="emg2 has strong mains hum"):
        model = train("intent", [changed(gestures(), hum)])
    assert not [row for row in decode(model, changed(gestures(seed=1), hum)) if row["excluded"]]


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda samples: np.clip(samples, -2, 2), "emg4 clips"),
        (lambda samples: np.where(np.arange(len(samples)) < 700, samples, 0), "emg4 has flat stretches"),
        (lambda samples: np.random.default_rng(0).normal(size=len(samples)), "emg4 shows only noise"),
    ],
)
def test_training_warns_of_a_bad_channel(spoil, message):
    def change(samples, _):
        samples[:, 3] = spoil(samples[:, 3])

    with pytest.warns(MyographWarning, match=message):
        train("intent", [changed(gestures(), change)])


@pytest.mark.parametrize("level", [0, 512, np.nan])
def test_a_dead_channel_is_left_out_of_the_model(level):
    def kill(samples, _):
        samples[:, 0] = level

    with pytest.warns(MyographWarning, match="emg1 carried no signal"):
        model = train("intent", [changed(gestures(), kill)])
    assert "emg1" not in model.layout.names
    rows = list(decode(model, changed(gestures([1], seed=1), kill)))
    assert {(row["class"], row["excluded"]) for row in rows} == {("grip", "")}


def test_detection_can_be_switched_off(gesture_model):
    blind = replace(gesture_model, features={**gesture_model.features, "detect_faults": False})
    assert not [row for row in decode(blind, recording_of(*with_faults(["emg3:hum"]))) if row["excluded"]]
