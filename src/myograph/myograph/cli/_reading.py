"""Opens the recordings that a command names, and shows its progress through them."""

import functools
import sys
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from tqdm import tqdm

from emg_core.atomic import check_writable
from emg_core.errors import MyographError
from emg_core.recording import Recording
from emg_core.settings import parse_settings, rules
from emg_io import open_recording
from emg_io.options import ReadOptions, positions_path

_QUIET_S = 2.0


@contextmanager
def reading(arguments: Namespace, paths: Sequence[str]) -> Iterator[list[Recording]]:
    """Open the recordings at `paths` with the command's reading options, and show progress while they are read."""
    given = {name: value for name in rules(ReadOptions) if (value := getattr(arguments, name)) is not None}
    options = parse_settings(ReadOptions, given, "the reading options")
    if len(paths) > 1 and options.positions_file and "{stem}" not in options.positions_file:
        raise MyographError(
            "one positions file cannot serve several recordings; write as in --positions '{stem}_hand.csv'"
        )
    if (output := getattr(arguments, "output", None)) and options.positions_file:
        output_path(output, [str(positions_path(Path(path), options)) for path in paths])
    with tqdm(
        desc=arguments.command,
        total=len(paths),
        delay=_QUIET_S,
        leave=False,
        disable=not sys.stderr.isatty(),
        bar_format="{l_bar}{bar}| {remaining} left",
    ) as bar:

        def advance(files_done: int, share: float) -> None:
            bar.update(max(0.0, min(files_done + share, len(paths) - 1e-9) - bar.n))

        yield [open_recording(path, options, functools.partial(advance, i)) for i, path in enumerate(paths)]


def output_path(output: str, inputs: Sequence[str | None]) -> Path:
    """Return the output's path, but refuse before any work one that cannot be written or would destroy an input."""
    path = Path(output)
    check_writable(path)
    for source in (Path(name).resolve() for name in inputs if name):
        if path.exists() and source in (path.resolve(), path.resolve().parent):
            raise MyographError(f"{path} is also an input; choose another name for the output")
    return path
