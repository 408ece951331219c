"""How a graph ends."""

import os
import signal
import sys

import pytest

from emg_core import topics
from support.graphs import is_alive, myograph


def running_graph(command, observer, start):
    intents = observer.collect(topics.INTENT)
    graph = start(command)
    observer.wait_for(lambda: intents and "http://" in graph.output)
    return graph


@pytest.fixture
def hand_arguments(models):
    return [f"intent_model:={models['hand']}", "console:=true", "console_port:=0", "record:=bag"]


@pytest.mark.parametrize("ending", ["ctrl-c", "sigterm", "sigkill"])
def test_a_signal_leaves_no_process(ending, graph_command, hand_arguments, observer, start):
    command = graph_command("hand", *hand_arguments)
    graph = running_graph(command, observer, start)
    children = graph.children().values()
    assert children
    if ending == "ctrl-c":
        graph.signal_group(signal.SIGINT)
    else:
        graph.process.send_signal(signal.SIGTERM if ending == "sigterm" else signal.SIGKILL)
    status = graph.wait()
    observer.wait_for(lambda: not any(map(is_alive, children)))
    # The status of a terminated `ros2 launch` is upstream's.
    assert status == 0 or ending == "sigkill" or (ending == "sigterm" and command[0] == "ros2")


def test_ctrl_c_while_the_demo_trains_is_quiet(observer, start):
    demo = start(myograph("demo", "--headless"))
    observer.wait_for(lambda: "Training" in demo.output)
    demo.signal_group(signal.SIGINT)
    assert demo.wait() == 0


def test_a_dead_console_ends_the_graph(hand_arguments, observer, start):
    graph = running_graph(myograph("run", "hand", *hand_arguments), observer, start)
    os.kill(graph.child("emg_console"), signal.SIGKILL)
    assert graph.wait() == 1
    assert "emg_console died" in graph.output


@pytest.mark.parametrize(("node", "number"), [("intent_decoder", signal.SIGKILL), ("emg_acquisition", signal.SIGTERM)])
def test_a_dead_node_ends_the_launch(node, number, launch_command, hand_arguments, observer, start):
    graph = running_graph(launch_command("hand", *hand_arguments), observer, start)
    children = graph.children().values()
    os.kill(graph.child(node), number)
    assert graph.wait() != 0
    assert f"{node} died" in graph.output
    assert not any(map(is_alive, children))


def test_a_fault_far_into_the_file_ends_the_graph(graph_command, start, tmp_path):
    rows = [f"{n / 4000},{n % 7}" for n in range(2500)]
    (tmp_path / "broken.csv").write_text("\n".join(["time,emg1", *rows, "0.625,oops", ""]))
    graph = start(graph_command("hand", "recording:=broken.csv"))
    assert graph.wait() != 0
    assert "line 2502 has 'oops'" in graph.output


def test_a_misspelt_argument_starts_nothing(graph_command, start):
    graph = start(graph_command("arm", "trajectory_modle:=x"))
    assert graph.wait() != 0
    assert "did you mean 'trajectory_model'" in graph.output
    assert "started" not in graph.output


def test_a_process_that_cannot_leave_dds_still_ends_with_its_bag_whole(start):
    script = (
        "import sys, time\n"
        "from emg_acquisition.acquisition_node import AcquisitionNode\n"
        "from emg_core.ros import process\n"
        "from myograph.cli import main\n"
        "process._MOST_LEAVING_S = 0.5\n"
        "AcquisitionNode.destroy_node = lambda _: time.sleep(600)\n"
        "sys.exit(main(['run', 'hand', 'record:=bag', 'duration:=0.3']))"
    )
    graph = start([sys.executable, "-c", script])
    assert graph.wait() == 1
    assert "recorded bag, with 0 messages dropped" in graph.output
    assert "Timeout" in graph.output
