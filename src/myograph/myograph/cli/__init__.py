"""Provides the `myograph` command.

Each subcommand is a module of this package with `add_arguments(parser)` and `run(arguments)`. Only the chosen one is
imported, so that `myograph --help` answers at once.
"""

import signal

COMMANDS = {
    "demo": "train on a simulated subject, then move the robot",
    "run": "run a graph of nodes in one process",
    "record": "record training data with cues in the terminal",
    "train": "make a model from recordings",
    "decode": "write what a model makes of a recording",
    "evaluate": "score a model against the truth in recordings",
    "info": "describe a recording",
    "convert": "save a recording as a table, a MAT file or a bag",
    "label": "label a walk from its route and a laser at the waist",
    "devices": "list the sources that can be used here, or try one",
    "robot": "write a first robot file for a URDF, and report its reach and clearance",
    "jog": "move one joint, or without one just read the servos",
    "play": "play a timed sequence of joint positions or speeds",
    "latency": "time each stage of a graph on this machine",
}


def main(words: list[str] | None = None) -> int:
    """Run the command that `words` spell, or else the one on the command line, and return its exit status."""
    try:
        # Imported here, so that Ctrl-C is already caught while it loads.
        from myograph.cli._running import run_command

        return run_command(COMMANDS, words)
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
