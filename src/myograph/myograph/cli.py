"""The `myograph` command. Nothing slow is imported until a subcommand runs."""

import argparse
import importlib
import io
import os
import pkgutil
import signal
import sys
import warnings
from collections.abc import Mapping, Sequence
from typing import NoReturn

from emg_core.errors import USER_ERRORS, MyographError, MyographWarning, print_error, printable
from myograph import usage


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        print_error(MyographError(f"{message}; see '{self.prog} --help'"))
        sys.exit(2)


def _parsers() -> tuple[argparse.ArgumentParser, Mapping[str, argparse.ArgumentParser]]:
    parser = _Parser(prog="myograph", description="Drive a robot with muscle signals.", allow_abbrev=False)
    subparsers = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)

    def command(name: str, summary: str, epilog: str | None = None) -> argparse.ArgumentParser:
        return subparsers.add_parser(
            name,
            help=summary,
            description=f"{summary[0].upper()}{summary[1:]}.",
            epilog=epilog,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )

    for module in pkgutil.iter_modules(usage.__path__):
        importlib.import_module(f"{usage.__name__}.{module.name}").add_commands(command)
    return parser, subparsers.choices


def _parse(words: Sequence[str]) -> argparse.Namespace:
    parser, commands = _parsers()
    if not words or words[0] not in commands:
        return parser.parse_args(words)
    # Only a subcommand's own parser can take options between its files.
    return commands[words[0]].parse_intermixed_args(words[1:], argparse.Namespace(command=words[0]))


def _show_warning(message: Warning | str, *_: object) -> None:
    print(printable(f"myograph: warning: {message}"), file=sys.stderr)


def main(words: Sequence[str] | None = None) -> int:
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
            importlib.import_module(f"myograph.commands.{arguments.command}").run(arguments)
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
