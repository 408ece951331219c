from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from emg_core.recording import join_blocks
from emg_sim.foreign_input import hum, noise
from emg_sim.subject import simulate
from myograph.api import MyographError, MyographWarning, decode, evaluate, load_model, train
from myograph.decoding import batches_of
from support.gestures import changed, gestures
from support.recordings import block_of, column, recording_of, recut
from trajectory_kalman.kalman import ConstantVelocityFilter
from trajectory_kalman.lags import LagChain
from trajectory_kalman.mlr import regress
from trajectory_kalman.positions import bridge_short_gaps


@pytest.fixture(scope="module")
def model(models):
    return load_model(models["trajectory"])


def estimates(model, recording):
    """Each window's sample and excluded channels, and its estimate, or None during a hold."""
    found = []
    for _, batch, rows in batches_of(model, recording_of(*recording)):
        for index, sample in enumerate(batch.samples):
            estimate = None
            if not rows.reasons[index]:
                state, covariance = (rows.columns[name][index] for name in ("states", "covariances"))
                estimate = SimpleNamespace(position=state[: len(model.axes)], covariance=covariance)
            found.append((SimpleNamespace(sample=sample, excluded=batch.health.excluded), estimate))
    return found


def path_of(model, recording):
    return np.array([[row[axis] for axis in model.axes] for row in decode(model, recording)])


def edited(recording, **edits):
    return recording_of(*(replace(b, **{name: edit(b) for name, edit in edits.items()}) for b in recording))


def test_a_kalman_step_by_hand():
    kalman = ConstantVelocityFilter(np.eye(2), np.eye(2), step_s=1.0)
    kalman.start(np.array([0.0, 1.0]))
    # Predicted: x = (1, 1) and P = [[3, 1], [1, 2]], so K = P (P + I)⁻¹ = [[8, 1], [1, 7]] / 11.
    state, covariance = kalman.step(np.array([12.0, 1.0]), 1.0)
    assert state == pytest.approx([9, 2])
    assert covariance == pytest.approx(np.array([[8, 1], [1, 7]]) / 11)


def test_lags_by_hand():
    halving = LagChain([1 / np.log(2)] * 2, step_s=1)
    stages = halving.over(np.array([[0.0], [8], [8], [3]]), segments=np.array([0, 0, 0, 1]))
    assert stages[..., 0] == pytest.approx(np.array([[0, 0, 0], [8, 4, 2], [8, 6, 4], [3, 3, 3]]))


def test_mlr_recovers_a_linear_map_and_drops_weak_components():
    strong, weak = np.random.default_rng(0).normal(size=(2, 500, 1))
    values = np.hstack([strong + 0.05 * weak, 1000 * (strong - 0.05 * weak), np.full_like(weak, 0.3)])
    targets = np.hstack([2 * strong + 1, weak])

    def errors(kept_variance):
        weights, biases = regress(values, targets, kept_variance)
        return (values @ weights.T + biases - targets).std(axis=0)

    assert errors(1.0) == pytest.approx([0, 0], abs=1e-9)
    assert errors(0.96) == pytest.approx([0, 1], abs=0.1)


def test_the_default_beats_mlr_and_is_prompt_smooth_and_honest(model):
    fresh = [simulate("reaches", 2, 30)]
    scores, classic = (
        evaluate(model, fresh),
        evaluate(train("trajectory", [simulate("reaches", 1, 40)], preset="mlr"), fresh),
    )
    assert 1 - scores["r2"] < (1 - classic["r2"]) / 2
    assert model.measured["jerk_reduction"] >= 30
    for found in (scores, classic):
        assert found["coverage"] >= 0.85
        assert all(0.5 < axis["deviation_m"] / axis["rms_error_m"] < 2 for axis in found["axes"].values())
    assert abs(scores["axes"]["y"]["lag_s"]) <= 0.05 < classic["axes"]["y"]["lag_s"]


def test_units_do_not_change_the_path():
    def path(volts, metres):
        def converted(seed, duration_s):
            subject = simulate("reaches", seed, duration_s)
            return edited(subject, samples=lambda b: b.samples * volts, positions=lambda b: b.positions * metres)

        return path_of(train("trajectory", [converted(1, 15)]), converted(2, 3)) / metres

    assert path(1e-6, 1e3) == pytest.approx(path(1, 1), abs=1e-6)


def test_it_holds_still_at_rest(model):
    first = next(iter(simulate("reaches", 3, 1)))  # the subject waits at the centre
    resting = [next(iter(simulate("reaches", seed, 1))).cut(200, 700) for seed in range(20)]
    rows = list(decode(model, recording_of(*(replace(b, first_sample=500 * i) for i, b in enumerate(resting)))))
    positions = np.array([[row[axis] for axis in "xyz"] for row in rows[20:]])
    assert np.linalg.norm(positions - first.positions[0], axis=1).max() < 0.03  # a reach is 0.15 m
    assert np.abs(positions[:100].mean(axis=0) - positions[-100:].mean(axis=0)).max() < 0.005


@pytest.mark.parametrize(("axes", "down"), [(("y",), 1), (("x", "z"), 5)])
def test_any_subset_of_axes_is_decoded_at_any_rate(axes, down):
    def subject(seed):
        whole = simulate("reaches", seed, 20)
        samples = signal.resample_poly(column(whole, "samples")[:, :6], 1, down)
        return recording_of(block_of(samples, 1000 / down, positions=column(whole, "positions")[::down]), axes=axes)

    model = train("trajectory", [subject(1)])
    assert list(next(decode(model, subject(2)))) == [
        "trial",
        "time",
        *axes,
        *(f"v{a}" for a in axes),
        "excluded",
        "reason",
    ]
    assert evaluate(model, [subject(2)])["r2"] > 0.8


def test_an_axis_that_never_moves_stays_where_it_is():
    def planar(seed):
        return edited(simulate("reaches", seed, 15), positions=lambda block: block.positions * [0, 1, 1] + [0.3, 0, 0])

    assert path_of(train("trajectory", [planar(1)]), planar(2))[:, 0] == pytest.approx(0.3)


def test_positions_may_be_sparse_and_have_gaps():
    def tracked(block):
        counts = np.arange(block.first_sample, block.end_sample)[:, None]
        return np.where((counts % 10 == 0) & (counts % 7000 < 6000), block.positions, np.nan)

    model = train("trajectory", [edited(simulate("reaches", 1, 30), positions=tracked)])
    assert evaluate(model, [edited(simulate("reaches", 2, 10), positions=tracked)])["r2"] > 0.9


@given(st.lists(st.integers(1, 200), min_size=1, max_size=4))
def test_only_short_gaps_in_the_truth_are_bridged_however_the_blocks_are_cut(sizes):
    truth = np.arange(600.0)[:, None] * [1, 2, 3]
    positions = truth.copy()
    positions[:5] = positions[50:150] = positions[300:450] = positions[590:] = np.nan
    expected = np.where(np.isin(np.arange(600), range(50, 150))[:, None], truth, positions)
    bridged = bridge_short_gaps(recording_of(*recut([block_of(truth, positions=positions)], sizes)))
    assert np.allclose(column(bridged, "positions"), expected, equal_nan=True)


def test_the_true_position_and_later_samples_never_reach_the_decoder(model):
    blind = recording_of(*(replace(block, positions=None, labels=None) for block in simulate("reaches", 2, 2)))
    rows = list(decode(model, blind))
    assert rows == list(decode(model, simulate("reaches", 2, 4)))[: len(rows)]


@pytest.mark.filterwarnings("ignore:.*would hold")
@pytest.mark.parametrize("lost", ["as NaN", "in transit"])
def test_a_short_gap_is_ridden_out(model, lost):
    whole = list(simulate("reaches", 2, 4))
    reach = replace(whole[1], samples=whole[1].samples.copy())
    reach.samples[500:550] = np.nan
    parts = [reach] if lost == "as NaN" else [reach.cut(0, 500), reach.cut(550, 1100)]
    gapped = estimates(model, [whole[0], *parts, *whole[2:]])
    unbroken = {window.sample: estimate.position for window, estimate in estimates(model, whole)}
    assert sum(estimate is None for _, estimate in gapped) <= 6
    assert max(np.abs(e.position - unbroken[w.sample]).max() for w, e in gapped if e) < 0.03


@pytest.mark.parametrize("preset", ["kernel", "mlr"])
def test_a_faulty_electrode_is_stood_in_for_and_widens_the_covariance(preset):
    def lift(samples, phase):
        samples[:, 3] *= phase < 1

    model, clean = train("trajectory", [simulate("reaches", 1, 30)], preset=preset), simulate("reaches", 2, 15)
    faulty = changed(clean, lift)
    assert evaluate(model, [faulty])["r2"] > evaluate(model, [clean])["r2"] - 0.05
    (_, before), (window, after) = estimates(model, clean)[-1], estimates(model, faulty)[-1]
    assert window.excluded == ("sim_pectoralis",)
    assert after.covariance[1, 1] > 1.05 * before.covariance[1, 1]


def test_nothing_is_estimated_with_too_few_trusted_electrodes(model):
    def lift(samples, phase):
        samples[:, :7] *= phase < 1

    with pytest.warns(MyographWarning, match=r"would hold .* sim_deltoid_anterior \(flat\)"):
        rows = list(decode(model, changed(simulate("reaches", 2, 3), lift)))
    last = [row for row in rows if not row["reason"]][-1]
    assert last["time"] < 0.75
    assert {(row["y"], row["vy"]) for row in rows if row["time"] > last["time"]} == {(last["y"], 0)}


@pytest.mark.parametrize(
    ("recording", "message"),
    [
        (replace(simulate("reaches", 0, 3), axes=()), "has no positions"),
        (simulate("gestures", 0, 3), "never changes"),
        (simulate("reaches", 0, 0.34), "only 10 windows have a position"),
        (edited(simulate("reaches", 0, 3), positions=lambda block: block.positions + np.inf), "only 0 windows"),
    ],
)
def test_unusable_training_data_is_refused(recording, message):
    with pytest.raises(MyographError, match=message):
        train("trajectory", [recording])


@pytest.mark.parametrize("preset", ["kernel", "mlr"])
def test_foreign_input_moves_nothing(model, preset):
    model = model if preset == "kernel" else train("trajectory", [simulate("reaches", 1, 20)], preset=preset)
    block, random = join_blocks(list(simulate("reaches", 2, 4))), np.random.default_rng(0)
    real = block.samples[2300:]  # while the hand is held out
    for foreign in (1000 * real, real / 1000, 0.2 * noise(random, real.shape), 0.2 * hum(random, real.shape, 0.05)):
        with pytest.warns(MyographWarning, match="would hold"):
            rows = list(decode(model, recording_of(replace(block, samples=np.vstack([block.samples[:2300], foreign])))))
        path = np.array([[row[axis] for axis in model.axes] for row in rows if row["time"] > 2.26])
        assert np.linalg.norm(path - path[0], axis=1).max() < 0.03
        assert all(row["reason"] and row["vx"] == 0 for row in rows if row["time"] > 2.8)


def test_the_path_stays_in_the_trained_range(model):
    narrow = model.arrays["resting_position"] + np.array([[-0.01], [0.01]])
    rows = list(decode(replace(model, arrays={**model.arrays, "position_limits": narrow}), simulate("reaches", 2, 20)))
    positions, speeds = np.array([(row["y"], row["vy"]) for row in rows]).T
    assert (positions.min(), positions.max()) == tuple(narrow[:, 1])
    assert not speeds[positions == positions.max()].any()
    trained = np.concatenate([block.positions for block in simulate("reaches", 1, 40)])
    assert model.arrays["position_limits"] == pytest.approx(np.array([trained.min(0), trained.max(0)]), abs=1e-3)


def test_channels_in_another_order_are_a_misfit_until_they_are_put_right():
    def subject(seed, order=(0, 1, 2, 3) * 2):
        return edited(gestures(order, seed=seed), positions=lambda b: np.outer(np.linspace(0, 1, len(b)), [1, 1, 1]))

    model = train("trajectory", [replace(subject(0), axes=("x",))])
    blocks = [replace(b, samples=b.samples[:, ::-1]) if b.segment < 2 else b for b in subject(1, (1, 3, 1, 3, 2))]
    with pytest.warns(MyographWarning, match="the model does not fit"):
        rows = list(decode(model, recording_of(*blocks)))
    assert all(row["reason"] for row in rows if row["trial"] in "12")
    assert not any(row["reason"] for row in rows if row["trial"] == "5")
    with pytest.warns(MyographWarning):
        assert list(decode(model, recording_of(*recut(blocks, [7, 310])))) == rows
