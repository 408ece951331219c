"""Finds the signals among the variables of a MAT, HDF5 or NumPy file, with the rate, times and names beside them."""

import re
import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from emg_core.errors import MyographError, MyographWarning, listing
from emg_core.recording import AXES
from emg_core.units import unit_factor
from emg_io.clock import rises_evenly
from emg_io.formats.own_mat import texts_of
from emg_io.formats.signals import Signal, clock_unit_of, signal_of
from emg_io.limits import check_channel_count
from emg_io.names import LABEL_NAMES, guess_kind, is_counter, is_unit, split_heading, words_of
from emg_io.options import ReadOptions
from emg_io.table.notes import is_rate_name, rate_names

_NAMES = re.compile(
    r"(?:(?:ch|chan|channel|muscle|emg|column) ?)?(?:names?|labels?|titles?)|channels|muscles|description"
)
_PLAIN = re.compile(r"data|values?|signals?|samples|raw|raw ?data")
_POSITIONS = re.compile(r"pos|positions?|xyz")
_STEP_NAMES = ("isi", "interval", "dt")
_LONGEST_STEP_S = 0.1
_FEWEST_SAMPLES = 10

Scope = dict[str, Any]


def as_variable(stored: Any) -> Any:
    """Bring a NumPy or HDF5 value to the form of a MAT file's: no axis of length one, text as str, fields as a dict."""
    values = np.squeeze(np.asarray(stored))
    if values.dtype.names:
        return {name: as_variable(values[name]) for name in values.dtype.names}
    if values.dtype.kind in "SO":
        texts = [v.decode(errors="replace") if isinstance(v, bytes) else v for v in values.ravel().tolist()]
        if not all(isinstance(text, str) for text in texts):
            return np.empty(0)
        values = np.array(texts, object).reshape(values.shape)
    return values if values.ndim else values.item()


def signals_in(variables: Scope, options: ReadOptions) -> list[Signal]:
    """Return a signal for each column of the arrays that last as long as the EMG, or else as the largest array."""
    found = list(_walk(variables, "", {}, options.label_column))
    numeric = [(name, signals) for name, signals in found if signals[0].read(slice(0, 1)).dtype.kind in "biuf"]
    if not numeric:
        raise MyographError(
            f"none of its variables ({listing(variables)}) is an array of samples; save one, with a column per channel"
        )
    # Beside a variable that is called EMG, one that is called nothing known is no EMG.
    emg = [item for item in numeric if guess_kind(item[0], "", "aux") == "emg"]
    main = max(emg or numeric, key=lambda item: (len(item[1]) > 1, item[1][0].count * len(item[1])))[1][0]
    kept, left_out = [], []
    for name, signals in found:
        lead = signals[0]
        is_label = lead.name.lower() in (*LABEL_NAMES, options.label_column.lower())
        lasts_as_long = (
            lead.rate_hz and main.rate_hz and 0.5 < lead.count / lead.rate_hz / (main.count / main.rate_hz) < 2
        )
        if (
            lead.count == main.count
            or (is_label and abs(lead.count - main.count) < 3)
            or (lasts_as_long and lead.rate_hz != main.rate_hz)
        ):
            kind = guess_kind("" if name.lower() in AXES else name, "", "aux" if emg else "emg")
            kept += [replace(signal, kind=guess_kind(signal.name, signal.unit, kind)) for signal in signals]
        elif options.pick and lead.count * 2 > main.count:
            kept += signals
        elif lead.count * 100 > main.count:
            left_out.append(name)
    if left_out:
        warnings.warn(
            f"{listing(left_out)} differ in length from the samples, and were left out", MyographWarning, stacklevel=1
        )
    return kept


def _walk(scope: Scope, prefix: str, outer: Scope, label_column: str) -> Iterator[tuple[str, list[Signal]]]:
    """Each array's name and channels. A structure's own rate and time come before those around it."""
    beside = outer | {words_of(name): value for name, value in scope.items()}
    if isinstance(places := scope.get("chanlocs"), list):  # EEGLAB
        beside["labels"] = [place.get("labels", "") for place in places]
    if any(is_rate_name(name) for name in scope):
        beside = {key: v for key, v in beside.items() if not is_rate_name(key) or key in map(words_of, scope)}
    for name, value in scope.items():
        if isinstance(value, dict):
            yield from _walk(value, f"{prefix}{name}.", beside, label_column)
        elif isinstance(value, list) and value and isinstance(value[0], dict):
            for i, item in enumerate(value):
                yield from _walk(item, f"{prefix}{name}{i + 1}.", beside, label_column)
        elif isinstance(value, np.ndarray) and value.ndim > 2 and value.size >= _FEWEST_SAMPLES**3:
            message = f"{prefix}{name} has {value.ndim} dimensions, and was left out; save a column for each channel"
            warnings.warn(message, MyographWarning, stacklevel=1)
        elif (
            isinstance(value, np.ndarray)
            and value.ndim in (1, 2)
            and max(value.shape) >= _FEWEST_SAMPLES
            and value.size
        ):
            is_label = name.lower() in (*LABEL_NAMES, "trial", label_column.lower())
            counts = is_counter(name) and value.ndim == 1 and value.dtype.kind in "iuf" and rises_evenly(value[:2000])
            is_about = clock_unit_of(name, "", value) is not None or is_rate_name(name) or counts
            if (value.dtype.kind in "biuf" and not is_about) or (is_label and value.ndim == 1):
                own_name = (
                    name if is_label else prefix[:-1] if prefix and _PLAIN.fullmatch(words_of(name)) else prefix + name
                )
                yield own_name, _channels(own_name, value if value.shape[0] >= value.shape[-1] else value.T, beside)


def _channels(name: str, values: NDArray[Any], beside: Scope) -> list[Signal]:
    values = values.reshape(len(values), -1)
    count, width = values.shape
    check_channel_count(width)
    names = [name] if width == 1 else [f"{name}{'_' * name[-1].isdigit()}{i + 1}" for i in range(width)]
    units = [""] * width
    if width == 1 and is_unit(unit := split_heading(name)[1]):  # a column of a table, with its heading
        names, units = [split_heading(name)[0]], [unit]
    if _POSITIONS.fullmatch(words_of(name)) and width <= 3:
        names = list(AXES[:width])
    elif name.lower() not in LABEL_NAMES and guess_kind(name, "") == "emg":
        if (listed := _texts_beside(beside, _NAMES, width)) and (
            width > 1 or "title" in beside or _PLAIN.fullmatch(name.lower())
        ):
            names, units = map(list, zip(*(split_heading(text)[:2] for text in listed), strict=True))
        units = _texts_beside(beside, re.compile(r"units?"), width, repeat=True) or units
    rates_hz, (times, time_unit) = _rates_hz(beside, words_of(name), width), _times(beside, count, width)
    columns = list(range(width))
    if times is None and width > 1 and values.dtype.kind in "iuf" and rises_evenly(values[:2000, 0].astype(float)):
        times, time_unit, columns = values[:, 0].astype(float), None, columns[1:]
    signals = []
    for i in columns:
        if times is not None and times.ndim == 2:  # a clock per channel, padded where the channel is slower
            start_s, length = float(times[0, i]), int(np.nanargmax(times[:, i])) + 1
            rate_hz = rates_hz[i] or (length - 1) / (times[length - 1, i] - start_s)
            signals.append(
                signal_of(names[i], values[:length, i], unit=units[i], rate_hz=float(rate_hz), start_s=start_s)
            )
        else:
            signals.append(
                signal_of(names[i], values[:, i], unit=units[i], rate_hz=rates_hz[i], time=times, time_unit=time_unit)
            )
    return signals


def _texts_beside(beside: Scope, key: re.Pattern[str], count: int, repeat: bool = False) -> list[str]:
    for name, value in beside.items():
        is_text = isinstance(value, str | list) or (isinstance(value, np.ndarray) and value.dtype.kind in "OU")
        if key.fullmatch(name) and is_text and (isinstance(value, str) or len(value) == count):
            texts = [text.strip() for text in texts_of(value)] * (count if repeat and isinstance(value, str) else 1)
            if len(texts) == count:
                return texts
    return []


def _rates_hz(beside: Scope, own_name: str, count: int) -> list[float]:
    """An array's own rate, such as `fs_acc`, comes before a common one."""
    own = [name for name in beside if own_name in name.split() and is_rate_name(name.replace(own_name, ""))]
    for name in (*own, *rate_names(beside), *_STEP_NAMES):
        values = np.ravel(value if isinstance(value := beside.get(name), int | float | np.ndarray) else "")
        if values.dtype.kind in "iuf" and len(values) in (1, count) and (values > 0).all():
            values = np.broadcast_to(values, count).astype(float)
            if name not in _STEP_NAMES:
                return values.tolist()
            steps_s = values * (unit_factor(str(beside.get("isi units", "s")), "s") or 0.0)
            # A longer step is in some unit that the file does not state.
            return [float(f"{1 / step_s:.12g}") if 0 < step_s < _LONGEST_STEP_S else 0.0 for step_s in steps_s]
    return [0.0] * count


def _times(beside: Scope, count: int, width: int) -> tuple[NDArray[Any] | None, str | None]:
    for name, value in beside.items():
        fits = isinstance(value, np.ndarray) and value.shape in ((count,), (count, width), (width, count))
        if fits and value.dtype.kind in "iuf" and (unit := clock_unit_of(name, "", value)) is not None:
            beside[name] = value = value.astype(float, copy=False)  # the same array means the same clock
            return value if len(value) == count else value.T, unit
    return None, ""
