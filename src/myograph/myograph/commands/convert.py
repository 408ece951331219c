"""myograph convert"""

from argparse import Namespace

from emg_acquisition.files import write_recording
from myograph.commands._reading import output_path, reading


def run(arguments: Namespace) -> None:
    output = output_path(arguments.output, [arguments.file])
    with reading(arguments, [arguments.file]) as (recording,):
        write_recording(recording, output)
    print(f"wrote {output}")
