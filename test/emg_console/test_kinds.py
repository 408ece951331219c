import re
from dataclasses import replace

import pytest

from emg_console.training.kinds import KINDS, make_plan
from emg_core.errors import MyographError
from support.paths import ROOT

CONSOLE = ROOT / "src/emg_console/emg_console"
NAMES = "|".join(KINDS)


def test_only_the_table_of_kinds_names_one():
    # A key, as in the state's "intent", is no kind. The plan's default is what a stored take without one means.
    named = re.compile(rf"""["']({NAMES})["'](?!:)""")
    files = [path for path in CONSOLE.rglob("*.py") if path.name not in ("kinds.py", "plan.py")]
    assert not [path.name for path in files if named.search(path.read_text())]
    compared = re.compile(f'[=!]== "({NAMES})"')
    assert not [path.name for path in CONSOLE.rglob("*.js") if compared.search(path.read_text())]


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_the_page_has_every_part_and_board_that_a_kind_asks_for(kind):
    plan, page = make_plan(kind.name, {}), CONSOLE / "page"
    assert set(kind.parts) <= set(re.findall(r'data-part="(\w+)"', (page / "index.html").read_text()))
    boards = re.findall(r"(\w+): draw", (page / "training/board.js").read_text())
    assert {kind.exercise(plan, name).board for name in kind.steps(plan)} <= {"hand", *boards}


def test_a_model_is_compared_with_the_robot_where_that_is_known(gesture_model):
    gestures, efforts, model = KINDS["intent"], KINDS["amplitude"], replace(gesture_model, outputs=("grip", "wave"))
    (idle,) = gestures.warnings(model, ["grip"], [])
    assert "holds on wave;" in idle
    assert gestures.warnings(replace(model, outputs=("grip+wave",)), ["grip", "wave"], []) == []
    assert gestures.warnings(replace(model, outputs=("Rest", "wave")), None, None) == []
    assert [len(efforts.warnings(model, [], drives)) for drives in (None, [], [("j", "grip", "")])] == [0, 1, 0]
    with pytest.raises(MyographError, match=r"follows the muscles .*flexor"):
        efforts.check_model(model, [("j", "grip", "flexor")])
