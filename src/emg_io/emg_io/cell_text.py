"""Keeps users' text in a table's cells from running as a spreadsheet's formula, and tidies what does not show."""

import re
import unicodedata

_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?")


def tidy(text: str) -> str:
    """Return the text without the blanks around it, and with one encoding of each accent and space."""
    return unicodedata.normalize("NFC", text).replace("\xa0", " ").strip(" \t\0")


def escape_cell(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def unescape_cell(text: str) -> str:
    """Remove the apostrophe that `escape_cell` has added, and no other."""
    return text[1:] if text.startswith("'") and escape_cell(text[1:]) == text else text
