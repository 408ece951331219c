"""The commands that make, run and score models."""

from myograph.presets import DEFAULT_PRESETS
from myograph.usage import AddCommand
from myograph.usage.recordings import RECORDING_HELP, with_reading_options


def add_commands(command: AddCommand) -> None:
    train = with_reading_options(command("train", "make a model from recordings"))
    train.add_argument(
        "kind",
        choices=DEFAULT_PRESETS,
        help="intent learns from labels, trajectory from x, y and z, amplitude from the labels rest and mvc_50",
    )
    train.add_argument("files", nargs="+", metavar="FILE", help=RECORDING_HELP)
    train.add_argument("-o", "--output", required=True, metavar="MODEL", help="the model file to write")
    train.add_argument("--preset", metavar="NAME", help="a named method, such as hudgins, leg, mlr or plain")
    train.add_argument("--config", metavar="YAML", help="settings that replace the preset's")
    train.add_argument(
        "--ring", action="store_true", help="the electrodes form a ring in column order: follow its rotation"
    )
    train.add_argument("--select", action="store_true", help="choose features and channels by cross-validation")
    train.add_argument(
        "--muscle",
        action="append",
        default=[],
        metavar="NAME=CHANNEL,...",
        help="group these electrodes into a muscle of an amplitude model; give it once for each muscle",
    )

    decode = with_reading_options(command("decode", "write what a model makes of a recording"))
    decode.add_argument("model", metavar="MODEL")
    decode.add_argument("file", metavar="FILE", help=RECORDING_HELP)
    decode.add_argument("-o", "--output", required=True, metavar="OUT.csv", help="the table to write")

    evaluate = with_reading_options(command("evaluate", "score a model against the truth in recordings"))
    evaluate.add_argument("model", metavar="MODEL")
    evaluate.add_argument("files", nargs="+", metavar="FILE", help=RECORDING_HELP)
    evaluate.add_argument("--json", action="store_true", help="print JSON")
    evaluate.add_argument("--report", metavar="OUT.html", help="also write a page with plots")
    evaluate.add_argument(
        "--leave-one-out", action="store_true", help="refit the classifier without each trial in turn"
    )
    evaluate.add_argument("--per-trial", action="store_true", help="also score one decision per trial")
