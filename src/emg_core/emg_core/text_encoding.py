"""Finds how a text file is encoded."""

import codecs

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def detect_encoding(start: bytes) -> str:
    """Return the encoding that a file's first bytes show, or else UTF-8.

    Code pages look alike, so they are never guessed.
    """
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    if start[1:8:2] == bytes(4) and all(start[0:8:2]):
        return "utf-16-le"
    if start[0:8:2] == bytes(4) and all(start[1:8:2]):
        return "utf-16-be"
    return "utf-8-sig"
