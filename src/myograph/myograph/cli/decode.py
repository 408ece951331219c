"""The command `myograph decode` writes what a model makes of a recording."""

import itertools
from argparse import ArgumentParser, Namespace

from emg_core.model import load_model
from emg_io.table_writer import write_rows
from myograph.cli._reading import output_path, reading
from myograph.cli._reading_flags import RECORDING_HELP, add_reading_flags
from myograph.decoding import decode


def add_arguments(parser: ArgumentParser) -> None:
    add_reading_flags(parser)
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument("file", metavar="FILE", help=RECORDING_HELP)
    parser.add_argument("-o", "--output", required=True, metavar="OUT.csv", help="the table to write")


def run(arguments: Namespace) -> None:
    output = output_path(arguments.output, [arguments.file, arguments.model])
    model = load_model(arguments.model)
    with reading(arguments, [arguments.file]) as (recording,):
        rows = decode(model, recording)
        first = next(rows)
        last = first
        write_rows(output, list(first), ((last := row).values() for row in itertools.chain([first], rows)))
    print(f"wrote {output}")
    if "rotation" in last:
        print(f"the ring's rotation is {last['rotation']:+g} electrodes")
