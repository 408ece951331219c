"""The commands that describe and convert recordings, and the options of all that read one."""

import argparse

from emg_acquisition.files.options import ReadOptions
from emg_core.settings import rules
from myograph.usage import AddCommand

RECORDING_HELP = "a table, a rosbag2, an EDF, BDF, C3D, TDMS, XDF or MAT file, or a folder of files"
_READING_FLAGS = {
    "rate_hz": ("--rate", "HZ"),
    "encoding": ("--encoding", "NAME"),
    "topic": ("--topic", "NAME"),
    "time_unit": ("--time-unit", "s|ms|us|ns"),
    "decimal": ("--decimal", "point|comma"),
    "pick": ("--pick", "NAMES"),
    "rename": ("--rename", "OLD=NEW,..."),
    "label_column": ("--label-column", "NAME"),
    "pattern": ("--pattern", "PATTERN"),
    "position_topic": ("--position-topic", "NAME"),
    "marker": ("--marker", "NAME"),
    "positions_file": ("--positions", "FILE"),
    "positions_rate_hz": ("--positions-rate", "HZ"),
    "trigger_channel": ("--trigger", "NAME"),
}


class Joined(argparse.Action):
    """A list that is given twice holds both."""

    def __call__(self, parser: object, namespace: argparse.Namespace, value: object, flag: object = None) -> None:
        setattr(namespace, self.dest, ",".join(filter(None, (getattr(namespace, self.dest), str(value)))))


def with_reading_options(command: argparse.ArgumentParser) -> argparse.ArgumentParser:
    group = command.add_argument_group("reading options")
    for field, (flag, placeholder) in _READING_FLAGS.items():
        action = Joined if field in ("pick", "rename") else "store"
        group.add_argument(
            flag, dest=field, action=action, metavar=placeholder, help=rules(ReadOptions)[field].description
        )
    return command


def add_commands(command: AddCommand) -> None:
    info = with_reading_options(command("info", "describe a recording"))
    info.add_argument("file", metavar="FILE", help=RECORDING_HELP)
    info.add_argument("--json", action="store_true", help="print JSON")

    convert = with_reading_options(command("convert", "save a recording as a table, a MAT file or a bag"))
    convert.add_argument("file", metavar="IN", help=RECORDING_HELP)
    convert.add_argument(
        "output", metavar="OUT", help="a name ending in .csv, .csv.gz or .mat, or a new folder for a bag"
    )
