"""The examples run as their README says, and use only what is public."""

import ast
import re
import signal
import subprocess
import sys

import pytest

from support.graphs import myograph
from support.paths import ROOT

EXAMPLES = ROOT / "examples"


def run(name, folder):
    done = subprocess.run([sys.executable, EXAMPLES / name], cwd=folder, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    """The folder with the recordings and the model, and what training printed."""
    folder = tmp_path_factory.mktemp("examples")
    run("make_recordings.py", folder)
    return folder, run("train_and_score.py", folder)


def test_a_model_is_trained_and_scored(trained):
    assert float(re.search(r"accuracy on test.csv: ([\d.]+)%", trained[1])[1]) > 85


def test_a_loop_of_ones_own_follows_each_gesture_soon(trained):
    changes = [line.split() for line in run("own_loop.py", trained[0]).splitlines()]
    starts = {motion: float(time_s) for time_s, _, motion, *_ in reversed(changes)}
    assert 1.5 < starts["power_grip"] < 2.1
    assert 4.5 < starts["hand_open"] < 5.1


def test_a_subscriber_follows_the_graph_and_rests_when_it_ends(trained, observer, start):
    subscriber = start([sys.executable, EXAMPLES / "subscribe_to_intent.py"])
    observer.wait_for(lambda: observer.node.count_subscribers("intent"))
    folder = trained[0]
    start(myograph("run", "hand", f"recording:={folder}/test.csv", f"intent_model:={folder}/gestures.model"))
    observer.wait_for(lambda: re.search(r"power_grip.*hand_open\nrest  no decisions", subscriber.output, re.DOTALL))
    subscriber.signal_group(signal.SIGINT)
    assert subscriber.wait() == 0


@pytest.mark.parametrize("script", sorted(EXAMPLES.glob("*.py")), ids=lambda path: path.stem)
def test_each_example_is_listed_and_imports_only_what_is_public(script):
    assert f"]({script.name})" in (EXAMPLES / "README.md").read_text()
    nodes = list(ast.walk(ast.parse(script.read_text())))
    modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    modules |= {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    own = {name for name in modules if (ROOT / "src" / name.partition(".")[0]).is_dir()}
    assert own <= {"myograph.api", "emg_msgs.msg"}
