"""Live sources in running graphs. LSL's is in test/emg_acquisition/isolated_lsl.py."""

import signal
import time
from contextlib import closing

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticStatus
from emg_msgs.msg import Annotation, BridgeStatus

from emg_core import topics
from emg_sim.subject import LAYOUT, simulate
from myograph.api import load_model, open_recording
from support.amplifiers import wiring_file
from support.graphs import diagnostics_by_node, myograph, stamp_s
from support.recordings import column
from support.serial_board import SerialBoard
from support.trigno_server import Sensor, TrignoServer


def status_of(diagnostics, node="emg_acquisition"):
    return diagnostics_by_node(diagnostics).get(node, DiagnosticStatus())


def values_of(diagnostics):
    return {pair.key: pair.value for pair in status_of(diagnostics).values}


def test_a_daq_moves_the_hand_which_holds_while_the_device_is_unplugged(
    graph_command, models, observer, start, tmp_path
):
    pytest.importorskip("nidaqmx")
    from support.ni_server import UNPLUGGED, NiServer

    samples = column(simulate("gestures", 2, 20), "samples")
    lines = [f"{c.name}: {{input: Dev1/ai{pin}, unit: '{c.unit}', gain: 2}}" for pin, c in enumerate(LAYOUT.channels)]
    wiring = wiring_file(tmp_path, f"nidaq: {{rate_hz: 1000}}\nchannels: {{{', '.join(lines)}}}")
    intents, states = observer.collect(topics.INTENT), observer.collect(topics.BRIDGE_STATUS)
    diagnostics = observer.collect(topics.DIAGNOSTICS)
    with closing(NiServer(lambda pin, counts: 2 * samples[counts % len(samples), int(pin[7:])])) as server:
        arguments = f"emg_acquisition.wiring:={wiring}", f"emg_acquisition.address:={server.address}"
        graph = start(graph_command("hand", "source:=nidaq", f"intent_model:={models['hand']}", *arguments))
        observer.wait_for(lambda: len({m.motion_class for m in intents}) > 1 and states)
        observer.wait_for(lambda: states[-1].state == BridgeStatus.MOVING)

        server.devices.clear()
        server.fail(UNPLUGGED)
        observer.wait_for(lambda: status_of(diagnostics).level == DiagnosticStatus.ERROR)
        assert "check its cable" in status_of(diagnostics).message
        observer.wait_for(lambda: states[-1].state == BridgeStatus.HOLDING)

        server.devices.add("Dev1")
        observer.wait_for(lambda: states[-1].state == BridgeStatus.MOVING)
        observer.wait_for(lambda: values_of(diagnostics)["gaps"] == "1")
        assert (values_of(diagnostics)["disconnections"], values_of(diagnostics)["reconnections"]) == ("1", "1")
        assert int(values_of(diagnostics)["lost_samples"]) > 100
        graph.signal_group(signal.SIGINT)
        assert graph.wait() == 0
        assert not server.tasks


def test_a_trigno_bag_with_a_gap_and_labels_from_outside_trains_a_model(observer, start, tmp_path, cli):
    noise = np.random.default_rng(0).normal(0, 1e-4, (16 * 9, 4000))
    sensors = {1: Sensor(1), 2: Sensor(2, aux_units=()), 3: Sensor(3, aux_units=(), is_legacy=True)}
    blocks, diagnostics = observer.collect(topics.RAW), observer.collect(topics.DIAGNOSTICS)
    cues = observer.publisher(topics.ANNOTATION)
    with closing(TrignoServer(sensors, lambda column, counts: noise[column, counts % 4000])) as server:
        graph = start(
            myograph("run", "hand", "source:=trigno", f"emg_acquisition.address:={server.address}", "record:=bag")
        )
        observer.wait_for(lambda: cues.get_subscription_count() and values_of(diagnostics).get("zero_channels") == "1")
        assert status_of(diagnostics).message == f"only zeros on emg3 (Trigno at {server.address})"
        for label in ("rest", "grip"):
            server.cut()
            first, *_, last = observer.wait_for_more(blocks, 100)
            count = last.first_sample - first.first_sample
            cues.publish(Annotation(first_sample=first.first_sample, sample_count=count, label=label))
        observer.wait_for_more(blocks, 40)
        graph.signal_group(signal.SIGINT)
        assert graph.wait() == 0
        assert server.started_s is None
    assert (np.diff([stamp_s(block) for block in blocks]) > 0).all()
    recording = open_recording(tmp_path / "bag")
    assert list(recording)[-1].end_sample > len(column(recording, "samples"))
    cli("train", "intent", tmp_path / "bag", "-o", tmp_path / "model")
    assert load_model(tmp_path / "model").outputs == ("grip", "rest")


def test_a_board_that_does_not_fit_the_model_is_refused_and_still_recorded(models, observer, start, tmp_path):
    pytest.importorskip("brainflow")
    intents, diagnostics = observer.collect(topics.INTENT), observer.collect(topics.DIAGNOSTICS)
    ages_s = []
    observer.node.create_subscription(
        topics.RAW.message_type, topics.RAW.name, lambda block: ages_s.append(time.time() - stamp_s(block)), 100
    )
    board = "source:=brainflow", "emg_acquisition.brainflow_board:=synthetic", "emg_acquisition.record_label:=rest"
    graph = start(myograph("run", "hand", *board, f"intent_model:={models['hand']}", "record:=bag"))
    observer.wait_for(lambda: status_of(diagnostics, "intent_features").level == DiagnosticStatus.ERROR)
    observer.wait_for(lambda: ages_s and min(ages_s) < 0.1)
    assert "for 1000 Hz, but the stream is at 250 Hz" in status_of(diagnostics, "intent_features").message
    observer.wait_for_more(ages_s, 50)
    graph.signal_group(signal.SIGINT)
    assert graph.wait() == 0
    assert not intents
    assert min(ages_s) > 0
    labels = column(open_recording(tmp_path / "bag"), "labels")
    assert set(labels) == {"rest"}
    assert len(labels) >= 50


def test_a_duration_counts_from_the_first_sample(start, tmp_path):
    with closing(TrignoServer(start_delay_s=1)) as server:
        source = "source:=trigno", f"emg_acquisition.address:={server.address}"
        assert start(myograph("run", "hand", *source, "record:=bag", "duration:=0.6")).wait() == 0
    assert len(column(open_recording(tmp_path / "bag"), "samples")) > 600


def test_a_device_that_cannot_be_opened_ends_the_graph_with_one_line(start):
    with closing(TrignoServer({1: Sensor(1, is_active=False)})) as server:
        graph = start(
            myograph(
                "run", "hand", "source:=trigno", f"emg_acquisition.address:={server.address}", "only:=emg_acquisition"
            )
        )
        assert graph.wait() == 1
    assert graph.output == (
        f"myograph: error: Trigno at {server.address} has no active EMG sensor; pair one and switch it on\n"
    )


def test_a_serial_board_moves_the_hand_which_holds_while_it_is_unplugged(models, observer, start, tmp_path):
    pytest.importorskip("serial")
    lines = [f"{channel.name}: emg{number}" for number, channel in enumerate(LAYOUT.channels, 1)]
    wiring = wiring_file(tmp_path, f"channels: {{{', '.join(lines)}}}")
    states, diagnostics = observer.collect(topics.BRIDGE_STATUS), observer.collect(topics.DIAGNOSTICS)
    with closing(SerialBoard(tmp_path / "port", "{n},{row}\n", 1000)) as board:
        board.samples = column(simulate("gestures", 2, 8), "samples")
        given = {"wiring": wiring, "address": board.port, "rate_hz": 1000, "serial_baud": 2_000_000}
        arguments = [f"emg_acquisition.{name}:={value}" for name, value in given.items()]
        graph = start(myograph("run", "hand", "source:=serial", f"intent_model:={models['hand']}", *arguments))
        observer.wait_for(lambda: states and states[-1].state == BridgeStatus.MOVING)
        board.unplug()
        observer.wait_for(lambda: status_of(diagnostics).level == DiagnosticStatus.ERROR)
        observer.wait_for(lambda: states[-1].state == BridgeStatus.HOLDING)
        board.plug_in()
        observer.wait_for(lambda: states[-1].state == BridgeStatus.MOVING)
        graph.signal_group(signal.SIGINT)
        assert graph.wait() == 0
