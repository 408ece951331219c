"""The `myograph` command.

Each subcommand is a module of this package with `add_arguments(parser)` and `run(arguments)`. Only the chosen one is
imported, so that `myograph --help` answers at once.
"""

import argparse
import importlib
import io
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

from emg_core.errors import USER_ERRORS, MyographError, MyographWarning, print_error, printable

COMMANDS = {
    "demo": "train on a simulated subject, then move the robot",
    "run": "run a graph of nodes in one process",
    "record": "record training data with cues in the terminal",
    "train": "make a model from recordings",
    "decode": "write what a model makes of a recording",
    "evaluate": "score a model against the truth in recordings",
    "info": "describe a recording",
    "convert": "save a recording as a table, a MAT file or a bag",
    "label": "label a walk from its route and a laser at the waist",
    "devices": "list the sources that can be used here, or try one",
    "jog": "move one joint, or without one just read the servos",
    "play": "play a timed sequence of joint positions or speeds",
    "latency": "time each stage of a graph on this machine",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        print_error(MyographError(f"{message}; see '{self.prog} --help'"))
        sys.exit(2)


def _parse(words: Sequence[str]) -> argparse.Namespace:
    parser = _Parser(prog="myograph", description="Drive a robot with muscle signals.", allow_abbrev=False)
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        commands.add_parser(
            name,
            help=summary,
            description=f"{summary[0].upper()}{summary[1:]}.",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
    if not words or words[0] not in COMMANDS:
        return parser.parse_args(words)
    module, parser = importlib.import_module(f"{__name__}.{words[0]}"), commands.choices[words[0]]
    module.add_arguments(parser)
    # Only a subcommand's own parser can take options between its files.
    return parser.parse_intermixed_args(words[1:], argparse.Namespace(command=words[0], run=module.run))


def _show_warning(message: Warning | str, *_: object) -> None:
    print(printable(f"myograph: warning: {message}"), file=sys.stderr)


def main(words: Sequence[str] | None = None) -> int:
    """Run the command that `words` spell, or else the one on the command line, and return its exit status."""
    # As in the nodes. More threads make training slower, and many times so on a busy machine.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name that the terminal cannot show is no failure
    try:
        arguments = _parse(sys.argv[1:] if words is None else words)
        # Unwinding, unlike dying by the signal, removes a half-written file.
        signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
        with warnings.catch_warnings():
            warnings.simplefilter("default", MyographWarning)
            warnings.showwarning = _show_warning  # type: ignore[assignment]
            arguments.run(arguments)
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes once more at exit
        return 128 + signal.SIGPIPE
    except USER_ERRORS as error:
        print_error(error)
        return 1
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    return 0
