"""The commands that describe and convert recordings, and the options of all that read one."""

import argparse

from emg_acquisition.files.options import ReadOptions
from emg_core.settings import rules
from myograph.usage import AddCommand

RECORDING_HELP = "a CSV table, plain or gzipped, or a rosbag2"
_READING_FLAGS = {
    "rate_hz": ("--rate", "HZ"),
    "encoding": ("--encoding", "NAME"),
    "topic": ("--topic", "NAME"),
}


def with_reading_options(command: argparse.ArgumentParser) -> argparse.ArgumentParser:
    group = command.add_argument_group("reading options")
    for field, (flag, placeholder) in _READING_FLAGS.items():
        group.add_argument(flag, dest=field, metavar=placeholder, help=rules(ReadOptions)[field].description)
    return command


def add_commands(command: AddCommand) -> None:
    info = with_reading_options(command("info", "describe a recording"))
    info.add_argument("file", metavar="FILE", help=RECORDING_HELP)
    info.add_argument("--json", action="store_true", help="print JSON")

    convert = with_reading_options(command("convert", "turn a table into a bag, or a bag into a table"))
    convert.add_argument("file", metavar="IN", help=RECORDING_HELP)
    convert.add_argument("output", metavar="OUT", help="a name ending in .csv or .csv.gz, or a new folder for a bag")
