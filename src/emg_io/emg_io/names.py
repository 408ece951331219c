"""Reads from a column's heading its name, unit and kind, or the part that it plays in the table."""

import re
from collections.abc import Sequence

from emg_core.layout import KINDS, Channel, prefix_kind
from emg_core.recording import AXES
from emg_core.units import base_unit, unit_symbol
from emg_io.cell_text import tidy, unescape_cell
from emg_io.limits import MOST_HEADING_CHARS

# In the order of preference. Ninapro's restimulus is its stimulus, moved to where the movement really was.
LABEL_NAMES = ("label", "labels", "class", "gesture", "restimulus", "stimulus")

_FULL_WIDTH_BRACKETS = str.maketrans("\uff08\uff09\uff3b\uff3d", "()[]")
_STATED_KIND = re.compile(rf"(.*\S)\s*\{{({'|'.join(KINDS)})\}}", re.DOTALL)
_BRACKETED = re.compile(r"(.*?\S)\s*(?:\(([^()]*)\)|\[([^\[\]]*)\]):?", re.DOTALL)
_UNIT_AFTER_MARK = re.compile(r"(.*\S)(?:\s*[,/]\s*| in )([^,/ ]+(?:/s\S*)?)")
_NO_UNIT = re.compile(r"(?i)left|right|l|r|lt|rt|raw|filtered|formatted|[a-z]{0,3} ?\d+")
_OTHER_UNIT = re.compile(
    r"(?i)%.*|a\.?u\.?|counts?|adc|lsb|bits?|(?-i:[umk]T)|[km]?ohms?|k?hz|°c|k?pa|mmhg|kgf?|lbf?|on/off"
)

_TIME_UNIT_WORDS = r"[mun]?s|(?:m|milli ?|micro ?)?sec(?:ond)?s?|millis|micros"
_TIME = re.compile(
    r"(?:(?:elapsed|rel|relative|abs|absolute|unix|system|lsl|sample|device) ?)?"
    r"(?:time ?stamps?|times?|t|zeit|temps|tiempo|tempo|tijd|tid|czas|时间|時間|время|date ?time)"
    rf"(?: (?P<unit>{_TIME_UNIT_WORDS}))?|(?P<alone>(?:m|milli ?|micro ?)?sec(?:ond)?s?|millis|micros|ms)"
    r"|time \d+|x value|x \[s\](?: \d+)?|.* time series|.*\btimestamp\b.*"
)
_COUNTER = re.compile(
    r"(?:sample|frame|packet|package|row|seq|sequence)s? ?(?:index|number|num|no|nr|count|counter|id)?"
    r"|sub ?frame|n ?seq|index|idx|counter|item"
)
_NOTE = re.compile(r"(?:comment|note|remark|annotation|event|marker|activity|activities)s?(?: names?)?|.*formatted.*")
_AXIS = r"(?: ?[xyz]\b)"
_KINDS_BY_WORD = {
    "acc": re.compile(rf"\bacc(?:el(?:eration|erometer)?)?(?:{_AXIS}|\b)"),
    "gyro": re.compile(rf"\bgyro?(?:scope)?(?:{_AXIS}|\b)|\bangular velocity"),
    "force": re.compile(r"\b(?:force|torque|moment|load ?cell|[fm][xyz])\b"),
    "aux": re.compile(
        r"\b(?:aux|trig|trigger|sync|ttl|marker|event|status|digital|switch|battery|batt|temperature|impedance|angle"
        r"|quat|quaternion|orientation|roll|pitch|yaw|magnetometer|cop|glove|ecg|ekg|eog|eda|gsr|ppg|not used|other"
        rf"|subject|session|(?:re)?repetition|(?:re)?stimulus|class|gesture|labels?)\b|\bmag{_AXIS}"
    ),
}
# The last are OT Bioelettronica's electrode grids, such as GR08MM1305, which may be plugged into an input named AUX.
_EMG_WORD = re.compile(r"\b(?:[sr]?e[mx]g|flexors?|extensors?|(?:gr|hd) \d\d mm \d{4})\b")
_OPENSIGNALS_KINDS = dict.fromkeys(("EMG", "RAW", "CUS"), "emg") | {
    "ACC": "acc",
    "XYZ": "acc",
    "GYR": "gyro",
    "FSR": "force",
}
_KINDS_BY_UNIT = {"m/s^2": "acc", "rad/s": "gyro", "N": "force", "N.m": "force", "m": "aux", "rad": "aux", "s": "aux"}


def split_heading(cell: str) -> tuple[str, str, str]:
    """Split a heading such as `biceps (mV)` or `A3 (V) {aux}` into name, unit and kind. The last two may be empty."""
    cell, kind = unescape_cell(tidy(cell).strip()), ""
    if len(cell) > MOST_HEADING_CHARS:
        return cell, "", ""
    if stated := _STATED_KIND.fullmatch(cell):
        cell, kind = stated.groups()
    if match := _BRACKETED.fullmatch(cell.translate(_FULL_WIDTH_BRACKETS)):
        unit = (match[2] or match[3] or "").strip()
        if kind or not (_NO_UNIT.fullmatch(unit) or _abbreviates_a_muscle(match[1], unit)):
            return match[1], unit if kind else unit_symbol(unit), kind
    elif not kind and (match := _UNIT_AFTER_MARK.fullmatch(cell)) and is_unit(match[2]):
        return match[1], unit_symbol(match[2]), kind
    elif not kind and (match := re.search(r"[_ ]([mnuµμ]V)$", cell)):
        return cell, match[1], kind
    return cell, "", kind


def _abbreviates_a_muscle(name: str, text: str) -> bool:
    """`Gastrocnemius (MG)` is not in milli-g, nor `Vastus (M)` in metres."""
    is_in_doubt = text == "MG" or (text in ("M", "S") and not name.isupper())
    return is_in_doubt and guess_kind(name, "") == "emg" and not is_reserved(name) and name[-1].lower() not in AXES


def is_unit(text: str) -> bool:
    """Tell whether the text is a unit, or a word such as `none` that stands in the place of one."""
    return text != "MG" and bool(base_unit(text) or _OTHER_UNIT.fullmatch(text) or (text and not unit_symbol(text)))


def words_of(name: str) -> str:
    """Return a name in lower case, with one space between its words and numbers."""
    return " ".join(re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name).casefold()))


def time_unit_of(name: str, unit: str) -> str | None:
    """Return the unit of a time column, which is empty where it is not stated, and None for any other column."""
    words = words_of(name)
    if words in ("x", "min") and base_unit(unit or words) == "s":
        return unit or words
    if re.fullmatch(r"X ?\[s\].*", name):
        return "s"
    if (match := _TIME.fullmatch(words)) and base_unit(unit) != "V":
        return unit or unit_symbol((match["unit"] or match["alone"] or "").replace(" ", ""))
    return None


def is_counter(name: str) -> bool:
    """Tell whether a name is that of a column that numbers the samples, such as `nSeq` or `Frame`."""
    return name == "#" or bool(_COUNTER.fullmatch(words_of(name)))


def is_note(name: str) -> bool:
    """Tell whether a name is that of a column in which programs keep remarks."""
    return bool(_NOTE.fullmatch(words_of(name)))


def is_trigger(name: str) -> bool:
    """Tell whether a name is that of a channel that synchronises two devices."""
    return bool(re.search(r"\b(?:trig|trigger|sync|ttl)\b", words_of(name)))


def is_reserved(name: str, unit: str = "") -> bool:
    """Tell whether a table's column of this name would be no channel, but the time, a label or the like."""
    return name.lower() in ("trial", *LABEL_NAMES, *AXES) or is_counter(name) or time_unit_of(name, unit) is not None


def _marked_kind(name: str, unit: str) -> str:
    """The kind other than EMG that the name's prefix or else the unit gives, or nothing."""
    return kind if (kind := prefix_kind(name)) not in ("", "emg") else _KINDS_BY_UNIT.get(base_unit(unit), "")


def plain_kind(name: str, unit: str) -> str:
    """Return the kind in a plain table: EMG, unless a prefix, the unit or a name like `ACC.X` says otherwise."""
    if name.lower() in (*LABEL_NAMES, *AXES) or re.search(rf"\b(?:acc|accel|gyro?){_AXIS}", words_of(name)):
        return guess_kind(name, unit)
    return _marked_kind(name, unit) or "emg"


def is_foreign_unit(unit: str) -> bool:
    """Tell whether a unit is one in which no amplifier gives EMG, such as %MVC, kPa or arbitrary units."""
    return bool(_OTHER_UNIT.fullmatch(unit)) and not re.fullmatch(r"(?i)counts?|adc|lsb|bits?", unit)


def kinds_beside_volts(channels: Sequence[Channel]) -> list[str]:
    """Return each channel's kind, given the others: beside EMG in volts, one in %MVC is a force or a target, so aux."""
    has_volts = any(channel.kind == "emg" and base_unit(channel.unit) == "V" for channel in channels)
    return [
        "aux"
        if has_volts and c.kind == "emg" and is_foreign_unit(c.unit) and "emg" not in words_of(c.name).split()
        else c.kind
        for c in channels
    ]


def opensignals_kind(sensor: str) -> str:
    """Return the kind of a channel whose sensor OpenSignals names so, such as `EMGBITREV` or `XYZ`."""
    return _OPENSIGNALS_KINDS.get(sensor[:3].upper(), "aux")


def guess_kind(name: str, unit: str, otherwise: str = "emg") -> str:
    """Return the kind in a program's export: by the name's prefix, else the unit, else its last telling word."""
    if kind := _marked_kind(name, unit):
        return kind
    words = words_of(name)
    found = [(match.start(), kind) for kind, word in _KINDS_BY_WORD.items() for match in word.finditer(words)]
    found += [(match.start(), "emg") for match in _EMG_WORD.finditer(words)]
    if prefix_kind(name) and not words.endswith(("status", "status cal")):
        return "emg"
    return max(found)[1] if found else "aux" if name.lower() in AXES else otherwise
