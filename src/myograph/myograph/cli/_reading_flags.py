"""Declares the flags that every command which reads a recording takes."""

import argparse

from emg_core.settings import rules
from emg_io.options import ReadOptions

RECORDING_HELP = "a table, a workbook, a rosbag2, another program's file such as EDF or MAT, or a folder of files"
_READING_FLAGS = {
    "rate_hz": ("--rate", "HZ"),
    "encoding": ("--encoding", "NAME"),
    "topic": ("--topic", "NAME"),
    "time_unit": ("--time-unit", "s|ms|us|ns"),
    "decimal": ("--decimal", "point|comma"),
    "pick": ("--pick", "NAMES"),
    "rename": ("--rename", "OLD=NEW,..."),
    "label_column": ("--label-column", "NAME"),
    "labels": ("--labels", "OLD=NEW,..."),
    "sheet": ("--sheet", "NAME"),
    "pattern": ("--pattern", "PATTERN"),
    "position_topic": ("--position-topic", "NAME"),
    "marker": ("--marker", "NAME"),
    "positions_file": ("--positions", "FILE"),
    "positions_rate_hz": ("--positions-rate", "HZ"),
    "trigger_channel": ("--trigger", "NAME"),
}


class Joined(argparse.Action):
    """Joins the values of a flag that is given more than once, with commas between them."""

    def __call__(self, parser: object, namespace: argparse.Namespace, value: object, flag: object = None) -> None:
        setattr(namespace, self.dest, ",".join(filter(None, (getattr(namespace, self.dest), str(value)))))


def add_reading_flags(parser: argparse.ArgumentParser) -> None:
    """Add a flag for each reading option."""
    group = parser.add_argument_group("reading options")
    for field, (flag, placeholder) in _READING_FLAGS.items():
        action = Joined if field in ("pick", "rename", "labels") else "store"
        group.add_argument(
            flag, dest=field, action=action, metavar=placeholder, help=rules(ReadOptions)[field].description
        )
