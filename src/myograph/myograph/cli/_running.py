"""Parses the command line, runs the command, and shows its warnings and errors as one line each."""

import argparse
import importlib
import io
import os
import signal
import sys
import warnings
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import NoReturn

from emg_core.errors import USER_ERRORS, MyographError, MyographWarning, print_error, printable

_MOST_ALIKE_WARNINGS = 3
_CLEAR_LINE = "\r\x1b[K"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        print_error(MyographError(f"{message}; see '{self.prog} --help'"))
        sys.exit(2)


def _parse(summaries: Mapping[str, str], words: Sequence[str]) -> argparse.Namespace:
    parser = _Parser(prog="myograph", description="Drive a robot with muscle signals.", allow_abbrev=False)
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, summary in summaries.items():
        commands.add_parser(
            name,
            help=summary,
            description=f"{summary[0].upper()}{summary[1:]}.",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
    if not words or words[0] not in summaries:
        return parser.parse_args(words)
    module, parser = importlib.import_module(f"{__package__}.{words[0]}"), commands.choices[words[0]]
    module.add_arguments(parser)
    # Only a subcommand's own parser can take options between its files.
    return parser.parse_intermixed_args(words[1:], argparse.Namespace(command=words[0], run=module.run))


def _warning_printer() -> Callable[..., None]:
    """Make a `showwarning` that does not repeat one message for every file of a large folder."""
    counts = Counter[str]()

    def show(message: Warning | str, *_: object) -> None:
        subject, _colon, rest = str(message).partition(": ")
        counts[said := rest if rest and os.path.isfile(subject) else str(message)] += 1  # noqa: PTH113 - it never raises
        if counts[said] <= _MOST_ALIKE_WARNINGS:
            last = " (not shown for further files)" * (counts[said] == _MOST_ALIKE_WARNINGS)
            # A progress bar may be on the line. It draws itself again below.
            print(_CLEAR_LINE * sys.stderr.isatty() + printable(f"myograph: warning: {message}{last}"), file=sys.stderr)

    return show


def run_command(summaries: Mapping[str, str], words: Sequence[str] | None) -> int:
    """Run the one of the commands in `summaries` that `words` name, and return its exit status."""
    # As in the nodes. More threads make training slower, and many times so on a busy machine.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name that the terminal cannot show is no failure
    try:
        # A compiled library turns an interrupt of its import into an ImportError, and nothing needs tidying yet.
        if is_interruptible := signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            signal.signal(signal.SIGINT, lambda number, _: os._exit(128 + number))
        try:
            arguments = _parse(summaries, sys.argv[1:] if words is None else words)
        finally:
            if is_interruptible:
                signal.signal(signal.SIGINT, signal.default_int_handler)
        # Unwinding, unlike dying by the signal, removes a half-written file.
        signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
        with warnings.catch_warnings():
            warnings.simplefilter("default", MyographWarning)
            warnings.showwarning = _warning_printer()
            arguments.run(arguments)
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes once more at exit
        return 128 + signal.SIGPIPE
    except USER_ERRORS as error:
        print_error(error)
        return 1
    return 0
