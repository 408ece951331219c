"""The tip follows the target, through the whole controller and its limits."""

import numpy as np
import pytest
from scipy.optimize import minimize

from servo_bridge.inputs.trajectory import CartesianCommand
from support.rig import Rig

SHOULDERS = {"nao_right_arm": (0, -0.098, 0.1), "nao_left_arm": (0, 0.098, 0.1), "seven_joint_arm": (0, -0.13, 0.3)}


@pytest.fixture(params=SHOULDERS)
def rig(request):
    rig = Rig(request.param, scale=1.0, offset=(0.0, 0.0, 0.0))
    rig.chain, rig.shoulder = rig.robot.chain, np.array(SHOULDERS[request.param])
    rig.home = rig.robot.home[: len(rig.chain.joints)]
    return rig


def follow(rig, path, seconds, age_s=0.0):
    """The chain's joints after each tick, and the tip's distance from the path."""
    times_s, postures = np.arange(0, seconds, 0.02), []
    for time_s in times_s - age_s:
        velocity = (path(time_s + 1e-5) - path(time_s - 1e-5)) / 2e-5
        postures.append(
            rig.run(1, CartesianCommand(0, 0, "subject", path(time_s), velocity), age_s=age_s)[0, : len(rig.home)]
        )
    return np.array(postures), np.linalg.norm(rig.chain.position(np.array(postures)) - list(map(path, times_s)), axis=1)


def test_a_reachable_path_is_tracked_within_a_tenth_of_a_millimetre(rig):
    middle, rates = (
        np.clip(rig.home, rig.chain.lower + 0.45, rig.chain.upper - 0.45),
        np.linspace(1, 2.5, len(rig.home)),
    )
    _, errors = follow(rig, lambda time_s: rig.chain.position(middle + 0.3 * np.sin(rates * time_s)), 6)
    assert errors[75:].max() < 1e-4


def test_the_decoded_velocity_makes_up_for_the_age_of_an_estimate(rig):
    start = rig.chain.position(rig.home)
    _, errors = follow(rig, lambda time_s: start + time_s * np.array([0.01, 0, 0.02]), 1.5, age_s=0.06)
    assert errors[-1] < 1e-5


@pytest.mark.parametrize("lengths", [1.05, 2, 50])
@pytest.mark.parametrize("direction", [(0.8, 0, -0.6), (0.6, 0.64, 0.48), (0.6, -0.64, 0.48)])
def test_the_tip_goes_to_the_nearest_point_when_the_target_is_out_of_reach(rig, lengths, direction):
    chain = rig.chain
    target = rig.shoulder + lengths * chain.length_m * np.array(direction)
    postures = rig.run(250, CartesianCommand(0, 0, "subject", target, np.zeros(3)))[:, : len(rig.home)]
    bounds = list(zip(chain.lower, chain.upper, strict=True))
    nearest = minimize(lambda posture: np.linalg.norm(chain.position(posture) - target), rig.home, bounds=bounds).fun
    assert np.linalg.norm(chain.position(postures[-1]) - target) < nearest + 0.001
    assert np.linalg.norm(np.ptp(chain.position(postures[-25:]), axis=0)) < 0.001


def test_the_arm_stretches_out_and_comes_back_without_shaking(rig):
    start = rig.chain.position(rig.home)
    outwards = 0.25 * rig.chain.length_m * (start - rig.shoulder) / np.linalg.norm(start - rig.shoulder)
    postures, errors = follow(rig, lambda time_s: start + outwards * (1 - np.cos(time_s * np.pi / 4)), 8)
    assert errors.max() > 0.1 * rig.chain.length_m
    assert errors[-1] < 1e-5
    for speeds in np.diff(postures, axis=0).T / 0.02:
        assert np.count_nonzero(np.diff(np.sign(speeds[np.abs(speeds) > 0.1]))) <= 4
    assert np.abs(postures[-1] - rig.home).max() < 0.2


def test_the_arm_returns_to_its_natural_posture_while_the_tip_stays(rig):
    start = rig.chain.position(rig.home)
    rig.controller.stop("to be moved by hand")
    rig.measured[: len(rig.home)] = np.clip(rig.home + 0.6, rig.chain.lower, rig.chain.upper)
    rig.enable()
    rig.measured[:] = np.nan
    postures, errors = follow(rig, lambda _: start, 5)
    assert errors[75:].max() < 1e-4
    assert np.abs(postures[-1] - rig.home).max() < 0.01
