"""The command `myograph decode` writes what a model makes of a recording."""

import itertools
from argparse import ArgumentParser, Namespace

from emg_core.model import load_model
from emg_io.table_writer import write_rows
from myograph.cli._reading import output_path, reading
from myograph.cli._reading_flags import RECORDING_HELP, add_reading_flags
from myograph.cli._text_table import print_table
from myograph.decoding import batches_of
from myograph.stream import Stream

_MOST_REASONS = 12


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the command's arguments."""
    add_reading_flags(parser)
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument("file", metavar="FILE", help=RECORDING_HELP)
    parser.add_argument("-o", "--output", required=True, metavar="OUT.csv", help="the table to write")
    parser.add_argument(
        "--stillness", metavar="SHARE", help="from 0, the most responsive, to 1, the stillest (default: 0.5)"
    )


def run(arguments: Namespace) -> None:
    """Decode the recording into a table, and print how often and why nothing could move."""
    output = output_path(arguments.output, [arguments.file, arguments.model])
    model = load_model(arguments.model)
    stream = Stream(model)
    if arguments.stillness is not None:
        stream.stillness = arguments.stillness
    with reading(arguments, [arguments.file]) as (recording,):
        rows = (row for part in batches_of(model, recording, stream) for row in stream.as_dicts(*part))
        last = first = next(rows)
        write_rows(output, list(first), ((last := row).values() for row in itertools.chain([first], rows)))
    print(f"wrote {output}")
    if "rotation" in last:
        print(f"the ring's rotation is {last['rotation']:+g} electrodes")
    if stream.reasons:
        print(f"nothing may move in {stream.reasons.total()} of {stream.window_count} windows:")
        print_table(
            ("windows", "reason"), [(count, reason) for reason, count in stream.reasons.most_common(_MOST_REASONS)]
        )
