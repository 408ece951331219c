"""The intent decoder announces its model's wake gesture, and reports each one that the wearer makes."""

import time

from emg_msgs.msg import EmgBlock

from emg_core import topics
from emg_core.block_messages import block_fields
from emg_core.recording import split_blocks
from emg_core.ros.messages import float_array, header
from myograph.api import train
from support.gestures import gestures
from support.graphs import node_program, stamp_s
from support.snaps import end_to_end, snaps


def test_the_gesture_is_announced_and_reported_once(observer, start, gesture_model, tmp_path):
    train("intent", [gestures(), snaps()]).save(tmp_path / "wake.model")
    gesture_model.save(tmp_path / "plain.model")
    wakes, intents = observer.collect(topics.WAKE), observer.collect(topics.INTENT)
    raw = observer.publisher(topics.RAW)
    for package, name in (("emg_features", "intent_features"), ("intent_decoder", "intent_decoder")):
        start(node_program(package, name, "-p", f"model:={tmp_path / 'wake.model'}"))
    observer.wait_for_more(wakes, 2)  # even before there are samples
    observer.wait_for(lambda: raw.get_subscription_count() and observer.node.count_subscribers("emg/features/intent"))

    for sequence, block in enumerate(split_blocks(end_to_end(gestures([0]), snaps(2, seed=200)), 100)):
        fields = block_fields(block, sequence)
        raw.publish(EmgBlock(header=header(time.time_ns()), **fields | {"samples": float_array(fields["samples"])}))
        if sequence > 1:
            observer.wait_for(lambda sent=block: intents and intents[-1].sample + 1 == sent.end_sample)
    observer.wait_for_more(wakes, 2)
    times_s = {stamp_s(intent): intent.time_s for intent in intents}
    first_s, second_s = (times_s[stamp_s(wake)] for wake in wakes if wake.recognised)
    assert 2.5 < first_s < 3.1 < 5 < second_s < 5.6

    assert observer.set_parameter("intent_decoder", "model", str(tmp_path / "plain.model")).successful
    diagnostics = observer.collect(topics.DIAGNOSTICS)
    observer.wait_for_more(diagnostics, 2)
    count = len(wakes)
    observer.wait_for_more(diagnostics, 3)
    assert len(wakes) == count
