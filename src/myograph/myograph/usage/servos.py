"""The commands that move servos by hand."""

from myograph.graph.arguments import arguments_help
from myograph.usage import AddCommand

_ARGUMENTS = ("robot", "backend", "device", "console", "console_port", "discovery", "namespace", "params_file")


def add_commands(command: AddCommand) -> None:
    jog = command("jog", "move one joint, or without one just read the servos", arguments_help(_ARGUMENTS))
    jog.add_argument("words", nargs="*", metavar="[JOINT] name:=value", help="the robot is the hand by default")
    motion = jog.add_mutually_exclusive_group()
    motion.add_argument("--to", metavar="POSITION", help="move to this position, in radians or metres")
    motion.add_argument("--speed", metavar="SHARE", help="move at this share of the speed limit, from -1 to 1")
    jog.add_argument("--duration", metavar="S", help="how long the motion takes (default with --speed: 0.5)")

    play = command("play", "play a timed sequence of joint positions or speeds", arguments_help(_ARGUMENTS))
    play.add_argument("file", metavar="SEQUENCE.yaml")
    play.add_argument("words", nargs="*", default=[], metavar="name:=value", help="the robot is the hand by default")
