import pytest
import yaml

from emg_core import topics
from emg_core.errors import MyographError
from myograph.graph.description import describe_graph
from support.paths import ROOT


def parameters(graph="arm", **given):
    nodes = describe_graph(graph, {name.replace("__", "."): str(value) for name, value in given.items()}).nodes
    return {node.kind.name: node.parameters for node in nodes}


def test_a_decoder_runs_when_its_model_is_given(models):
    assert list(parameters()) == ["emg_acquisition", "servo_bridge"]
    nodes = parameters(source="topic", trajectory_model=models["trajectory"], duration=5)
    assert list(nodes) == ["trajectory_features", "trajectory_kalman", "servo_bridge"]
    assert nodes["servo_bridge"]["trajectory_model"] == str(models["trajectory"])
    assert nodes["trajectory_features"]["duration_s"] == 5.0


def test_arguments_win_over_the_parameter_file(tmp_path):
    (tmp_path / "p.yaml").write_text(
        """
left:
  emg_acquisition: {ros__parameters: {seed: 4, source: file, deadline_s: 2}}
/**: {ros__parameters: {deadline_s: 1, timeout_s: 0.1, use_sim_time: true}}
/right/servo_bridge: {ros__parameters: {rate_hz: 20}}
controller_manager: {ros__parameters: {update_rate: 100}}
"""
    )
    nodes = parameters(
        params_file=tmp_path / "p.yaml", namespace="left", source="simulator", servo_bridge__timeout_s=0.3
    )
    assert nodes["emg_acquisition"] == {
        "seed": 4,
        "source": "simulator",
        "deadline_s": 2.0,
        "task": "reaches",
        "use_sim_time": True,
    }
    assert (nodes["servo_bridge"]["timeout_s"], nodes["servo_bridge"]["deadline_s"]) == (0.3, 1.0)
    assert "rate_hz" not in nodes["servo_bridge"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("/**: {ros__parameters: {timeout: 1}}", "did you mean 'timeout_s'"),
        ("servo_brige: {ros__parameters: {timeout_s: 1}}", "did you mean 'servo_bridge'"),
        ("servo_bridge: {timeout_s: 1}", "must stand under a node's name and then 'ros__parameters:'"),
    ],
)
def test_a_mistake_in_the_parameter_file_is_not_ignored(text, message, tmp_path):
    (tmp_path / "p.yaml").write_text(text)
    with pytest.raises(MyographError, match=message):
        parameters(params_file=tmp_path / "p.yaml")


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"seed": 1}, "did you mean 'emg_acquisition.seed'"),
        ({"source": "fiel"}, "did you mean 'file'"),
        ({"source": "file"}, "add recording:="),
        ({"source": "simulator", "recording": "a.csv"}, "use source:=file"),
        ({"recording": "nothing.csv"}, "there is no recording"),
        ({"intent_model": "nothing"}, "there is no model file"),
        ({"robot": "nao_rigth_arm"}, "did you mean 'nao_right_arm'"),
        ({"robot": "arm.urdf"}, "cannot read arm.urdf"),
        ({"robot": "arm.urdf.xacro"}, "cannot read arm.urdf.xacro"),
        ({"tip": "r_griper"}, "did you mean 'r_gripper'"),
        ({"backend": "mastro"}, "did you mean 'maestro'"),
        ({"device": "/dev/null"}, "add backend:="),
        ({"backend": "maestro", "device": "/dev/null"}, "nao_right_arm.yaml has no key 'servos'"),
        ({"backend": "dynamixel"}, "needs a serial port"),
        ({"robot": "hand", "backend": "maestro", "device": "nothing"}, "device: there is no port nothing"),
        ({"robot": "hand", "backend": "nxtservo", "device": ROOT}, "is not a serial port"),
        ({"backend": "ros2_control"}, "needs a controller's name"),
        ({"backend": "nao", "device": "/dev/ttyUSB0"}, "is not a ROS name"),
        ({"servo_bridge__offset": "0,0,0"}, "set scale too"),
        ({"servo_bridge__offset": "0,0", "servo_bridge__scale": 1}, "three numbers"),
        ({"servo_bridge__mirror": "true"}, "choose from: x, y, z"),
        ({"only": "intent_decoder"}, "add its model"),
        ({"record": ROOT}, "exists already"),
        ({"namespace": "1st"}, "not a ROS namespace"),
        ({"duration": -1}, "duration must be from 0"),
    ],
)
def test_a_wrong_argument_is_refused(given, message):
    with pytest.raises(MyographError, match=message):
        parameters(**given)


def test_a_model_that_does_not_fit_is_refused_before_anything_starts(models, tmp_path):
    (tmp_path / "slow.csv").write_text("time,emg1\n0,1\n0.005,2\n")
    with pytest.raises(MyographError, match=r"for 1000 Hz, but .* is at 200 Hz"):
        parameters(recording=tmp_path / "slow.csv", intent_model=models["intent"])
    with pytest.raises(MyographError, match="has no tip"):
        parameters("hand", trajectory_model=models["trajectory"])


def test_a_bare_urdf_is_named_with_its_base_and_tip(models):
    given = {"robot": ROOT / "config/robots/seven_joint_arm.urdf", "trajectory_model": models["trajectory"]}
    with pytest.raises(MyographError, match="add tip:= with a link such as tool"):
        parameters(**given)
    nodes = parameters(**given, base="shoulder", tip="tool", console=True)
    assert {(nodes[name]["base"], nodes[name]["tip"]) for name in ("servo_bridge", "emg_console")} == {
        ("shoulder", "tool")
    }


def test_a_device_need_only_exist_where_the_bridge_runs():
    assert list(parameters("hand", backend="maestro", device="nothing", only="emg_acquisition")) == ["emg_acquisition"]


def test_discovery_stays_on_this_machine_unless_inherited(monkeypatch):
    monkeypatch.setenv("ROS_DISTRO", "jazzy")
    monkeypatch.setenv("ROS_STATIC_PEERS", "127.0.0.1")
    assert describe_graph("arm", {}).environment == {
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
        "ROS_STATIC_PEERS": "",
    }
    assert describe_graph("arm", {"discovery": "inherit"}).environment == {}
    monkeypatch.setenv("ROS_DISTRO", "humble")
    assert describe_graph("arm", {}).environment["ROS_LOCALHOST_ONLY"] == "1"


def test_viewers_are_planned_where_they_are_installed(tmp_path, monkeypatch):
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path))
    monkeypatch.setenv("DISPLAY", ":0")
    graph = describe_graph("hand", {})
    assert not graph.viewers
    assert "rviz2 and robot_state_publisher are not installed" in graph.notes[0]
    for name in ("rviz2", "robot_state_publisher"):  # found, never run
        (tmp_path / "lib" / name).mkdir(parents=True)
        (tmp_path / "lib" / name / name).touch(0o755)
    publisher, rviz = describe_graph("hand", {}).viewers
    assert "index_flexion" in publisher.parameters["robot_description"]
    assert rviz.arguments == ("-d", str(ROOT / "config/rviz/hand.rviz"), "-f", "socket")
    assert [viewer.name for viewer in describe_graph("hand", {"rviz": "false"}).viewers] == ["robot_state_publisher"]
    assert [viewer.name for viewer in describe_graph("arm", {"backend": "nao"}).viewers] == ["rviz2"]


def test_the_rviz_view_shows_topics_that_the_bridge_publishes():
    displays = yaml.safe_load((ROOT / "config/rviz/arm.rviz").read_text())["Visualization Manager"]["Displays"]
    shown = {display["Topic"]["Value"] for display in displays if "Topic" in display}
    assert shown == {topics.TARGET.name, topics.PATH.name, topics.BRIDGE_LABEL.name, topics.OBJECTS.name}
