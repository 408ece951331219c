"""myograph jog"""

from argparse import Namespace

from emg_core.errors import MyographError, unknown_name
from emg_core.ros.process import NodeProcess
from emg_core.settings import parse_settings

_NUDGE_S = "0.5"


def run(arguments: Namespace) -> None:
    words = list(arguments.words)
    joint = words.pop(0) if words and ":=" not in words[0] else ""
    if bool(joint) != bool(arguments.to or arguments.speed):
        raise MyographError("a jog needs both a joint and --to or --speed, as in 'myograph jog index_flexion --to 0.5'")
    process = NodeProcess()
    from myograph.commands._performing import perform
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
