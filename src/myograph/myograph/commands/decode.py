"""myograph decode"""

import itertools
from argparse import Namespace

from emg_acquisition.files.table_writer import write_rows
from emg_core.model import load_model
from myograph.commands._reading import output_path, reading
from myograph.decoding import decode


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
