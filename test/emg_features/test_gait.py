import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from emg_core.arrays import runs
from emg_core.recording import split_blocks
from emg_features.gait.learning import gait_columns, learn_gait
from emg_features.gait.phases import PHASES, STILL, SWING, UNKNOWN
from emg_features.gait.stream import GaitStream
from emg_sim.walker.motion import TOE_OFF_AT
from support.walks import changed, short_walk, walk


def gait_of(recording):
    (block,) = recording
    return learn_gait([block.samples], block.layout, gait_columns(block.layout, "", "the walk"))


def phase_changes(recording, gait=None, block_samples=10**6):
    stream = GaitStream(recording.layout, gait or gait_of(recording))
    return [change for block in split_blocks(recording, block_samples) for change in stream.push(block)]


def upside_down_in_counts(columns):
    for name in ("force_z", "gyro_shank"):
        columns[name][:] = 2048 - 1.7 * columns[name]


@pytest.mark.parametrize("change", [lambda _: None, upside_down_in_counts])
@pytest.mark.parametrize(("without", "channel"), [((), "force_z"), (("force",), "gyro_shank")])
@pytest.mark.parametrize("stride_s", [0.9, 1.5])
def test_every_stride_has_its_four_phases_in_order(stride_s, without, channel, change):
    course = (("stand", 2), ("walk", 6), ("stair_ascent", 2), ("stair_descent", 2), ("stand", 60))
    recording = changed(walk(0, 22, course, stride_s=stride_s), change, without)
    gait = gait_of(recording)
    assert recording.layout.names[gait.column] == channel
    assert gait.stride_s == pytest.approx(stride_s, rel=0.1)
    changes = phase_changes(recording)
    phases = [phase for _, phase in changes]
    first = phases.index(SWING)
    assert phases[0] == phases[-1] == STILL
    assert phases[first + 1 : first + 37] == list(PHASES[:4]) * 9
    (block,) = recording
    toe_off = next(start for start, _ in runs(block.labels) if block.labels[start] == "walk")
    assert abs(changes[first][0] - toe_off) < 80
    assert (changes[first + 5][0] - changes[first + 4][0]) / 1e3 == pytest.approx((1 - TOE_OFF_AT) * stride_s, abs=0.11)


@pytest.mark.parametrize("without", [(), ("force",)])
def test_sitting_down_and_standing_up_are_no_gait_events(without):
    gait = gait_of(changed(short_walk(), without=without))
    assert [phase for _, phase in phase_changes(changed(walk(0, 22, task="chair"), without=without), gait)] == [STILL]


@given(block_samples=st.integers(7, 3000), end=st.integers(1, 14000))
def test_a_phase_depends_neither_on_the_blocks_nor_on_later_samples(block_samples, end):
    recording = short_walk()
    gait, (block,) = gait_of(recording), recording
    stream = GaitStream(recording.layout, gait)
    changes = [change for part in split_blocks([block.cut(0, end)], block_samples) for change in stream.push(part)]
    assert changes == [change for change in phase_changes(recording, gait) if change[0] < end]


def test_the_phase_is_unknown_while_its_channel_is_invalid():
    def drop_out(columns):
        columns["force_z"][3000:3500] = np.nan

    changes = phase_changes(changed(short_walk(), drop_out), gait_of(short_walk()))
    index = [phase for _, phase in changes].index(UNKNOWN)
    assert changes[index][0] == 3009
    assert changes[index + 1][0] > 3500
    assert changes[-8:] == phase_changes(short_walk())[-8:]
