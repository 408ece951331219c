"""`Stream`, `decode` and `decode_columns` give the same rows, whether the windows come one by one or together."""

import functools
import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from emg_core.recording import join_blocks
from myograph.api import MyographError, Stream, decode, decode_columns, load_model, open_recording, train
from support.gestures import gestures
from support.paths import ROOT
from support.recordings import recording_of, recut

pytestmark = pytest.mark.filterwarnings("ignore::emg_core.errors.MyographWarning")
V1 = ROOT / "test/stored/v1"


@functools.cache
def trained(preset):
    return train("intent", [gestures()], preset=preset)


def pushed(model, trials, sizes):
    stream, rows = Stream(model), []
    for trial in trials:
        stream.restart()
        for block in recut([trial], sizes):
            rows += stream.push(block.samples) + stream.push(block.samples[:0])
    return rows


@settings(max_examples=25)
@given(
    preset=st.sampled_from(["hudgins", "covariance"]),
    votes=st.integers(1, 6),
    hysteresis=st.integers(0, 3),
    strict_transitions=st.booleans(),
    least_confidence=st.sampled_from([0, 0.999]),
    sizes=st.lists(st.integers(20, 5000), min_size=1, max_size=3),
    dead=st.integers(0, 5),
)
def test_many_windows_at_once_equal_single_ones_to_the_bit(preset, sizes, dead, **changes):
    model = replace(trained(preset), decoder=trained(preset).decoder | changes)
    # Short pieces of each gesture, end to end, so that the decisions keep changing.
    whole = join_blocks([replace(block.cut(0, 330), segment=0) for block in gestures()])
    whole = replace(whole, time_s=np.arange(len(whole)) / 1000)
    whole.samples[1000:1200, :dead] = np.nan
    trials = [whole, replace(whole, segment=1, trial="2")]
    rows, columns = pushed(model, trials, [25]), decode_columns(model, recording_of(*recut(trials, sizes)))
    assert {name: its.tolist() for name, its in columns.items()} == {n: [row[n] for row in rows] for n in rows[0]}


@pytest.mark.parametrize(
    ("name", "file"),
    [*itertools.product(["ring", "forest", "kernel"], ["recording"]), ("leg", "walk"), ("amplitude", "efforts")],
)
def test_a_stream_of_any_kind_gives_the_rows_of_decode(name, file):
    model, recording = load_model(V1 / f"{name}.model"), open_recording(V1 / f"{file}.csv.gz")
    columns = [recording.layout.names.index(channel) for channel in Stream(model).channels]
    trials = [join_blocks(list(blocks)) for _, blocks in itertools.groupby(recording, lambda block: block.segment)]
    rows = pushed(model, [replace(trial, samples=trial.samples[:, columns]) for trial in trials], [1, 7, 130])
    expected = list(decode(model, recording))
    assert [row | {"time": 0} for row in rows] == [row | {"time": 0} for row in expected]
    assert "reason" in rows[0]


def test_a_row_says_why_it_may_not_move():
    (block,) = gestures([1], seed=1)
    block.samples[700:, :5] = np.nan
    rows = Stream(trained("hudgins")).push(block.samples)
    assert {(row["reason"], row["speed"] > 0) for row in rows} == {
        ("", True),
        ("too few electrodes are trusted; refit emg1, emg2, emg3, emg4, emg5", False),
    }


def test_integers_and_lists_are_samples_too():
    counts = (100 * next(iter(gestures([2], seed=1))).samples).astype(np.int16)
    model = train("intent", [gestures(gain=100)], preset="hudgins")
    assert Stream(model).push(counts) == Stream(model).push(counts.tolist()) == Stream(model).push(counts * 1.0)
    assert Stream(model).push([]) == []


@pytest.mark.parametrize(
    "samples", [np.zeros((8, 300)), np.zeros(8), [["a"] * 8], np.zeros((3, 8), complex), [[1], []]]
)
def test_unusable_samples_are_refused_and_change_nothing(samples):
    stream, good = Stream(trained("hudgins")), next(iter(gestures([1]))).samples
    with pytest.raises(MyographError, match=r"\(n, 8\), with a column for each of emg1"):
        stream.push(samples)
    assert stream.push(good) == Stream(trained("hudgins")).push(good)
