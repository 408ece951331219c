"""Each package.xml names what its code imports, and the packages depend on each other in one direction."""

import ast
import os
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from support.paths import ROOT

ROSDEP_KEYS = {
    "filterpy": "python3-filterpy-pip",
    "joblib": "python3-joblib",
    "matplotlib": "python3-matplotlib",
    "mcap": "mcap-ros2-support",
    "numpy": "python3-numpy",
    "rosbags": "python3-rosbags-pip",
    "scipy": "python3-scipy",
    "tqdm": "python3-tqdm",
    "yaml": "python3-yaml",
}
# Imported only when their device or file format is used, with an install hint where they are missing.
OPTIONAL = {
    *("brainflow", "grpc", "nidaqmx", "pylsl"),
    *(
        "coal",
        "daqp",
        "mujoco",
        "pink",
        "pinocchio",
        "control_msgs",
        "dynamixel_sdk",
        "naoqi_bridge_msgs",
        "nxt",
        "serial",
    ),
    *("edfio", "ezc3d", "nptdms", "pandas", "pyxdf", "trimesh"),
}
# Started as programs, or named only as a topic's type or a classifier's.
NOT_IMPORTED = {
    "intent_decoder": {"python3-sklearn"},
    "myograph": {"robot_state_publisher", "ros2launch", "rviz2"},
    "emg_console": {"nav_msgs", "std_msgs"},
}
LAYERS = [
    ["emg_msgs"],
    ["emg_core"],
    ["emg_io", "emg_sim", "emg_features", "servo_bridge"],
    ["emg_acquisition", "intent_decoder", "trajectory_kalman"],
    ["emg_console"],
    ["myograph"],
]
LAYER = {name: index for index, names in enumerate(LAYERS) for name in names}


def imported_by(package):
    found = set()
    for file in (ROOT / "src" / package / package).rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.Import):
                found |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                found.add(node.module)
    return {name.partition(".")[0] for name in found} - {package, *OPTIONAL, *sys.stdlib_module_names}


@pytest.mark.parametrize("package", [name for name in LAYER if name != "emg_msgs"])
def test_declared_dependencies_are_the_true_ones(package):
    declared = {
        element.text for element in ElementTree.parse(ROOT / "src" / package / "package.xml").iter("exec_depend")
    }
    imported = imported_by(package)
    assert declared == {ROSDEP_KEYS.get(name, name) for name in imported} | NOT_IMPORTED.get(package, set())
    assert all(LAYER[name] < LAYER[package] for name in imported & set(LAYER))


def test_messages_built_by_pip_find_their_own_libraries():
    """Under a sourced ROS 2, nothing puts the venv's lib/ on the library path."""
    dispatcher = Path(sys.prefix, "lib/libemg_msgs__rosidl_typesupport_c.so")
    if not dispatcher.exists():
        pytest.skip("the messages were not installed by pip")
    linked = subprocess.run(
        ["ldd", dispatcher], env={"PATH": os.environ["PATH"]}, capture_output=True, text=True, check=True
    )
    assert "libemg_msgs__rosidl_typesupport_fastrtps_c.so => /" in linked.stdout
