"""Writes files and folders so that a reader sees the old one or the new one, never a part."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from emg_core.errors import MyographError


def check_writable(path: Path) -> None:
    """Refuse a path that cannot be written, before any long work is spent on it."""
    if not path.parent.is_dir():
        raise MyographError(f"cannot write {path}: the folder {path.parent} does not exist; create it first")
    if not os.access(path.parent, os.W_OK):
        raise MyographError(f"cannot write {path}: no permission for its folder; choose another")
    if path.is_dir() and any(path.iterdir()):
        raise MyographError(f"{path} is a folder that already holds files; choose a new name")
    if path.exists() and not (path.is_file() or path.is_dir()):
        raise MyographError(f"cannot write {path}: it is a device or a pipe; name a file")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a path to create a file or folder at. It replaces `path` when the block ends without error."""
    check_writable(path)
    target = path.resolve()
    scratch = Path(tempfile.mkdtemp(prefix=".myograph-", dir=target.parent))
    try:
        draft = scratch / target.name
        yield draft
        descriptor = os.open(draft, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
        draft.replace(target)
    except OSError as error:
        raise MyographError(f"cannot write {path}: {error.strerror or error}") from None
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
