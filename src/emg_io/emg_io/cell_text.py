"""Users' text in cells: kept from running as a formula in a spreadsheet, and rid of differences that do not show."""

import re
import unicodedata

_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?")


def tidy(text: str) -> str:
    return unicodedata.normalize("NFC", text).replace("\xa0", " ").strip(" \t\0")


def escape_cell(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def unescape_cell(text: str) -> str:
    return text[1:] if text.startswith("'") and escape_cell(text[1:]) == text else text
