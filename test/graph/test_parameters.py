import shutil

import pytest
from rcl_interfaces.msg import ParameterType
from rcl_interfaces.srv import DescribeParameters, GetParameters

from emg_core import topics
from support.graphs import myograph, node_program


def acquisition(*assignments):
    return node_program("emg_acquisition", "emg_acquisition", *(word for a in assignments for word in ("-p", a)))


def test_a_node_takes_an_integer_for_a_float_and_keeps_a_path_as_text(reach_table, observer, start, tmp_path):
    shutil.copy(reach_table, tmp_path / "001")
    blocks = observer.collect(topics.RAW)
    start(acquisition("source:=file", "recording:=001", "loop:=true", "deadline_s:=1"))
    observer.wait_for(lambda: blocks)
    names = ["recording", "deadline_s"]
    recording, deadline = observer.call(GetParameters, "emg_acquisition/get_parameters", names=names).values
    assert (recording.string_value, deadline.type, deadline.double_value) == ("001", ParameterType.PARAMETER_DOUBLE, 1)

    names = ["block_s", "seed", "source"]
    block_s, seed, source = observer.call(
        DescribeParameters, "emg_acquisition/describe_parameters", names=names
    ).descriptors
    assert all(descriptor.description for descriptor in (block_s, seed, source))
    assert (block_s.floating_point_range[0].to_value, seed.integer_range[0].from_value) == (0.1, 0)
    assert "simulator" in source.additional_constraints

    result = observer.set_parameter("emg_acquisition", "seed", 3)
    assert not result.successful
    assert "restart emg_acquisition" in result.reason


def test_a_live_parameter_changes_inside_its_rules(models, observer, start):
    joint_states, intents = observer.collect(topics.JOINT_STATES), observer.collect(topics.INTENT)
    start(myograph("run", "hand", f"intent_model:={models['hand']}", "servo_bridge.gain:=0"))
    for wrong in (1.5, float("nan"), "fast", True, None):
        assert "gain must be" in observer.set_parameter("servo_bridge", "gain", wrong).reason
    observer.wait_for(lambda: sum(message.speed > 0.3 for message in intents) > 10)
    assert not any(any(message.velocity) for message in joint_states)
    assert observer.set_parameter("servo_bridge", "gain", 1).successful
    assert observer.call(GetParameters, "servo_bridge/get_parameters", names=["gain"]).values[0].double_value == 1
    observer.wait_for(lambda: any(joint_states[-1].velocity))


@pytest.mark.parametrize(
    ("assignment", "message"),
    [
        ("sead:=3", "unknown parameter 'sead'; did you mean 'seed'?"),
        ("block_s:=5", "block_s must be from 0.0001 to 0.1"),
    ],
)
def test_a_node_refuses_a_wrong_parameter(assignment, message, start):
    node = start(acquisition(assignment))
    assert node.wait() == 1
    (line,) = node.output.splitlines()
    assert message in line


def test_number_like_paths_reach_the_nodes_as_text(graph_command, models, reach_table, observer, start, tmp_path):
    shutil.copy(reach_table, tmp_path / "089")
    shutil.copy(models["intent"], tmp_path / "1e3")
    (tmp_path / "params.yaml").write_text("servo_bridge:\n  ros__parameters:\n    rate_hz: 100\n")
    intents = observer.collect(topics.INTENT)
    start(graph_command("arm", "recording:=089", "intent_model:=1e3", "record:=001", "params_file:=params.yaml"))
    observer.wait_for(lambda: intents)
    assert (tmp_path / "001/metadata.yaml").is_file()
    assert observer.call(GetParameters, "servo_bridge/get_parameters", names=["rate_hz"]).values[0].double_value == 100


def test_run_takes_the_reading_options(observer, start, tmp_path):
    (tmp_path / "untimed.csv").write_text("emg1\n1\n2\n")
    blocks = observer.collect(topics.RAW)
    start(myograph("run", "hand", "--rate", "250", "recording:=untimed.csv"))
    observer.wait_for(lambda: blocks)
    assert (blocks[0].rate_hz, list(blocks[0].samples)) == (250, [1, 2])
