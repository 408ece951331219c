"""Calls the library that reads a format, and words its failures for users."""

import importlib
import logging
import os
import pickle
import re
import resource
import subprocess
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from emg_core.errors import MyographError, MyographWarning
from emg_io.limits import MOST_LOADED_BYTES, MOST_PACKING_RATIO

_PATIENCE_S = 20.0
_LEAST_CHILD_BYTES = 1 << 30
_SLOWEST_BYTES_PER_S = 5e5


def library(name: str, what: str) -> Any:
    """Import the library that reads `what`, or tell the user how to install it."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of what it uses in other libraries, which the user cannot mend
            return importlib.import_module(name)
    except ImportError:
        raise MyographError(f"reading {what} needs the Python package {name}; run 'pip install {name}'") from None


class _Complaints(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.texts: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        # pyxdf says the one of every gap, and the other of every marker stream that states a rate.
        if not re.search("clock-segments differ|effective sampling rate", text := record.getMessage()):
            self.texts.append(text)


@contextmanager
def parsing(path: Path, what: str, *logger_names: str) -> Iterator[None]:
    """Turn a library's error into ours, and the first thing that it warns of or logs into our warning."""
    complaints, loggers = _Complaints(), [logging.getLogger(name) for name in logger_names]
    saved = [(logger.handlers, logger.propagate) for logger in loggers]
    for logger in loggers:
        logger.handlers, logger.propagate = [complaints], False
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            yield
    except MyographError:
        raise
    except Exception as error:  # on a damaged file, each library fails in ways of its own
        raise MyographError(
            f"this {what} file is damaged ({str(error) or type(error).__name__:.200}); copy it again"
        ) from None
    finally:
        for logger, (handlers, propagate) in zip(loggers, saved, strict=True):
            logger.handlers, logger.propagate = handlers, propagate
    texts = [str(w.message) for w in caught if issubclass(w.category, UserWarning)] + complaints.texts
    if texts:
        warnings.warn(f"{path}: {texts[0].strip():.200}", MyographWarning, stacklevel=1)


def in_a_child(load: Callable[[Path], Any], path: Path) -> Any:
    """Return `load(path)` from a child process, for a parser that a damaged file can crash or keep busy."""
    # It runs in /, so that nothing in the folder of a recording can be imported by mistake.
    script = "from emg_io.formats.library import _serve; _serve()"
    patience_s = _PATIENCE_S + path.stat().st_size / _SLOWEST_BYTES_PER_S
    request = pickle.dumps((load, path.resolve()))
    try:
        child = subprocess.run(
            [sys.executable, "-c", script],
            input=request,
            capture_output=True,
            timeout=patience_s,
            cwd="/",
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # each thread's buffer would count against its memory
        )
    except subprocess.TimeoutExpired:
        raise RuntimeError("its parser does not come to an end") from None
    if child.returncode:
        raise RuntimeError("its parser crashed")
    result = pickle.loads(child.stdout)  # from our own child, not from the file
    if isinstance(result, Exception):
        raise result
    return result


def _serve() -> None:
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    load, path = pickle.load(sys.stdin.buffer)
    most_bytes = min(2 * MOST_LOADED_BYTES, _LEAST_CHILD_BYTES + 5 * MOST_PACKING_RATIO * path.stat().st_size)
    with suppress(ValueError):  # the limit is lower already
        resource.setrlimit(resource.RLIMIT_DATA, (most_bytes, most_bytes))
    try:
        result = load(path)
    except Exception as error:
        result = error if isinstance(error, MyographError) else RuntimeError(str(error) or type(error).__name__)
    pickle.dump(result, sys.stdout.buffer)
