import json
import re
import signal
import urllib.request
from contextlib import closing

import numpy as np
import pytest

from emg_core import topics
from myograph.api import decode, load_model, open_recording, train, write_recording
from support.bridge import Bridge
from support.efforts import calibration, contractions
from support.graphs import myograph, node_program
from support.recordings import recording_of


def test_the_graph_gives_what_decode_gives_and_holds_while_an_electrode_is_out(
    graph_command, observer, start, tmp_path
):
    train("amplitude", [calibration(3)]).save(tmp_path / "model")
    block = contractions([0, 0.4, 0.4], 0.8)
    block.samples[3000:3100] = np.nan
    write_recording(recording_of(block), tmp_path / "efforts.csv")
    with pytest.warns(UserWarning, match=r"emg1 \(non_finite\)"):
        rows = list(decode(load_model(tmp_path / "model"), open_recording(tmp_path / "efforts.csv")))
    messages, bridge = observer.collect(topics.AMPLITUDE), Bridge(observer)
    graph = start(graph_command("amplitude", "amplitude_model:=model", "recording:=efforts.csv"))
    observer.wait_for(lambda: graph.has_ended and messages and messages[-1].time_s >= rows[-1]["time"] - 1e-6)
    assert graph.wait() == 0
    assert [(m.mvc_fractions[0], m.act) for m in messages] == [
        (r["emg1"], not r["excluded"]) for r in rows[-len(messages) :]
    ]
    assert len(messages) > len(rows) / 2
    assert any("no sound electrode" in status.reason for status in bridge.statuses)
    assert max(state.position[2] for state in bridge.joint_states) > 0.1


@pytest.fixture
def server():
    pytest.importorskip("nidaqmx")
    pytest.importorskip("grpc")
    from support.ni_server import NiServer

    with closing(NiServer()) as running:
        yield running


def test_the_demo_moves_the_wrist_and_feeds_the_page_and_the_analog_output(server, observer, start):
    output = ["analog_output.pins:=Dev1/ao0=flexor", f"analog_output.address:={server.address}"]
    bridge, graph = Bridge(observer), start(myograph("demo", "amplitude", "console_port:=0", *output))
    address = observer.wait_for(lambda: re.search(r"http://127\.0\.0\.1:\d+/", graph.output))[0]
    assert observer.set_parameter("emg_console", "target", 0.4).successful

    def effort():
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(f"{address}state") as response:
            return json.load(response)["effort"]

    shown = observer.wait_for(effort)
    assert (shown["muscles"], shown["target"]) == (["flexor", "extensor"], 0.4)
    observer.wait_for(lambda: bridge.joint_states and bridge.joint_states[-1].position[2] > 0.3)
    written = server.written["Dev1/ao0"]
    observer.wait_for(lambda: max(written) > 2)
    for halt, resume in ((bridge.stop, bridge.enable), (lambda: bridge.lock(True), lambda: bridge.lock(False))):
        halt()
        observer.wait_for_more(bridge.statuses, 2)
        observer.wait_for(lambda: written[-2:] == [0, 0])
        assert not any(observer.wait_for_more(written, 2))
        resume()
        observer.wait_for(lambda: written[-1] > 0)
    graph.signal_group(signal.SIGTERM)
    graph.wait()
    assert (written[-1], server.tasks) == (0, {})


def test_the_analog_output_is_zero_on_every_doubt(server, observer, start):
    settings = ["pins:=Dev1/ao0=a", f"address:={server.address}", "stops_with_bridge:=false"]
    start(node_program("emg_acquisition", "analog_output", *(word for its in settings for word in ("-p", its))))
    publisher = observer.publisher(topics.AMPLITUDE)

    def sending(age_s=0, **changes):
        def send():
            message = topics.AMPLITUDE.message_type(**{"muscles": ["a"], "mvc_fractions": [0.5], "act": True} | changes)
            message.header.stamp = observer.node.get_clock().now().to_msg()
            message.header.stamp.sec -= age_s
            publisher.publish(message)

        return send

    doubts = [{"act": False}, {"muscles": ["b"]}, {"mvc_fractions": [np.nan]}, {"mvc_fractions": []}, {"age_s": 1}]
    for meanwhile in (*(sending(**doubt) for doubt in doubts), lambda: None):
        observer.wait_for(lambda: server.written.get("Dev1/ao0", [0])[-1] == 2.5, sending())
        observer.wait_for(lambda: server.written["Dev1/ao0"][-1] == 0, meanwhile)
