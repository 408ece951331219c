"""The `myograph` command. Nothing slow is imported until a subcommand runs."""

import argparse
import importlib
import io
import os
import signal
import sys
import warnings
from collections.abc import Mapping, Sequence
from typing import NoReturn

from emg_acquisition.files.options import ReadOptions
from emg_core.errors import USER_ERRORS, MyographError, MyographWarning, print_error, printable
from emg_core.settings import rules
from myograph.graph.arguments import GRAPHS, arguments_help
from myograph.presets import DEFAULT_PRESETS

_RECORDING_HELP = "a CSV table, plain or gzipped, or a rosbag2"
_READING_FLAGS = {
    "rate_hz": ("--rate", "HZ"),
    "encoding": ("--encoding", "NAME"),
    "topic": ("--topic", "NAME"),
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        print_error(MyographError(f"{message}; see '{self.prog} --help'"))
        sys.exit(2)


def _parsers() -> tuple[argparse.ArgumentParser, Mapping[str, argparse.ArgumentParser]]:
    parser = _Parser(prog="myograph", description="Drive a robot with muscle signals.", allow_abbrev=False)
    subparsers = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)

    def command(name: str, summary: str, *, reads: bool = True, starts_graph: bool = False) -> argparse.ArgumentParser:
        subparser = subparsers.add_parser(
            name,
            help=summary,
            description=f"{summary[0].upper()}{summary[1:]}.",
            epilog=arguments_help() if starts_graph else None,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        if reads:
            group = subparser.add_argument_group("reading options")
            for field, (flag, placeholder) in _READING_FLAGS.items():
                group.add_argument(flag, dest=field, metavar=placeholder, help=rules(ReadOptions)[field].description)
        return subparser

    demo = command("demo", "train on a simulated subject, then move the robot", reads=False, starts_graph=True)
    demo.add_argument("words", nargs="*", metavar="[GRAPH] name:=value", help=f"{' or '.join(GRAPHS)} (default: arm)")
    demo.add_argument("--headless", action="store_true", help="show neither RViz nor the page")
    demo.add_argument("--duration", metavar="S", help="end after this many seconds")

    info = command("info", "describe a recording")
    info.add_argument("file", metavar="FILE", help=_RECORDING_HELP)
    info.add_argument("--json", action="store_true", help="print JSON")

    convert = command("convert", "turn a table into a bag, or a bag into a table")
    convert.add_argument("file", metavar="IN", help=_RECORDING_HELP)
    convert.add_argument("output", metavar="OUT", help="a name ending in .csv or .csv.gz, or a new folder for a bag")

    train = command("train", "make a model from recordings")
    train.add_argument("kind", choices=DEFAULT_PRESETS, help="intent learns from labels, trajectory from x, y and z")
    train.add_argument("files", nargs="+", metavar="FILE", help=_RECORDING_HELP)
    train.add_argument("-o", "--output", required=True, metavar="MODEL", help="the model file to write")
    train.add_argument("--preset", metavar="NAME", help="a named method, such as hudgins or mlr")
    train.add_argument("--config", metavar="YAML", help="settings that replace the preset's")

    decode = command("decode", "write what a model makes of a recording")
    decode.add_argument("model", metavar="MODEL")
    decode.add_argument("file", metavar="FILE", help=_RECORDING_HELP)
    decode.add_argument("-o", "--output", required=True, metavar="OUT.csv", help="the table to write")

    evaluate = command("evaluate", "score a model against the truth in recordings")
    evaluate.add_argument("model", metavar="MODEL")
    evaluate.add_argument("files", nargs="+", metavar="FILE", help=_RECORDING_HELP)
    evaluate.add_argument("--json", action="store_true", help="print JSON")

    run = command("run", "run a graph of nodes in one process", starts_graph=True)
    run.add_argument("graph", choices=GRAPHS)
    run.add_argument("words", nargs="*", default=[], metavar="name:=value", help="the graph's arguments")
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
