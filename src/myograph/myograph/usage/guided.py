"""The command that guides a take in a terminal."""

from emg_console.training.plan import KINDS, Plan
from emg_core.settings import rules
from myograph.graph.arguments import arguments_help
from myograph.usage import AddCommand

GRAPH_ARGUMENTS = ("namespace", "discovery", "use_sim_time")
PLAN_FLAGS = {
    "classes": ("--classes", "NAME,..."),
    "repetitions": ("--repetitions", "N"),
    "order": ("--order", "fixed|random"),
    "prepare_s": ("--prepare", "S"),
    "settle_s": ("--settle", "S"),
    "sample_s": ("--sample", "S"),
    "reach_m": ("--reach", "M"),
    "effort_percent": ("--effort", "PERCENT"),
}
_EPILOG = """It joins a graph that is running, and holds its robot:

  myograph run hand source:=trigno console:=true > graph.log 2>&1 &
  myograph record --classes rest,hand_open,power_grip --train

"""


def add_commands(command: AddCommand) -> None:
    # The last line is about the nodes' parameters, which this command does not set.
    arguments = arguments_help(GRAPH_ARGUMENTS).rpartition("\n")[0]
    record = command("record", "record training data with cues in the terminal", _EPILOG + arguments)
    record.add_argument("words", nargs="*", metavar="[KIND] name:=value", help=f"{', '.join(KINDS)} (default: intent)")
    for field, (flag, placeholder) in PLAN_FLAGS.items():
        record.add_argument(flag, dest=field, metavar=placeholder, help=rules(Plan)[field].description)
    record.add_argument(
        "--muscle", action="append", default=[], metavar="NAME=CHANNEL,...", help="a muscle to calibrate; once for each"
    )
    record.add_argument("--notes", default="", metavar="TEXT", help="saved with the take")
    record.add_argument("--folder", default="", help="the data folder (default: myograph_data)")
    record.add_argument(
        "--then", choices=("keep", "append", "discard"), help="what becomes of the take (default: ask, or else append)"
    )
    record.add_argument("--train", action="store_true", help="then train, and swap the model into the graph")
