"""myograph play"""

from argparse import Namespace
from pathlib import Path

from emg_core.ros.process import NodeProcess


def run(arguments: Namespace) -> None:
    process = NodeProcess()
    from myograph.commands._performing import perform
    from servo_bridge.sequence import load_sequence

    perform(process, arguments.words, lambda robot: load_sequence(Path(arguments.file), robot), arguments.file)
