"""Each way of installing gives a demo that runs away from the checkout."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from emg_core import topics
from support.paths import ROOT

pytestmark = pytest.mark.install


def run(*command, **options):
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def clone(tmp_path):
    """The last commit."""
    run("git", "clone", ROOT, tmp_path / "clone")
    return tmp_path / "clone"


def assert_the_demo_moves_the_arm(command, environment, observer, start):
    joint_states = observer.collect(topics.JOINT_STATES)
    demo = start([*command, "demo", "console_port:=0", "--duration", "4"], environment)
    observer.wait_for(lambda: demo.has_ended)
    assert demo.wait() == 0
    assert "http://127.0.0.1" in demo.output
    assert np.ptp([message.position for message in joint_states], axis=0).max() > 0.2


@pytest.mark.parametrize("through", ["git", "wheel"])
def test_pip(through, clone, observer, start, tmp_path):
    inherited = ("LD_LIBRARY_PATH", "PYTHONPATH", "AMENT_", "CMAKE_", "ROS_DISTRO", "VIRTUAL_ENV", "_ROS_WHEELS")
    environment = {name: value for name, value in os.environ.items() if not name.startswith(inherited)}
    run(os.environ.get("PYTHON", sys._base_executable), "-m", "venv", tmp_path / "venv", env=environment)
    pip, source = tmp_path / "venv/bin/pip", f"git+file://{clone}"
    if through == "wheel":
        run(pip, "wheel", "--no-deps", "--wheel-dir", tmp_path / "dist", clone, env=environment)
        (source,) = (tmp_path / "dist").iterdir()
    run(pip, "install", source, env=environment)
    shutil.rmtree(clone)
    assert_the_demo_moves_the_arm([tmp_path / "venv/bin/myograph"], environment, observer, start)


def test_colcon(clone, observer, start):
    run(
        sys.executable,
        "-m",
        "colcon",
        "build",
        cwd=clone,
        env=os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"},
    )
    for installed in ("myograph/share/myograph/launch/arm.launch.py", "servo_bridge/lib/servo_bridge/servo_bridge"):
        assert (clone / "install" / installed).is_file()
    sourced = [
        "bash",
        "-c",
        'source "$0" && exec "$@"',
        clone / "install/setup.bash",
        clone / "install/myograph/bin/myograph",
    ]
    assert_the_demo_moves_the_arm(sourced, None, observer, start)
