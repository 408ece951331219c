from dataclasses import replace

import numpy as np
import pytest

from emg_acquisition.simulated_subject import simulate
from myograph.api import MyographError, MyographWarning, decode, evaluate, load_model, train
from support.recordings import recording_of
from trajectory_kalman.kalman import ConstantVelocityFilter
from trajectory_kalman.mlr import fit_mlr


def test_a_kalman_step_by_hand():
    kalman = ConstantVelocityFilter(np.eye(2), np.eye(2), step_s=1.0)
    kalman.start(np.array([0.0, 1.0]))
    # Predicted: x = (1, 1) and P = [[3, 1], [1, 2]], so K = P (P + I)⁻¹ = [[8, 1], [1, 7]] / 11.
    state, covariance = kalman.step(np.array([12.0, 1.0]), 1.0)
    assert state == pytest.approx([9, 2])
    assert covariance == pytest.approx(np.array([[8, 1], [1, 7]]) / 11)


def test_mlr_recovers_a_linear_map_and_drops_weak_components():
    strong, weak = np.random.default_rng(0).normal(size=(2, 500, 1))
    values = np.hstack([strong + 0.05 * weak, 1000 * (strong - 0.05 * weak), np.full_like(weak, 0.3)])
    targets = np.hstack([2 * strong + 1, weak])

    def errors(kept_variance):
        weights, biases = fit_mlr(values, targets, kept_variance)
        return (values @ weights.T + biases - targets).std(axis=0)

    assert errors(1.0) == pytest.approx([0, 0], abs=1e-9)
    assert errors(0.96) == pytest.approx([0, 1], abs=0.1)


def test_any_subset_of_axes_is_decoded():
    model = train("trajectory", [replace(simulate("reaches", 1, 20), axes=("y",))])
    assert list(next(decode(model, simulate("reaches", 2, 1)))) == ["trial", "time", "y", "vy", "excluded"]
    assert evaluate(model, [simulate("reaches", 2, 20)])["r2"] > 0.8


def test_the_true_position_and_later_samples_never_reach_the_decoder(models):
    model = load_model(models["trajectory"])
    blind = recording_of(*(replace(block, positions=None, labels=None) for block in simulate("reaches", 2, 2)))
    rows = list(decode(model, blind))
    assert rows == list(decode(model, simulate("reaches", 2, 4)))[: len(rows)]


def test_nothing_is_estimated_from_nan_samples(models):
    blocks = list(simulate("reaches", 2, 3))
    blocks[1].samples[300, 2] = np.nan
    with pytest.warns(MyographWarning, match="sim_deltoid_posterior"):
        rows = list(decode(load_model(models["trajectory"]), recording_of(*blocks)))
    assert not [row for row in rows if 1.0 <= row["time"] < 1.512]
    assert rows[-1]["time"] > 2.9
    assert np.isfinite([row["y"] for row in rows]).all()


@pytest.mark.parametrize(
    ("recording", "message"),
    [
        (replace(simulate("reaches", 0, 3), axes=()), "has no positions"),
        (simulate("gestures", 0, 3), "never changes"),
        (simulate("reaches", 0, 0.8), "only 10 windows have a position"),
    ],
)
def test_unusable_training_data_is_refused(recording, message):
    with pytest.raises(MyographError, match=message):
        train("trajectory", [recording])
