"""Decodes samples in a loop of your own, with no ROS, and prints each change of motion."""

import csv
from argparse import ArgumentParser
from collections.abc import Iterator
from pathlib import Path

from myograph.api import Stream, load_model

BLOCK_SAMPLES = 20


def read_blocks(path: Path, channels: tuple[str, ...]) -> Iterator[list[list[float]]]:
    """Stand in for an amplifier: yield a table's samples a few at a time, with the channels in the model's order."""
    with path.open(newline="") as file:
        rows = csv.reader(file)
        names = [heading.partition(" (")[0] for heading in next(rows)]
        columns = [names.index(channel) for channel in channels]
        samples = [[float(row[column]) for column in columns] for row in rows]
    for start in range(0, len(samples), BLOCK_SAMPLES):
        yield samples[start : start + BLOCK_SAMPLES]


parser = ArgumentParser(description=__doc__)
parser.add_argument("model", nargs="?", default="gestures.model")
parser.add_argument("table", nargs="?", default="test.csv", type=Path)
arguments = parser.parse_args()

stream = Stream(load_model(arguments.model))
motion = None
for block in read_blocks(arguments.table, stream.channels):
    # A block of any length will do. After a gap in the samples, call stream.restart() first.
    for row in stream.push(block):
        # `class` is the one to follow: it is "rest" whenever there is a `reason` not to move.
        if row["class"] != motion:
            motion = row["class"]
            print(f"{row['time']:5.2f} s  {motion}  {row['reason']}".rstrip())
