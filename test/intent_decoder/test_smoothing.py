import itertools
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from intent_decoder.settings import IntentSettings
from intent_decoder.smoothing import GestureVote, smoothing_delay_steps
from myograph.api import decode
from support.gestures import gestures
from support.recordings import recording_of


def smoothed(decisions, **settings):
    vote = GestureVote(IntentSettings(**settings), rest=".")
    return "".join(vote.update(decision, "")[0] for decision in decisions)


@pytest.mark.parametrize(
    ("settings", "decisions", "expected"),
    [
        ({"votes": 3}, "aabbcaa", "aaabbaa"),
        ({"hysteresis": 2}, "aaabbabbb..", "..aaaaaabbb"),
        ({"strict_transitions": True}, "aabb.bba", "aaaa.bbb"),
    ],
)
def test_smoothing_by_hand(settings, decisions, expected):
    assert smoothed(decisions, **settings) == expected


@given(st.text(".ab", max_size=40), st.integers(1, 5), st.integers(0, 3))
def test_a_strict_change_always_enters_or_leaves_rest(decisions, votes, hysteresis):
    classes = smoothed(decisions, votes=votes, hysteresis=hysteresis, strict_transitions=True)
    assert all("." in pair or pair[0] == pair[1] for pair in itertools.pairwise(classes))


@given(st.integers(1, 8), st.integers(0, 4))
def test_the_stated_delay_is_the_true_one(votes, hysteresis):
    delay = smoothed("." * 20 + "a" * 20, votes=votes, hysteresis=hysteresis).index("a") - 20
    assert delay == smoothing_delay_steps(IntentSettings(votes=votes, hysteresis=hysteresis))


def test_a_blocked_change_does_not_go_on_with_the_old_motion(gesture_model):
    unguarded = {"strict_transitions": True, "least_confidence": 0, "most_novelty": 0}
    model = replace(gesture_model, decoder={**gesture_model.decoder, **unguarded})
    grip, opening = gestures((1, 2), seed=1)
    last = list(decode(model, recording_of(grip, replace(opening, segment=0))))[-1]
    assert (last["raw_class"], last["class"], last["speed"]) == ("open", "grip", 0)
