"""The command that labels a walk."""

from emg_core.settings import rules
from intent_decoder.labelling.settings import LabelSettings
from myograph.usage import AddCommand
from myograph.usage.recordings import RECORDING_HELP, Joined, with_reading_options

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


def add_commands(command: AddCommand) -> None:
    label = with_reading_options(command("label", "label a walk from its route and a laser at the waist", _EXAMPLE))
    label.add_argument("file", metavar="FILE", help=RECORDING_HELP)
    label.add_argument("-o", "--output", required=True, metavar="OUT", help="the table, MAT file or bag to write")
    for field, (flag, placeholder) in _FLAGS.items():
        description = rules(LabelSettings)[field].description
        action = Joined if field in ("route", "leave_out") else "store"
        label.add_argument(
            flag, dest=field, action=action, required=field == "route", metavar=placeholder, help=description
        )
    label.add_argument("--repeat", action="store_true", help=rules(LabelSettings)["repeat"].description)
    label.add_argument("--calibration", metavar="FILE", help="Level walking to calibrate on, in place of FILE's start.")
