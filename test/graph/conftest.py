import importlib.util
import shutil

import pytest

from support.graphs import myograph
from support.paths import ROOT


@pytest.fixture
def launch_command():
    if not (importlib.util.find_spec("launch_ros") and shutil.which("ros2")):
        pytest.skip("needs launch_ros and the ros2 command, which come with a sourced ROS 2")
    return lambda graph, *arguments: ["ros2", "launch", ROOT / f"launch/{graph}.launch.py", *arguments]


@pytest.fixture(params=["run", "launch"])
def graph_command(request):
    """Both ways of starting a graph."""
    if request.param == "launch":
        return request.getfixturevalue("launch_command")
    return lambda graph, *arguments: myograph("run", graph, *arguments)


@pytest.fixture
def arm_models(models):
    return [f"intent_model:={models['intent']}", f"trajectory_model:={models['trajectory']}"]
