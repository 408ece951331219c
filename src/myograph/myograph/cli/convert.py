"""The command `myograph convert` saves a recording as a table, a MAT file or a bag."""

from argparse import ArgumentParser, Namespace

from emg_io import write_recording
from myograph.cli._reading import output_path, reading
from myograph.cli._reading_flags import RECORDING_HELP, add_reading_flags


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the command's arguments."""
    add_reading_flags(parser)
    parser.add_argument("file", metavar="IN", help=RECORDING_HELP)
    parser.add_argument(
        "output", metavar="OUT", help="a name ending in .csv, .csv.gz or .mat, or a new folder for a bag"
    )


def run(arguments: Namespace) -> None:
    """Read the recording, and write it in the format that the output's name asks for."""
    output = output_path(arguments.output, [arguments.file])
    with reading(arguments, [arguments.file]) as (recording,):
        write_recording(recording, output)
    print(f"wrote {output}")
