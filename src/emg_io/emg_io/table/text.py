"""Gets a table's text out of its file: unpacked, decoded, and in pieces of whole lines."""

import gzip
import io
import re
import warnings
import zlib
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from pathlib import Path

from emg_core.errors import MyographError, MyographWarning
from emg_core.text_encoding import detect_encoding
from emg_io.limits import MOST_LINE_CHARS, check_packing

# Bytes that are not UTF-8 arrive as these surrogates.
_UNDECODED = re.compile("[\udc80-\udcff]")
_AS_CP1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)}
_SAME_IN_MOST_CODE_PAGES = "µ°²"
_MOST_QUOTED_LINES = 20
_OTHER_FILES = {
    b"PK\x03\x04": "a ZIP archive or a damaged workbook; unpack the archive, or save the sheet as CSV",
    b"#ROSBAG": "a ROS 1 bag; turn it into a rosbag2 with rosbags-convert",
}


class TableText:
    """Gives the text of a table, which can be read from its start any number of times."""

    first_line = 1  # the number by which messages call the first line

    def __init__(self, path: Path, encoding: str, content: bytes | None = None) -> None:
        """`content` stands for the file's bytes, where another format was turned into a table."""
        self.path = path
        self.size = path.stat().st_size if content is None else len(content)
        self._encoding, self._content = encoding, content
        with self._bytes() as file:
            self.packed = file.read(2) == b"\x1f\x8b"
        self._guessed = False
        self._warned = False

    def pieces(self, chars: int) -> Generator[tuple[str, float], None, None]:
        """Yield about `chars` characters of whole lines at a time, each with the share of the file read by then."""
        unpacked = 0
        with self._opened() as (text, file):
            while piece := text.read(chars):
                piece += text.readline(MOST_LINE_CHARS)
                if _has_overlong_line(piece):
                    raise MyographError(
                        f"a line is over {MOST_LINE_CHARS} characters long; a table has one row per sample"
                    )
                for _ in range(_MOST_QUOTED_LINES if '"' in piece else 0):
                    if piece.count('"') % 2:
                        piece += text.readline(MOST_LINE_CHARS)
                check_packing(unpacked := unpacked + len(piece), file.tell())
                if not piece.isascii() and _UNDECODED.search(piece):
                    self._guessed, piece = True, piece.translate(_AS_CP1252)
                yield piece, file.tell() / self.size

    def vouch_for(self, text: str) -> None:
        """Warn or refuse where a name or a label depends on a code page that could only be guessed."""
        if not self._guessed or all(char.isascii() or char in _SAME_IN_MOST_CODE_PAGES for char in text):
            return
        if re.search(r"[^\0-\x7f]{3}|[\ufffd\u0192\u201a\u2020\u2021\u2030\u02c6]", text):
            raise MyographError(
                f"the text {text!r:.40} is neither UTF-8 nor Western; name its encoding, as in --encoding cp1251"
            )
        if not self._warned:
            self._warned = True
            message = f"{self.path} is not UTF-8, and is read as cp1252; if {text!r:.40} is wrong, give --encoding"
            warnings.warn(message, MyographWarning, stacklevel=1)

    def _bytes(self) -> io.BufferedReader:
        return self.path.open("rb") if self._content is None else io.BufferedReader(io.BytesIO(self._content))

    @contextmanager
    def _opened(self) -> Iterator[tuple[io.TextIOWrapper, io.BufferedReader]]:
        try:
            with self._bytes() as file:
                data = gzip.GzipFile(fileobj=file) if self.packed else file
                start = data.peek(64)[:64]
                encoding = self._encoding or detect_encoding(start)
                for mark, what in _OTHER_FILES.items():
                    if start.startswith(mark):
                        raise MyographError(f"this is {what}")
                if b"\0" in start and not re.match(r"(?i)utf[-_]?(16|32)", encoding):
                    raise MyographError("this is no table, bag, EDF, MAT or other known format; export it as CSV")
                errors = "surrogateescape" if encoding == "utf-8-sig" and not self._encoding else "strict"
                try:
                    text = io.TextIOWrapper(data, encoding, errors)
                except LookupError:
                    raise MyographError(f"there is no encoding {encoding!r}; try cp1252") from None
                with text:
                    yield text, file
        except UnicodeError:
            raise MyographError(f"it is not {encoding} text; name its encoding, as in --encoding cp1252") from None
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise MyographError(f"it is damaged or cut off ({error}); copy it again") from None


def _has_overlong_line(piece: str) -> bool:
    """Such a line must cover one of a few places, which spares looking at every line."""
    return any(
        (piece.find("\n", place) + 1 or len(piece)) - piece.rfind("\n", 0, place) > MOST_LINE_CHARS
        for place in range(0, len(piece), MOST_LINE_CHARS // 2)
    )
