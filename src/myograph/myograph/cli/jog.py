"""The command `myograph jog` moves one joint, or only reads the servos."""

from argparse import ArgumentParser, Namespace

from emg_core.errors import MyographError, unknown_name
from emg_core.ros.process import NodeProcess
from emg_core.settings import parse_settings
from myograph.graph.arguments import BRIDGE_ARGUMENTS, arguments_help

_NUDGE_S = "0.5"


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.epilog = arguments_help(BRIDGE_ARGUMENTS)
    parser.add_argument("words", nargs="*", metavar="[JOINT] name:=value", help="the robot is the hand by default")
    motion = parser.add_mutually_exclusive_group()
    motion.add_argument("--to", metavar="POSITION", help="move to this position, in radians or metres")
    motion.add_argument("--speed", metavar="SHARE", help="move at this share of the speed limit, from -1 to 1")
    parser.add_argument("--duration", metavar="S", help="how long the motion takes (default with --speed: 0.5)")


def run(arguments: Namespace) -> None:
    """Move the named joint, if there is one, and print where the joints are."""
    words = list(arguments.words)
    joint = words.pop(0) if words and ":=" not in words[0] else ""
    if bool(joint) != bool(arguments.to or arguments.speed):
        raise MyographError("a jog needs both a joint and --to or --speed, as in 'myograph jog index_flexion --to 0.5'")
    process = NodeProcess()
    from myograph.cli._playback import perform
    from servo_bridge.robot import Robot
    from servo_bridge.sequence import SequenceSettings, Step, checked_step

    def sequence_for(robot: Robot) -> SequenceSettings:
        if not joint:
            return SequenceSettings()
        if joint not in robot.joint_names:
            raise unknown_name("joint", joint, robot.joint_names)
        if arguments.to:
            step = {"positions": {joint: arguments.to}, "duration_s": arguments.duration or "0"}
        else:
            step = {"speeds": {joint: arguments.speed}, "duration_s": arguments.duration or _NUDGE_S}
        return SequenceSettings(steps=(checked_step(parse_settings(Step, step, "jog"), robot),))

    perform(process, words, sequence_for)
