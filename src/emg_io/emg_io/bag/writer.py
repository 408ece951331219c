"""Writes a rosbag2 (MCAP) that is complete after every flush, so a killed recorder leaves a valid bag."""

import os
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Any, cast

import yaml
from mcap.data_stream import RecordBuilder
from mcap.records import DataEnd, Footer
from mcap.writer import MCAP0_MAGIC, Writer

from emg_io.bag.message_types import BAG_FORMAT_KEY, BAG_FORMAT_VERSION, typestore

# The newest version whose QoS field Humble can read too.
_METADATA_VERSION = 8


class _SealedFile:
    """Holds writes back, and lands them in one call together with an MCAP ending that the next call overwrites."""

    def __init__(self, path: Path) -> None:
        self._file = path.open("xb", buffering=0)
        self._landed = 0
        self._held = bytearray()
        builder = RecordBuilder()
        DataEnd(0).write(builder)
        Footer(0, 0, 0).write(builder)
        self._ending = builder.end() + MCAP0_MAGIC

    def write(self, data: bytes) -> None:
        self._held += data

    def tell(self) -> int:
        return self._landed + len(self._held)

    def flush(self) -> None:
        """The MCAP writer's flushes are ignored: only `land` knows that a record is whole."""

    def land(self, *, with_ending: bool) -> None:
        data = bytes(self._held) + (self._ending if with_ending else b"")
        self._file.seek(self._landed)
        while data:
            data = data[self._file.write(data) :]
        os.fsync(self._file.fileno())
        self._landed += len(self._held)
        self._held.clear()

    def close(self) -> None:
        self._file.close()


class BagWriter:
    """Writes serialised messages to a new bag. What `custom_data` holds goes into the bag's metadata."""

    def __init__(self, folder: Path, topic_types: Mapping[str, str]) -> None:
        """Start a bag in `folder` for the given absolute topic names and their types."""
        folder.mkdir(parents=True, exist_ok=True)
        self.custom_data = {BAG_FORMAT_KEY: str(BAG_FORMAT_VERSION)}
        self._folder = folder
        self._file_name = f"{folder.resolve().name}_0.mcap"
        self._topic_types = dict(topic_types)
        self._type_hashes = {topic: typestore().hash_rihs01(name) for topic, name in topic_types.items()}
        self._counts = Counter[str]()
        self._span_ns: tuple[int, int] | None = None
        self._file = _SealedFile(folder / self._file_name)
        self._mcap = Writer(cast(IO[Any], self._file))
        self._mcap.start(profile="ros2", library="myograph")
        self._channels = {topic: self._register(topic, type_name) for topic, type_name in topic_types.items()}
        self.flush()

    def write(self, topic: str, time_ns: int, data: bytes) -> None:
        """Add one serialised message to a topic. It reaches the disk at the next flush."""
        self._mcap.add_message(self._channels[topic], time_ns, data, time_ns, self._counts[topic] % 2**32)
        self._counts[topic] += 1
        first_ns, last_ns = self._span_ns or (time_ns, time_ns)
        self._span_ns = min(first_ns, time_ns), max(last_ns, time_ns)

    def flush(self) -> None:
        """Put all messages so far on the disk, as a bag that any reader can open."""
        self._mcap.flush()
        self._file.land(with_ending=True)
        self._write_metadata()

    def close(self) -> None:
        """Add the index that lets players seek, and close the file."""
        try:
            self._mcap.add_metadata("rosbag2", {"serialized_metadata": yaml.safe_dump(self._metadata())})
            self._mcap.finish()
            self._file.land(with_ending=False)
            self._write_metadata()
        finally:
            self._file.close()

    def _register(self, topic: str, type_name: str) -> int:
        definition, _ = typestore().generate_msgdef(type_name, ros_version=2)
        schema = self._mcap.register_schema(type_name, "ros2msg", definition.encode())
        details = {"offered_qos_profiles": "", "topic_type_hash": self._type_hashes[topic]}
        return self._mcap.register_channel(topic, "cdr", schema, details)

    def _write_metadata(self) -> None:
        draft = self._folder / ".metadata.yaml.part"
        draft.write_text(yaml.safe_dump({"rosbag2_bagfile_information": self._metadata()}, sort_keys=False), "utf-8")
        draft.replace(self._folder / "metadata.yaml")

    def _metadata(self) -> dict[str, Any]:
        first_ns, last_ns = self._span_ns or (0, 0)

        def extent() -> dict[str, Any]:
            return {
                "starting_time": {"nanoseconds_since_epoch": first_ns},
                "duration": {"nanoseconds": last_ns - first_ns},
                "message_count": self._counts.total(),
            }

        return {
            "version": _METADATA_VERSION,
            "storage_identifier": "mcap",
            **extent(),
            "topics_with_message_count": [
                {
                    "topic_metadata": {
                        "name": topic,
                        "type": type_name,
                        "serialization_format": "cdr",
                        "offered_qos_profiles": "",
                        "type_description_hash": self._type_hashes[topic],
                    },
                    "message_count": self._counts[topic],
                }
                for topic, type_name in self._topic_types.items()
            ],
            "compression_format": "",
            "compression_mode": "",
            "relative_file_paths": [self._file_name],
            "files": [{"path": self._file_name, **extent()}],
            "custom_data": dict(self.custom_data),
            "ros_distro": os.environ.get("ROS_DISTRO", "jazzy"),
        }
