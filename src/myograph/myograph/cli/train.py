"""The command `myograph train` makes a model from recordings."""

from argparse import ArgumentParser, Namespace
from typing import Any

from emg_core.errors import listing, printable
from myograph.cli._muscles import split_muscles
from myograph.cli._reading_flags import RECORDING_HELP, add_reading_flags
from myograph.cli._text_table import print_table
from myograph.kinds import KIND_NAMES, kind_of


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the command's arguments."""
    add_reading_flags(parser)
    parser.add_argument(
        "kind",
        choices=KIND_NAMES,
        help="intent learns from labels, trajectory from x, y and z, amplitude from the labels rest and mvc_50",
    )
    parser.add_argument("files", nargs="+", metavar="FILE", help=RECORDING_HELP)
    parser.add_argument("-o", "--output", required=True, metavar="MODEL", help="the model file to write")
    parser.add_argument("--preset", metavar="NAME", help="a named method, such as hudgins, leg, mlr or plain")
    parser.add_argument("--config", metavar="YAML", help="settings that replace the preset's")
    parser.add_argument(
        "--ring", action="store_true", help="the electrodes form a ring in column order: follow its rotation"
    )
    parser.add_argument("--select", action="store_true", help="choose features and channels by cross-validation")
    parser.add_argument(
        "--muscle",
        action="append",
        default=[],
        metavar="NAME=CHANNEL,...",
        help="group these electrodes into a muscle of an amplitude model; give it once for each muscle",
    )


def run(arguments: Namespace) -> None:
    """Train and save the model, and print what training measured."""
    from myograph.cli._reading import output_path, reading
    from myograph.training import train

    output = output_path(arguments.output, [*arguments.files, arguments.config])
    with reading(arguments, arguments.files) as recordings:
        options = {name: getattr(arguments, name) for name in ("preset", "config", "ring", "select")}
        model = train(arguments.kind, recordings, muscles=split_muscles(arguments.muscle), **options)
    model.save(output)
    measured = model.measured
    if "selection" in measured:
        print_table(("", "name", "chosen", "gain", "values", "time"), [_choice(**its) for its in measured["selection"]])
        print()
    channels = f"{len(model.layout.channels)} {'SIMULATED ' if model.simulated else ''}channels"
    print(printable(f"wrote {output}: {listing(model.outputs)} from {channels} at {model.layout.rate_hz:g} Hz"))
    for line in kind_of(model).describe_training(model):
        print(printable(line))


def _choice(kind: str, name: str, kept: bool, gain: float, values: int, time_us: float | None) -> tuple[Any, ...]:
    what = kind if kind == "channel" else f"{kind} feature"
    return (
        what,
        name,
        "yes" if kept else "no",
        f"{100 * gain:+.1f} points",
        values,
        f"{time_us:.0f} µs" if time_us else "",
    )
