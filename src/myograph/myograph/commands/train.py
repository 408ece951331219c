"""myograph train"""

from argparse import Namespace

from emg_core.errors import listing, printable
from myograph.commands._reading import output_path, reading
from myograph.training import train


def run(arguments: Namespace) -> None:
    output = output_path(arguments.output, [*arguments.files, arguments.config])
    with reading(arguments, arguments.files) as recordings:
        model = train(arguments.kind, recordings, preset=arguments.preset, config=arguments.config)
    model.save(output)
    channels = f"{len(model.layout.channels)} {'SIMULATED ' if model.simulated else ''}channels"
    print(printable(f"wrote {output}: {listing(model.outputs)} from {channels} at {model.layout.rate_hz:g} Hz"))
