"""Deciding many windows at once gives what the graph gives one by one."""

import functools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from emg_core.recording import join_blocks
from emg_features.stream import FeatureStream
from intent_decoder.decoder import IntentDecoder
from myograph.api import decode, decode_columns, train
from support.gestures import gestures
from support.recordings import recut


@functools.cache
def hudgins_model():
    return train("intent", [gestures()], preset="hudgins")


@pytest.mark.filterwarnings("ignore::emg_core.errors.MyographWarning")
@given(
    votes=st.integers(1, 6),
    hysteresis=st.integers(0, 3),
    strict_transitions=st.booleans(),
    least_confidence=st.sampled_from([0, 0.999]),
    sizes=st.lists(st.integers(20, 5000), min_size=1, max_size=3),
    dead=st.integers(0, 5),
)
def test_columns_equal_single_decisions_to_the_bit(sizes, dead, **settings):
    model = replace(hudgins_model(), decoder=hudgins_model().decoder | settings)
    # Short pieces of each gesture, end to end, so that the decisions keep changing.
    whole = join_blocks([replace(block.cut(0, 330), segment=0) for block in list(gestures())[:9]])
    whole.samples[1000:1200, :dead] = np.nan
    blocks = list(recut([whole, replace(whole, segment=1, trial="2")], sizes))
    stream, decoder = FeatureStream(model), IntentDecoder(model)
    assert decoder.decides_in_bulk
    windows = [window for block in blocks for window in stream.push(block)]
    decisions = list(map(decoder.decide, windows))
    columns = decode_columns(model, replace(gestures(), read=blocks.copy))
    assert columns["class"].tolist() == [decision.motion_class for decision in decisions]
    for name in ("raw_class", "confidence", "speed"):
        assert columns[name].tolist() == [getattr(decision, name) for decision in decisions]
    assert columns["excluded"].tolist() == [";".join(window.excluded) for window in windows]
    assert columns["time"].tolist() == [window.time_s for window in windows]


def test_any_model_gives_columns(gesture_model):
    rows, columns = list(decode(gesture_model, gestures())), decode_columns(gesture_model, gestures())
    assert {name: column.tolist() for name, column in columns.items()} == {n: [row[n] for row in rows] for n in rows[0]}
