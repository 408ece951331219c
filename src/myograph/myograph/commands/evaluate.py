"""myograph evaluate"""

import json
from argparse import Namespace

from emg_core.model import load_model
from myograph.commands._reading import output_path, reading
from myograph.commands._text_table import print_table
from myograph.evaluation import evaluate
from myograph.scores.wording import SIMULATED, details, summary, transitions


def run(arguments: Namespace) -> None:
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
    lines = summary(scores)
    print_table(lines[0], lines[1:])
    print()
    print_table(*details(scores))
    if scores.get("transitions"):
        print()
        print_table(*transitions(scores))
    if report:
        print(f"\nwrote {report}")
