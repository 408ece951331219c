"""The command `myograph label` labels a walk from its route and a laser at the waist."""

import math
from argparse import ArgumentParser, Namespace
from collections import Counter
from dataclasses import replace

from emg_core.errors import listing, printable
from emg_core.settings import parse_settings, rules
from emg_io import write_recording
from intent_decoder.labelling.labeller import calibration_of, label_recording
from intent_decoder.labelling.settings import LabelSettings
from myograph.cli._reading import output_path, reading
from myograph.cli._reading_flags import RECORDING_HELP, Joined, add_reading_flags

_FLAGS = {
    "route": ("--route", "MODE,..."),
    "leave_out": ("--leave-out", "START-END,..."),
    "range_channel": ("--range-channel", "NAME"),
    "angle_channel": ("--angle-channel", "NAME"),
    "gait_channel": ("--gait-channel", "NAME"),
    "waist_m": ("--waist-height", "METRES"),
    "step_m": ("--step-length", "METRES"),
    "rise_m": ("--rise", "METRES"),
}
_EXAMPLE = """The modes are stand, walk, stair_ascent and stair_descent. The file needs the
columns aux_laser_range, aux_trunk_angle, and a force_* or gyro_* channel.

example:
  myograph label walk.csv -o labelled.csv --route stand,walk,stair_ascent,stand"""


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.epilog = _EXAMPLE
    add_reading_flags(parser)
    parser.add_argument("file", metavar="FILE", help=RECORDING_HELP)
    parser.add_argument("-o", "--output", required=True, metavar="OUT", help="the table, MAT file or bag to write")
    for field, (flag, placeholder) in _FLAGS.items():
        description = rules(LabelSettings)[field].description
        action = Joined if field in ("route", "leave_out") else "store"
        parser.add_argument(
            flag, dest=field, action=action, required=field == "route", metavar=placeholder, help=description
        )
    parser.add_argument("--repeat", action="store_true", help=rules(LabelSettings)["repeat"].description)
    parser.add_argument(
        "--calibration", metavar="FILE", help="Level walking to calibrate on, in place of FILE's start."
    )


def run(arguments: Namespace) -> None:
    """Label the walk, write it, and print the calibration and the time under each label."""
    given = {name: value for name in rules(LabelSettings) if (value := getattr(arguments, name)) is not None}
    settings = parse_settings(LabelSettings, given, "label")
    inputs = [arguments.file, *filter(None, [arguments.calibration])]
    output = output_path(arguments.output, inputs)
    with reading(arguments, inputs) as (recording, *level_walks):
        for level_walk in level_walks:
            found = calibration_of(level_walk, settings)
            settings = replace(settings, waist_m=found.waist_m, step_m=found.step_m)
        labelled, found = label_recording(recording, settings)
        counts = Counter(label for block in labelled if block.labels is not None for label in block.labels)
        write_recording(labelled, output)
    low, high = map(math.degrees, found.allowed_angles)
    print(
        f"waist at {found.waist_m:.2f} m, steps of {found.step_m:.2f} m; the beam may be at {low:.0f}° to {high:.0f}°"
    )
    times = (f"{label or 'unlabelled'} {count / recording.layout.rate_hz:.1f} s" for label, count in counts.items())
    print(printable(f"wrote {output}: {listing(times)}"))
