import numpy as np
import pytest
import pywt
from scipy import linalg, signal

from emg_core.errors import MyographError
from emg_features.extractor import FeatureExtractor
from emg_features.features import BUILT_IN, FEATURES
from emg_features.features.feature_input import FeatureInput
from emg_features.settings import FeatureSettings
from emg_features.training_set import collect_training_set, set_up_features
from emg_features.window_views import WindowViews
from support.gestures import gestures
from support.recordings import block_of, recording_of

X = [1.0, -2, -1, 4, 3]  # its differences are -3, 1, 5, -1


def feature(name, *channels, rate_hz=10.0, threshold=2.5, usable=None, reference=None):
    count = len(channels)
    references = np.array([np.eye(count) if reference is None else reference] * 2)
    usable = np.array(usable or [True] * count)
    windows = FeatureInput(
        WindowViews.of(np.array([channels])), rate_hz, np.full(count, threshold), np.ones(count), usable, references
    )
    return FEATURES[name](windows)[0]


@pytest.mark.parametrize(
    ("name", "expected", "when_flat"),
    [
        ("mean_absolute_value", 2.2, 3),
        ("zero_crossings", 2, 0),
        ("waveform_length", 10, 0),
        ("slope_sign_changes", 2, 0),
        ("root_mean_square", np.sqrt(6.2), 3),
        ("variance", 31 / 4, 45 / 4),
        ("average_amplitude_change", 2.5, 0),
        ("log_amplitude", np.log([2.201, 2.501]), np.log([3.001, 0.001])),
        ("willison_amplitude", 2, 0),
        ("myopulse_rate", 0.4, 1),
        ("zero_crossing_rate", 4, 0),
        ("envelope_integral", 1.1, 1.5),
        ("envelope_percent", 1100 / 26, 1500 / 26),
        ("envelope_peaks", 3, 3),
        ("mean", 1.0, 3),
        ("deviation", np.sqrt(5.2), 0),
        ("minimum", -2, 3),
        ("maximum", 4, 3),
        ("skewness", [83 / 5 / 6.2**1.5, 98 / 4 / 27], [1, 0]),
        ("histogram", [1, 1, 0, 0, 1, 0, 0, 1, 1], [0, 0, 0, 0, 5, 0, 0, 0, 0]),
    ],
)
def test_features_by_hand(name, expected, when_flat):
    assert feature(name, X, [3] * 5) == pytest.approx(np.array([expected, when_flat]), rel=1e-5)


def test_a_crossing_under_the_threshold_does_not_count():
    assert feature("zero_crossing_rate", X, threshold=4) == pytest.approx([2])


def test_only_the_twenty_highest_peaks_count():
    assert feature("envelope_peaks", np.ravel([(0, height) for height in range(1, 31)] + [(0, 0)])) == pytest.approx(
        [20.5]
    )


def test_autoregression_and_cepstrum_by_hand():
    # An impulse through 1/(1 − z⁻¹/2) has A(z) = 1 − z⁻¹/2, whose cepstrum is 1/(n·2ⁿ).
    decay = 1e3 * 0.5 ** np.arange(40)
    assert feature("autoregression", decay)[0] == pytest.approx([-0.5, 0, 0, 0], abs=1e-6)
    assert feature("cepstrum", decay)[0] == pytest.approx([1 / 2, 1 / 8, 1 / 24, 1 / 64], abs=1e-6)
    polynomial = [1, -0.9, 0.5, -0.2, 0.1]
    response = signal.lfilter([1e3], polynomial, signal.unit_impulse(200))
    assert feature("autoregression", response)[0] == pytest.approx(polynomial[1:], abs=1e-6)
    assert feature("cepstrum", response)[0] == pytest.approx(
        2 * np.fft.ifft(np.log(abs(np.fft.fft(response)))).real[1:5]
    )


@pytest.mark.parametrize("rate_hz", [200, 2000])
def test_frequencies_follow_the_rate(rate_hz):
    phases = 2 * np.pi * np.arange(100) / 100
    tones = 7 + np.sin(10 * phases) + 3 * np.sin(30 * phases)
    assert feature("mean_frequency", tones, [7] * 100, rate_hz=rate_hz) == pytest.approx([0.25 * rate_hz, 0])
    assert feature("median_frequency", tones, [7] * 100, rate_hz=rate_hz) == pytest.approx([0.3 * rate_hz, 0])


@pytest.mark.parametrize("length", [128, 250])
def test_wavelet_energies_equal_those_of_pywavelets(length):
    samples = np.random.default_rng(0).normal(size=length)
    levels = pywt.wavedec(samples, "db4", "periodization", level=4)[::-1]
    assert feature("wavelet_energy", samples)[0] == pytest.approx([np.log(level @ level) for level in levels], abs=1e-5)


def test_covariance_features_by_hand():
    first, second = [2.0, 2, -2, -2], [3.0, 1, -1, -3]  # their covariance is [[4, 4], [4, 5]]
    expected = linalg.logm(np.array([[1, 2], [2, 5]]))  # once the first is halved
    assert feature("tangent_covariance", first, second, reference=np.diag([4, 1]))[0] == pytest.approx(
        expected[np.triu_indices(2)], abs=2e-3
    )
    # The differences (0, -4, 0) and (-2, -2, -2) have the powers 16/3 and 4, and the product 8/3.
    assert feature("pair_power", first, second)[:, 0] == pytest.approx(
        np.log(28 / 3 + np.array([1, -1]) * 1.98 * 8 / 3), abs=1e-3
    )


@pytest.mark.parametrize("name", ["tangent_covariance", "envelope_percent"])
def test_a_feature_that_mixes_channels_ignores_an_unusable_one(name):
    good, other, wild = np.random.default_rng(0).normal(size=(3, 50)) * [[1], [2], [1e20]]
    without = feature(name, good, other)
    kept = (slice(None), [0, 1, 3]) if name == "tangent_covariance" else slice(2)
    assert feature(name, good, other, wild, usable=[True, True, False])[kept] == pytest.approx(without)


@pytest.mark.parametrize("name", BUILT_IN)
def test_every_feature_takes_flat_int16_and_very_large_input(name):
    counts = np.random.default_rng(0).integers(-32768, 32768, (2, 60)).astype(np.int16)
    assert feature(name, *counts).tolist() == feature(name, *counts.astype(float)).tolist()
    for channels in (
        np.zeros((2, 60)),
        np.full((2, 60), -32768),
        counts * 1e25,
        [counts[0] * 1e25, counts[1] * 0],
        counts[:, :3],
    ):
        assert np.isfinite(feature(name, *channels)).all()


def test_thresholds_come_from_rest_so_that_counts_and_volts_agree():
    chosen = FeatureSettings(
        remove_mean=True,
        emg=(
            "willison_amplitude",
            "myopulse_rate",
            "zero_crossing_rate",
            "zero_crossings",
            "histogram",
            "log_amplitude",
        ),
    )

    def values(gain):
        blocks = [
            block_of(np.round(3 * b.samples) * gain, segment=b.segment, labels=b.labels) for b in gestures((0, 1))
        ]
        return collect_training_set(
            set_up_features("intent", [recording_of(*blocks)], chosen), [recording_of(*blocks)]
        ).values

    in_counts = values(1)
    assert values(3.7e-7) == pytest.approx(in_counts)
    myopulse_at_rest, myopulse_in_a_grip = in_counts[0, 8], in_counts[-1, 8]
    assert myopulse_at_rest < 0.02 < 0.5 < myopulse_in_a_grip


def test_every_feature_also_serves_mechanical_channels():
    samples = np.random.default_rng(0).normal(size=(600, 3))
    recording = recording_of(block_of(samples, names=["acc_x", "emg1", "gyro_z"]))
    model = set_up_features("intent", [recording], FeatureSettings(mechanical=tuple(BUILT_IN)))
    values = FeatureExtractor(model).values
    assert {value.feature for value in values if 1 not in value.channels} == set(BUILT_IN)
    first = collect_training_set(model, [recording]).values[0]
    assert [first[i] for i, v in enumerate(values) if v.feature == "maximum"] == samples[:250, ::2].max(axis=0).tolist()


def test_a_large_array_pairs_only_neighbours_and_a_huge_one_is_refused():
    def value_count(channels):
        recording = recording_of(block_of(np.random.default_rng(0).normal(size=(300, channels))))
        return len(
            FeatureExtractor(set_up_features("intent", [recording], FeatureSettings(emg=("pair_power",)))).values
        )

    assert (value_count(16), value_count(64)) == (16 * 15, 8 * 8 * 7)
    with pytest.raises(MyographError, match="4096 is the most"):
        value_count(600)


@pytest.mark.parametrize(
    ("names", "message"),
    [(("zero_crossing",), "unknown feature 'zero_crossing'; did you mean"), (("mean", "mean"), "listed twice")],
)
def test_a_wrong_list_of_features_is_refused(names, message):
    with pytest.raises(MyographError, match=message):
        FeatureSettings(emg=names)
