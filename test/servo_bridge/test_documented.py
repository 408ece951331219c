import pytest

from emg_core.settings import rules
from servo_bridge.keep_out import KeepOut
from servo_bridge.robot_file import RobotSettings
from servo_bridge.sequence import SequenceSettings, Step
from servo_bridge.servos import ServoSettings
from support.paths import ROOT


@pytest.mark.parametrize(
    ("kind", "page"),
    [
        (RobotSettings, "robots"),
        (KeepOut, "robots"),
        (ServoSettings, "servos"),
        (SequenceSettings, "servos"),
        (Step, "servos"),
    ],
)
def test_every_key_of_a_robot_file_and_a_sequence_is_described(kind, page):
    lines = (ROOT / f"docs/{page}.md").read_text().splitlines()
    for name, rule in rules(kind).items():
        assert any(line.startswith(f"| `{name}`") and rule.description in line for line in lines), name
