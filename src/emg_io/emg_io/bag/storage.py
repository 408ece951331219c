"""Gets the messages out of a rosbag2: MCAP or SQLite, split, compressed, or left unfinished by a crash."""

import re
import warnings
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

from mcap.records import Channel, Message, Schema
from mcap.stream_reader import StreamReader
from rosbags.rosbag2 import Reader

from emg_core.errors import MyographError, MyographWarning
from emg_io.bag.message_types import BAG_FORMAT_KEY, BAG_FORMAT_VERSION, typestore
from emg_io.options import Progress

_MCAP_MAGIC = b"\x89MCAP0\r\n"

Wanted = Callable[[str, str], bool]  # asked with a topic's name and type
_Record = tuple[str, str, int, bytes, float]  # topic, type, time of recording, data, share of the file read


class BagStorage:
    """Lists a bag's topics and reads their messages.

    Two of these are equal while they stand for the same unchanged files, so that a scan's result can be cached.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.topics: dict[str, str] = {}  # the type of each that holds a message
        self.custom_data: dict[str, str] = {}
        self._parts = _parts(path)
        files = sorted(path.iterdir()) if path.is_dir() else [path]
        self._identity = tuple(
            (file.resolve(), file.stat().st_size, file.stat().st_mtime_ns) for file in files if file.is_file()
        )
        for part in self._parts:
            if _is_unfinished(part):
                self.topics.update(record[:2] for record in _salvage(part, lambda *_: True))
            else:
                with self._faults(), Reader(part) as reader:
                    self.custom_data |= reader.storage.metadata.custom or {}
                    self._check_version()
                    self.topics.update((c.topic, c.msgtype) for c in reader.connections if c.msgcount)
        self.topics = dict(sorted(self.topics.items()))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, BagStorage) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    def messages(
        self, topic: str, progress: Progress = lambda _: None, decode: Callable[[bytes, str], Any] | None = None
    ) -> Generator[tuple[int, Any], None, None]:
        """Yield a topic's messages in the order recorded, each after its time of recording in nanoseconds."""
        decode = decode or typestore().deserialize_cdr
        with self._faults():
            for done, part in enumerate(self._parts):
                read = _salvage if _is_unfinished(part) else _read
                for _, type_name, recorded_ns, data, share in read(part, lambda name, _: name == topic):
                    yield recorded_ns, decode(data, type_name)
                    progress((done + share) / len(self._parts))

    @contextmanager
    def _faults(self) -> Iterator[None]:
        try:
            yield
        except MyographError:
            raise
        except Exception as error:  # SQLite, zstd, LZ4, YAML and CDR each raise their own kinds
            raise MyographError(f"the bag is damaged ({error}); copy it again") from None

    def _check_version(self) -> None:
        version = int(self.custom_data.get(BAG_FORMAT_KEY, BAG_FORMAT_VERSION))
        if version > BAG_FORMAT_VERSION:
            raise MyographError(
                f"it has format version {version}, which is newer than the version "
                f"{BAG_FORMAT_VERSION} that this Myograph reads; upgrade Myograph"
            )


def _parts(path: Path) -> list[Path]:
    """The bag as one piece where it is whole, and else as its storage files in order."""
    files = [path] if path.is_file() else [file for file in path.iterdir() if file.suffix in (".mcap", ".db3")]
    unfinished = [file for file in files if _is_unfinished(file)]
    for file in unfinished:
        warnings.warn(f"{file} was not closed; it is read as far as it is whole", MyographWarning, stacklevel=1)
    if (path / "metadata.yaml").is_file() and not unfinished:
        return [path]
    if not files:
        raise MyographError(f"{path} is a folder but not a bag: it has no metadata.yaml; name a bag or a table")
    return sorted(files, key=lambda file: [int(number) for number in re.findall(r"\d+", file.stem)])


def _is_unfinished(part: Path) -> bool:
    if part.suffix != ".mcap" or part.is_dir():
        return False
    size = part.stat().st_size
    with part.open("rb") as file:
        file.seek(max(len(_MCAP_MAGIC), size - len(_MCAP_MAGIC)))
        return file.read() != _MCAP_MAGIC


def _read(part: Path, wanted: Wanted) -> Iterator[_Record]:
    with Reader(part) as reader:
        connections = [c for c in reader.connections if wanted(c.topic, c.msgtype)]
        total = sum(connection.msgcount for connection in connections) or 1
        for count, (connection, recorded_ns, data) in enumerate(reader.messages(connections) if connections else (), 1):
            yield connection.topic, connection.msgtype, recorded_ns, data, count / total


def _salvage(part: Path, wanted: Wanted) -> Iterator[_Record]:
    types: dict[int, str] = {}
    channels: dict[int, tuple[str, str]] = {}
    size = part.stat().st_size
    # What is raised where the file breaks off depends on the record and its compression.
    with part.open("rb") as file, suppress(Exception):
        for record in StreamReader(_WholeReads(file), validate_crcs=True).records:  # type: ignore[arg-type]
            if isinstance(record, Schema):
                types[record.id] = record.name
            elif isinstance(record, Channel):
                channels[record.id] = record.topic, types.get(record.schema_id, "")
            elif isinstance(record, Message) and wanted(*channels[record.channel_id]):
                yield *channels[record.channel_id], record.log_time, record.data, file.tell() / size


class _WholeReads:
    """A file that refuses a short read, which the MCAP reader would pass on as a short message."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file

    def read(self, count: int) -> bytes:
        if len(data := self._file.read(count)) < count:
            raise EOFError
        return data
