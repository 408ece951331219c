import shutil
from dataclasses import replace

import numpy as np
import pytest
import yaml
from rosbags.rosbag2 import CompressionFormat, CompressionMode, Reader, StoragePlugin, Writer

from emg_io.bag.message_types import typestore
from emg_io.bag.writer import BagWriter
from myograph.api import MyographError, MyographWarning, open_recording, write_recording
from support.recordings import block_of, column, per_sample, recording_of, sample_counts


@pytest.fixture(scope="module")
def original():
    """Two trials, with a gap, a NaN sample, unlabelled rows, an unknown position and an absent axis."""
    random = np.random.default_rng(0)
    samples, positions = random.normal(size=(300, 2)), random.normal(size=(300, 3))
    samples[7, 1] = positions[50:60] = positions[:, 1] = np.nan
    labels = np.repeat(np.array(["rest", "", "grip"], object), 100)
    block = block_of(samples, 200.0, ["biceps", "acc_x"], "V", labels=labels, positions=positions, trial="first")
    second = replace(block, segment=1, trial="second", first_sample=300)
    return recording_of(block.cut(0, 110), block.cut(133, 300), second, axes=("x", "z"))


@pytest.fixture
def bag(original, tmp_path):
    write_recording(original, tmp_path / "bag")
    return tmp_path / "bag"


def assert_same(recording, original):
    assert (recording.layout, recording.axes) == (original.layout, original.axes)
    for field in ("samples", "positions"):
        assert np.array_equal(column(recording, field), column(original, field), equal_nan=True)
    assert np.allclose(column(recording, "time_s"), column(original, "time_s"), atol=1e-9)
    assert column(recording, "labels").tolist() == column(original, "labels").tolist()
    assert per_sample(recording, "trial") == per_sample(original, "trial")
    assert sample_counts(recording) == sample_counts(original)


def messages_of(bag):
    with Reader(bag) as reader:
        return [(c.topic, c.msgtype, time_ns, bytes(data)) for c, time_ns, data in reader.messages()]


def write_foreign(path, messages, storage=StoragePlugin.MCAP, compression=CompressionMode.NONE):
    """A bag from another writer than ours."""
    writer = Writer(path, version=9, storage_plugin=storage)
    writer.set_compression(compression, CompressionFormat.ZSTD)
    with writer:
        topics = {message[:2] for message in messages}
        connections = {topic: writer.add_connection(topic, kind, typestore=typestore()) for topic, kind in topics}
        for topic, _, time_ns, data in messages:
            writer.write(connections[topic], time_ns, data)
    return path


def test_a_recording_survives_a_bag_and_a_table(bag, original, tmp_path):
    assert_same(open_recording(bag), original)
    assert_same(open_recording(bag / "bag_0.mcap"), original)
    write_recording(open_recording(bag), tmp_path / "table.csv")
    assert_same(open_recording(tmp_path / "table.csv"), original)


@pytest.mark.parametrize("storage", StoragePlugin)
@pytest.mark.parametrize("compression", [CompressionMode.NONE, CompressionMode.FILE, CompressionMode.MESSAGE])
def test_split_and_compressed_bags_open(storage, compression, bag, original, tmp_path):
    messages, names = messages_of(bag), []
    split = write_foreign(tmp_path / "split", messages, storage, compression)
    description = yaml.safe_load((split / "metadata.yaml").read_text())
    details = description["rosbag2_bagfile_information"]
    assert_same(open_recording(split), original)

    (split / details["relative_file_paths"][0]).unlink()
    for index, start in enumerate(range(0, len(messages), 50)):
        part = write_foreign(tmp_path / f"split_{index}", messages[start : start + 50], storage, compression)
        names.append(next(part.glob("split_*")).name)
        shutil.move(part / names[-1], split)
    details.update(relative_file_paths=names, files=[details["files"][0] | {"path": name} for name in names])
    (split / "metadata.yaml").write_text(yaml.safe_dump(description))
    assert_same(open_recording(split), original)
    if compression == CompressionMode.NONE:
        (split / "metadata.yaml").unlink()
        assert_same(open_recording(split), original)


def test_one_of_two_namespaces_must_be_chosen(bag, original, tmp_path):
    both = [(side + topic, *rest) for topic, *rest in messages_of(bag) for side in ("/left", "/right")]
    path = write_foreign(tmp_path / "both", both)
    with pytest.raises(MyographError, match="/left/emg/raw, /right/emg/raw; choose one with --topic"):
        open_recording(path)
    assert_same(open_recording(path, topic="right/emg/raw"), original)


def test_a_restarted_source_becomes_a_new_segment(bag, tmp_path):
    once = [message for message in messages_of(bag) if message[0] == "/emg/raw"][:5]
    twice = once + [(topic, kind, time_ns + 10**10, data) for topic, kind, time_ns, data in once]
    recording = open_recording(write_foreign(tmp_path / "twice", twice))
    assert [(block.segment, block.first_sample) for block in recording] == [(0, 0), (1, 20)]


def test_a_bag_that_breaks_off_is_read_as_far_as_it_is_whole(bag, original, tmp_path):
    messages = messages_of(bag)
    writer = BagWriter(tmp_path / "torn", {topic: kind for topic, kind, *_ in messages})
    for count, (topic, _, time_ns, data) in enumerate(messages):
        writer.write(topic, time_ns, data)
        if not count % 40:
            writer.flush()
    writer.close()
    file = tmp_path / "torn/torn_0.mcap"
    file.write_bytes(file.read_bytes()[: file.stat().st_size // 2])
    with pytest.warns(MyographWarning, match="was not closed"):
        kept = column(open_recording(tmp_path / "torn"), "samples")
    assert 100 < len(kept) < 500
    assert np.array_equal(kept, column(original, "samples")[: len(kept)], equal_nan=True)


def test_unusable_bags_are_refused(bag, tmp_path):
    without_emg = write_foreign(tmp_path / "poses", [m for m in messages_of(bag) if "reference" in m[0]])
    newer, damaged = (shutil.copytree(bag, tmp_path / name) for name in ("newer", "damaged"))
    text = (bag / "metadata.yaml").read_text()
    (newer / "metadata.yaml").write_text(text.replace("myograph_format_version: '1'", "myograph_format_version: '2'"))
    data = bytearray((bag / "bag_0.mcap").read_bytes())
    data[len(data) // 3] ^= 0xFF
    (damaged / "bag_0.mcap").write_bytes(data)
    for path, message in (
        (without_emg, "no emg_msgs"),
        (newer, "upgrade"),
        (damaged, "damaged"),
        (tmp_path, "not a bag"),
    ):
        with pytest.raises(MyographError, match=message):
            list(open_recording(path))


def test_a_bag_is_never_overwritten(bag, original):
    with pytest.raises(MyographError, match="already holds files"):
        write_recording(original, bag)
