"""The command `myograph play` plays a timed sequence of joint positions or speeds."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from emg_core.ros.process import NodeProcess
from myograph.graph.arguments import BRIDGE_ARGUMENTS, arguments_help


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.epilog = arguments_help(BRIDGE_ARGUMENTS)
    parser.add_argument("file", metavar="SEQUENCE.yaml")
    parser.add_argument("words", nargs="*", default=[], metavar="name:=value", help="the robot is the hand by default")


def run(arguments: Namespace) -> None:
    """Play the sequence file on the robot, and print where the joints are."""
    process = NodeProcess()
    from myograph.cli._playback import perform
    from servo_bridge.sequence import load_sequence

    perform(process, arguments.words, lambda robot: load_sequence(Path(arguments.file), robot), arguments.file)
