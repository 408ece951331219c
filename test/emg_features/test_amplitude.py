from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from emg_core.errors import MyographError, MyographWarning
from emg_core.recording import join_blocks
from emg_features.amplitude import whitening
from emg_features.amplitude.chain import smoother_weights
from emg_features.amplitude.labels import stated_effort
from emg_features.amplitude.settings import AmplitudeSettings
from emg_features.amplitude.stream import EffortStream
from emg_features.amplitude.training import train_amplitude
from emg_sim.fault_injection import FaultInjector, faults_in
from support.efforts import FAULTS, calibration, contractions, efforts_of, quality, readings
from support.recordings import recording_of, recut

NAMES = ("emg1", "emg2", "emg3", "emg4")


def trained(recording, **values):
    return train_amplitude([recording], AmplitudeSettings(**{"step_s": 0.05, "vetting_s": 0.03} | values))


@cache
def four(grouped=False, **values):
    return trained(calibration(channels=4), muscles={"all": NAMES} if grouped else {}, **values)


def held(model, level, duration_s=8.0, **options):
    return readings(model, contractions([level], duration_s, len(model.layout.channels), **options))


@pytest.mark.parametrize("whiten", [True, False])
@pytest.mark.parametrize("detector", ["square", "absolute"])
def test_the_estimate_is_unbiased_and_rest_reads_as_none(whiten, detector):
    model = four(whiten=whiten, detector=detector)
    assert held(model, 0, 3).max() < 0.01
    for level in (0.05, 0.75):
        assert held(model, level).mean() == pytest.approx(level, rel=0.025)


def test_whitening_and_more_electrodes_steady_the_estimate():
    for level, gain in ((0.02, 0.9), (0.25, 1.4)):
        assert quality(held(four(), level)) > gain * quality(held(four(whiten=False), level))
    assert quality(held(four(grouped=True), 0.25, 60)) > 1.8 * quality(held(four(), 0.25, 30))


@pytest.mark.parametrize("detector", ["square", "absolute"])
def test_correlated_electrodes_of_unequal_gain_and_noise_count_as_independent(detector):
    def mixed(levels, seed):
        block = contractions(levels, 10, 2, noise=0, seed=seed)
        noise = np.random.default_rng(seed + 1).standard_normal(block.samples.shape) * [0.002, 0.3]
        return replace(block, samples=block.samples @ [[1, 24], [0, 18]] + noise)

    model = trained(recording_of(mixed([0, 0.5], 5)), muscles={"pair": NAMES[:2]}, detector=detector, whiten=False)
    decorrelated = np.hstack([effort.stages.decorrelated for effort in efforts_of(model, mixed([0.5], 7))])
    assert np.cov(decorrelated) == pytest.approx(0.25 * np.eye(2), abs=0.03)
    assert readings(model, mixed([0.05], 9)).mean() == pytest.approx(0.05, abs=0.004)


def test_crosstalk_into_one_of_two_alike_electrodes_is_not_blown_up():
    block, crosstalk = contractions([0, 0.5], 4, 2, noise=0.001), contractions([0.1], 3, 2, noise=0.001)
    model = trained(recording_of(replace(block, samples=block.samples @ [[1, 1], [0, 0.05]])), muscles={"m": NAMES[:2]})
    # Half of it lies in the common direction, and half in the one whose gain is held to 4; without that, to 40.
    expected = 0.1 * ((1 + 4**2) / 4) ** 0.5
    assert readings(model, replace(crosstalk, samples=crosstalk.samples * [1, 0.01])).mean() == pytest.approx(
        expected, rel=0.1
    )


def test_a_filter_has_the_gains_of_the_whitener_and_the_wiener_stage():
    shape = 1 / np.abs(np.fft.rfft([1, -0.8], 256)) ** 2
    strong, weak = whitening.design_bank(shape, np.full(129, 1e-2), np.array([1e3, 1e-4]), 61)
    assert strong == pytest.approx([1, -0.8, *[0] * 59], abs=1e-6)
    # Far below the noise it is the matched filter: √S, not 1/√S.
    assert weak[:4] / weak[0] == pytest.approx([1, 0.8, 0.64, 0.512], abs=0.02)


@pytest.mark.parametrize("name", ["mean", "hann", "exponential"])
def test_smoothers_of_one_length_are_equally_steady(name):
    assert 1 / (smoother_weights(name, 500) ** 2).sum() == pytest.approx(500, rel=0.01)
    assert held(four(smoother=name), 0.25, 4).mean() == pytest.approx(0.25, abs=0.01)


@settings(max_examples=8)
@given(st.lists(st.integers(1, 900), min_size=1, max_size=5))
def test_the_size_of_blocks_changes_nothing(sizes):
    block = contractions([0.1, 0.6], 0.7, 4)
    block.samples[900, 1] = np.nan
    model = four(grouped=True)
    assert np.array_equal(readings(model, *recut([block], sizes)), readings(model, block))


@pytest.mark.parametrize(("factor", "offset"), [(1e-6, 0), (3e4, 5e5)])
def test_the_unit_changes_nothing(factor, offset):
    first, second = contractions([0, 0.5], 2), contractions([0.2, 0], 1, seed=1)
    expected = readings(trained(recording_of(first)), second)
    first, second = (replace(block, samples=factor * block.samples + offset) for block in (first, second))
    assert readings(trained(recording_of(first)), second) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("rate_hz", [200, 1000, 2000, 8000])
def test_no_effort_is_taken_for_a_fault_at_any_rate_or_in_coarse_counts(rate_hz):
    def counts(block):
        return replace(block, samples=np.round(200 * block.samples))

    model = trained(recording_of(counts(contractions([0, 0.5], 8, rate_hz=rate_hz, seed=3))), step_s=0.02)
    efforts = efforts_of(model, counts(contractions([0, 1, 0.02, 0.7, 0, 0.1, 1, 0], 1, rate_hz=rate_hz)))
    assert not any(effort.health.excluded for effort in efforts)
    assert efforts[-1].fractions < 0.01


@pytest.mark.parametrize("fault", FAULTS)
def test_a_faulty_electrode_is_left_out_until_no_trace_of_it_remains(fault):
    block = contractions([0.25], 3.5, 4)
    block.samples[2000:4000, 1] = FAULTS[fault](block.samples[2000:4000, 1])
    for model in (four(), four(grouped=True)):
        efforts = efforts_of(model, block)
        during = [effort for effort in efforts if 1.25 < effort.times_s[0] < 2]
        assert {effort.health.excluded for effort in during} == {("emg2",)}
        assert fault in {effort.health.faults[1] for effort in during}
        assert not efforts[-1].health.excluded
        for effort in (effort for effort in efforts if effort.times_s[0] > 1.25):
            assert effort.measured.all() == (len(model.outputs) == 1 or not effort.health.excluded)
            assert effort.fractions == pytest.approx(0.25 * effort.measured, abs=0.05)


@cache
def quick(vetting_s=0.03):
    """Two muscles of two electrodes each, at 1 kHz and the default step."""
    muscles = {"a": NAMES[:2], "b": NAMES[2:]}
    return trained(calibration(4, channels=4, rate_hz=1000), muscles=muscles, step_s=0.01, vetting_s=vetting_s)


def struck(fault, level, start=503):
    """The estimates of 1.7 s of a steady effort, faulty from `start` on."""
    block = contractions([level], 1.7, 4, rate_hz=1000)
    injector = FaultInjector(block.layout)
    injector.apply(contractions([0.3], 1, 4, rate_hz=1000), [])
    faulty = injector.apply(block.cut(start, 1700), faults_in(block.layout, [fault]))
    return block.cut(0, start), faulty


@pytest.mark.parametrize(
    "fault",
    ["flat", "saturation:4", "saturation", "hum:2", "hum:10:60.3", "noise:1", "noise:5:100", "tap:10:30", "gain:1000"],
)
@pytest.mark.parametrize(("channel", "level", "start"), [("emg2", 0, 503), ("all", 0.25, 503)])
def test_a_fault_never_reads_as_effort(fault, channel, level, start):
    assert readings(quick(), *struck(f"{channel}:{fault}", level, start)).max() < 1.2 * level + 0.05


@pytest.mark.parametrize("fault", ["hum:2", "noise:1", "gain:1000"])
def test_a_fault_that_is_there_from_the_start_never_reads_as_effort(fault):
    assert readings(quick(), *struck(f"all:{fault}", 0, 0)).max() < 0.02


def test_without_vetting_a_fault_reads_as_effort_until_it_is_found():
    assert readings(quick(0), *struck("emg2:hum:10:60.3", 0)).max() > 0.3


def test_vetting_delays_an_onset_by_no_more_than_its_length_and_leaves_a_steady_effort():
    block = contractions([0, 0.5, 0.5, 0.5], 0.6, 4, rate_hz=1000)
    vetted, plain = readings(quick(), block), readings(quick(0), block)
    for level, most_steps in ((0.05, 3), (0.25, 3), (0.4, 1)):
        assert ((vetted > level).argmax(axis=0) - (plain > level).argmax(axis=0)).max() <= most_steps
    assert vetted[-100:] == pytest.approx(plain[-100:], rel=0.02)


@pytest.mark.parametrize(
    ("fault", "cause"), [("off:2", "band_off"), ("flat", "band_off"), ("hum", "hum"), ("gain:1000", "unit")]
)
def test_foreign_input_on_all_electrodes_is_named(fault, cause):
    last = efforts_of(quick(), *struck(f"all:{fault}", 0.25, 300))[-1]
    assert (last.health.hold.cause, last.health.system_trust, last.fractions.max()) == (cause, 0, 0)


def test_a_lost_block_is_counted_and_hardly_shows():
    block, stream = contractions([0.25], 2, 4), EffortStream(four())
    efforts = [effort for part in (block.cut(0, 2000), block.cut(2040, 4000)) for effort in stream.push(part)]
    assert stream.lost_samples == 40
    assert max(effort.fractions.max() for effort in efforts) < 0.32


def test_labels_state_a_level_for_all_muscles_or_for_one():
    labels = ["Rest", "mvc_50", "MVC 12.5%", "mvc_30_long_head", "mvc_30:triceps", "mvc", "grip", ""]
    assert [stated_effort(label, "Long head") for label in labels] == [0, 0.5, 0.125, 0.3, None, None, None, None]


def test_each_muscle_calibrates_on_its_own_contractions_of_any_levels():
    first, second = contractions([0, 0.2, 0.4, 0], 4, seed=1), contractions([0, 0, 0, 0.8], 4, seed=2)
    labels = np.repeat(np.array(["rest", "mvc_20_emg1", "mvc_40_emg1", "mvc_80_emg2"], object), 8000)
    block = replace(contractions([0], 16, 2), samples=np.hstack([first.samples, second.samples]), labels=labels)
    assert held(trained(recording_of(block)), 0.3).mean(axis=0) == pytest.approx([0.3, 0.3], abs=0.015)


def spoiled(change):
    block = contractions([0, 0.5], 2, 3)
    block.samples[:, 1] = change(block.samples)
    return recording_of(block)


@pytest.mark.parametrize(
    ("recording", "muscles", "message"),
    [
        (recording_of(contractions([0.5], 2)), {}, "no row is labelled rest, so the noise of emg1"),
        (recording_of(replace(contractions([0], 1), labels=None)), {}, "no row is labelled rest"),
        (recording_of(contractions([0], 2)), {}, "no row is labelled as a contraction of emg1"),
        (recording_of(contractions([0, 5], 1)), {}, "'mvc_500' is not from 1 to 100"),
        (recording_of(contractions([0, 0.5], 0.3)), {}, "the rest of emg1 is too short"),
        (spoiled(lambda samples: np.tile(samples[:4000, 1], 2)), {}, "on emg2 is no stronger than rest"),
        (spoiled(lambda samples: np.clip(samples[:, 1], -1.2, 1.2)), {}, "emg2 is clipped"),
        (spoiled(lambda samples: np.minimum(samples[:, 1], 1)), {}, "emg2 is clipped"),
        (spoiled(lambda samples: 3.0), {}, "emg2 is flat"),
        (spoiled(lambda samples: np.nan), {}, "emg2 has too many NaN"),
        (spoiled(lambda samples: -2 * samples[:, 2]), {"m": NAMES[:3]}, "^emg2, emg3 carry an identical signal"),
        (calibration(1), {"m": ("emg7",)}, "unknown electrode of m 'emg7'"),
        (calibration(1), {"a": ("emg1",), "b": ("EMG1",)}, "emg1 is listed under a and again under b"),
        (calibration(1), {"time": ("emg1",)}, "cannot be named 'time'"),
        (calibration(1), {"m": ()}, "m has no electrode"),
    ],
)
def test_a_bad_calibration_is_refused_by_name(recording, muscles, message):
    with pytest.raises(MyographError, match=message):
        trained(recording, muscles=muscles)


def test_a_doubtful_calibration_gets_a_warning():
    block = contractions([0, 0.5], 2)
    block.samples[6000] = np.nan
    with pytest.warns(MyographWarning, match="NaN or infinite samples in emg1"):
        assert held(trained(recording_of(block)), 0.25).mean() == pytest.approx(0.25, abs=0.02)
    block = join_blocks([contractions([0, 0.5, 0], 2), contractions([0.1], 2)])
    block.labels[-4000:] = "mvc_50"
    with pytest.warns(MyographWarning, match="on emg1 differ more than their labels say"):
        trained(recording_of(block))


def test_a_model_whose_parts_disagree_is_refused():
    model = four()
    for damaged in (replace(model, outputs=("emg1",)), replace(model, arrays=model.arrays | {"levels": np.ones(3)})):
        with pytest.raises(MyographError, match="is damaged"):
            EffortStream(damaged)


def test_a_huge_spike_never_reads_as_effort():
    block = contractions([0], 4, 4)
    block.samples[1000, 0] = 1e20
    efforts = efforts_of(four(), block)
    assert max(effort.fractions.max() for effort in efforts) < 0.01
    assert not efforts[-1].health.excluded
