import signal

import numpy as np
import yaml
from emg_msgs.msg import EmgBlock
from mcap.reader import make_reader
from mcap_ros2.decoder import DecoderFactory

from emg_core import topics
from myograph.api import decode, load_model, open_recording
from support.graphs import diagnostics_by_node, myograph
from support.recordings import column


def read_independently(bag, topic):
    (file,) = bag.glob("*.mcap")
    with file.open("rb") as stream:
        reader = make_reader(stream, validate_crcs=True, decoder_factories=[DecoderFactory()])
        return [found.decoded_message for found in reader.iter_decoded_messages(topics=[topic])]


def metadata(bag):
    return yaml.safe_load((bag / "metadata.yaml").read_text())["rosbag2_bagfile_information"]


def test_a_bag_holds_everything_and_replays_alike(graph_command, models, reach_table, observer, start, tmp_path):
    bag, model = tmp_path / "bag", f"intent_model:={models['intent']}"
    assert start(graph_command("arm", f"recording:={reach_table}", model, "record:=bag")).wait() == 0
    assert [block.sequence for block in read_independently(bag, "/emg/raw")] == list(range(420))
    assert metadata(bag)["custom_data"]["dropped_messages"] == "0"

    original, recorded = open_recording(reach_table), open_recording(bag)
    assert recorded.layout == original.layout
    for field in ("samples", "labels"):
        assert np.array_equal(column(recorded, field), column(original, field))
    assert np.allclose(column(recorded, "positions"), column(original, "positions"), atol=1e-4)

    intents = observer.collect(topics.INTENT)
    start(myograph("run", "arm", "recording:=bag", model))
    expected = [(row["class"], row["confidence"]) for row in decode(load_model(models["intent"]), original)]
    observer.wait_for(lambda: len(intents) == len(expected))
    assert [(message.motion_class, message.confidence) for message in intents] == expected


def test_a_killed_recorder_leaves_a_valid_bag(observer, start, tmp_path):
    blocks = observer.collect(topics.RAW)
    graph = start(myograph("run", "hand", "record:=bag"))
    observer.wait_for(lambda: blocks and blocks[-1].first_sample > 1700)
    graph.signal_group(signal.SIGKILL)
    graph.wait()
    kept = read_independently(tmp_path / "bag", "/emg/raw")
    assert kept[0].first_sample == 0
    assert kept[-1].first_sample > blocks[-1].first_sample - 1000
    assert len(column(open_recording(tmp_path / "bag"), "samples")) == sum(len(block.samples) for block in kept) // 14


def test_dropped_blocks_are_reported(observer, start, tmp_path):
    publisher, diagnostics = observer.publisher(topics.RAW), observer.collect(topics.DIAGNOSTICS)
    graph = start(myograph("run", "hand", "source:=topic", "record:=bag", "only:=emg_recorder"))
    observer.wait_for(lambda: publisher.get_subscription_count() and diagnostics)
    layout = {"rate_hz": 100.0, "channel_names": ["a"], "channel_kinds": ["emg"], "channel_units": [""]}
    for sequence in (0, 1, 4, 5):
        publisher.publish(EmgBlock(sequence=sequence, first_sample=2 * sequence, samples=[1.0, 2.0], **layout))
    observer.wait_for(lambda: diagnostics_by_node(diagnostics)["emg_recorder"].message == "dropped 2 messages")
    graph.signal_group(signal.SIGINT)
    assert graph.wait() == 0
    assert "with 2 messages dropped" in graph.output
    assert metadata(tmp_path / "bag")["custom_data"]["dropped_messages"] == "2"
    assert [block.first_sample for block in open_recording(tmp_path / "bag")] == [0, 8]
