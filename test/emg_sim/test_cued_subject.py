import numpy as np
import pytest
from scipy.signal import find_peaks

from emg_acquisition.parameters import AcquisitionSettings
from emg_acquisition.sources import open_source
from emg_core.recording import split_blocks
from emg_sim.cued_subject import CuedSubject
from emg_sim.subject import CENTRE_M, GESTURES, simulate
from support.recordings import column


def play(cue, cued_s, then_s=0.0, task="gestures"):
    source, blocks = open_source(AcquisitionSettings(task=task)), []
    for step in range(round(10 * (cued_s + then_s)) + 1):
        if step < 10 * cued_s:
            source.subject.follow(*cue)
        blocks += [block for block, _ in source.poll(step * 100_000_000)]
    return blocks


def test_without_a_cue_and_after_one_the_subject_does_its_routine_to_the_bit():
    routine = column(simulate("gestures", 0, 2), "samples")
    assert np.array_equal(column(play((), 0, 2), "samples"), routine)
    samples = column(play(("supination",), 1, 1), "samples")
    assert np.array_equal(samples[1500:], routine[1500:])
    assert not np.allclose(samples[100:1400], routine[100:1400], atol=0.1)


def test_a_cued_gesture_looks_like_the_routines_own_and_an_unknown_one_like_itself():
    def levels(samples):
        return samples[:, 6:].std(axis=0) / samples[:, 6:].std()

    def cued(label):
        return levels(column(play((label,), 1.5), "samples")[300:])

    routine = simulate("gestures", 0, 12)
    own = levels(column(routine, "samples")[column(routine, "labels") == "pronation"])
    assert cued("pronation") == pytest.approx(own, abs=0.2)
    assert min(np.abs(cued("<b>point</b>") - other).max() for other in (own, cued("pinch_grip"))) > 0.3


def test_the_hand_goes_where_it_is_cued_while_the_gestures_go_on():
    blocks = play(("", [0, 0.1, -0.05]), 2, task="reaches")
    assert column(blocks, "positions")[-1] - CENTRE_M == pytest.approx([0, 0.1, -0.05], abs=1e-4)
    assert set(column(blocks, "labels")) == {"rest", "power_grip"}


def test_effort_follows_the_cued_percentage_and_nonsense_is_no_position():
    half, quarter = (column(play((f"mvc_{n}_flexor",), 3), "samples")[300:, 6].std() for n in (50, 25))
    assert half / quarter == pytest.approx(2, rel=0.15)
    assert np.isfinite(column(play(("rest", [np.nan, 0, 1e300]), 0.3), "samples")).all()


def forearm_levels(blocks, span):
    """The RMS of each forearm electrode in each `span` samples."""
    samples = column(blocks, "samples")[:, 6:]
    return samples[: len(samples) // span * span].reshape(-1, span, 8).std(axis=1)


def test_everyday_movement_varies_and_is_mostly_unlike_every_gesture():
    def shapes(levels):
        return levels / np.linalg.norm(levels, axis=1, keepdims=True)

    levels = forearm_levels(play(("ignore",), 20), 250)
    gestures = np.vstack([forearm_levels(play((name,), 1), 500)[1] for name in list(GESTURES)[1:]])
    strengths = levels.mean(axis=1)
    assert np.quantile(strengths, 0.9) > max(5 * np.quantile(strengths, 0.1), 0.5 * gestures.mean())
    assert np.quantile((shapes(levels) @ shapes(gestures).T).max(axis=1), 0.9) < 0.95


def test_each_cue_of_wake_gives_one_brief_burst_in_two_parts():
    subject, blocks = CuedSubject(0), split_blocks(simulate("gestures", 0), 20)
    for label in ("rest", "wake", "rest", "wake"):
        cued = [subject.follow(label) or subject.perform(next(blocks)) for _ in range(100)]
        if label == "wake":
            strengths = np.convolve(forearm_levels(cued, 10).mean(axis=1), np.ones(4) / 4, "same")
            active = np.flatnonzero(strengths > 5 * np.median(strengths))
            assert 30 < active[0] < active[-1] < active[0] + 50 < 130
            assert len(find_peaks(strengths, prominence=0.25 * strengths.max())[0]) == 2
