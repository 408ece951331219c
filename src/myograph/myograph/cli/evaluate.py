"""The command `myograph evaluate` scores a model against the truth in recordings."""

import json
from argparse import ArgumentParser, Namespace

from emg_core.model import load_model
from myograph.cli._reading import output_path, reading
from myograph.cli._reading_flags import RECORDING_HELP, add_reading_flags
from myograph.cli._text_table import print_table
from myograph.evaluation import evaluate
from myograph.kinds import kind_of
from myograph.scores.wording import SIMULATED


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the command's arguments."""
    add_reading_flags(parser)
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument("files", nargs="+", metavar="FILE", help=RECORDING_HELP)
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument("--report", metavar="OUT.html", help="also write a page with plots")
    parser.add_argument("--leave-one-out", action="store_true", help="refit the classifier without each trial in turn")
    parser.add_argument("--per-trial", action="store_true", help="also score one decision per trial")


def run(arguments: Namespace) -> None:
    """Score the model, print the scores as tables or JSON, and write the report if one is asked for."""
    report = output_path(arguments.report, [arguments.model, *arguments.files]) if arguments.report else None
    model = load_model(arguments.model)
    with reading(arguments, arguments.files) as recordings:
        scores = evaluate(
            model, recordings, leave_one_out=arguments.leave_one_out, per_trial=arguments.per_trial, report=report
        )
    if arguments.json:
        print(json.dumps(scores, indent=2))
        return
    if scores["simulated"]:
        print(SIMULATED)
    for index, table in enumerate(kind_of(model).score_tables(scores)):
        print(end="\n" if index else "")
        print_table(*table)
    if report:
        print(f"\nwrote {report}")
