"""A running graph, and the commands that move servos by hand, on emulated boards."""

import signal

import numpy as np
import pytest

from emg_core import topics
from support.boards import BOARDS
from support.bridge import Bridge
from support.graphs import diagnostics_by_node, myograph

# A busy machine can starve the emulator's thread.
PATIENT = "servo_bridge.device_timeout_s:=2"


def on(board, backend="maestro"):
    return f"backend:={backend}", f"device:={board.path}", PATIENT


def has_no_new_targets(board, bridge, observer):
    observer.wait_for_more(bridge.joint_states, 10)  # one round may be on its way
    count = len(board.targets)
    observer.wait_for_more(bridge.joint_states, 20)
    return len(board.targets) == count


def test_real_gestures_drive_a_maestro_only_between_enable_and_stop(
    real_data, graph_command, cli, plug_in, observer, start, tmp_path
):
    cli("train", "intent", real_data / "3dc/p01/train.csv.gz", "-o", tmp_path / "model", "--preset", "hudgins")
    board, bridge, intents = plug_in("maestro"), Bridge(observer), observer.collect(topics.INTENT)
    recording, found = f"recording:={real_data / '3dc/p01/test.csv.gz'}", dict(board.values)
    start(graph_command("hand", "source:=file", recording, "intent_model:=model", *on(board)))
    observer.wait_for(lambda: any(message.speed > 0.3 for message in intents))
    assert not board.targets
    bridge.enable_when_ready()
    observer.wait_for(lambda: max(abs(board.values[channel] - found[channel]) for channel in found) > 100)
    bridge.stop()
    assert has_no_new_targets(board, bridge, observer)


@pytest.mark.parametrize("backend", BOARDS)
def test_a_board_starts_where_it_is_and_a_pulled_cable_stops_the_bridge(backend, models, plug_in, observer, start):
    board, bridge = plug_in(backend), Bridge(observer)
    found = dict(board.values)

    def has_moved():
        return max(abs(board.values[address] - found[address]) for address in found) > 60

    graph = start(myograph("run", "hand", f"intent_model:={models['hand']}", *on(board, backend)))
    bridge.wait_until("stopped", "waiting for servo_bridge/enable")
    assert observer.wait_for_more(bridge.joint_states, 5)[-1].position[4] == pytest.approx(0.4, abs=0.03)
    assert not board.targets
    assert bridge.enable().success
    observer.wait_for(has_moved)
    assert {address: board.targets_of(address)[0] for address in found} == pytest.approx(found, abs=5)

    board.unplug()
    bridge.wait_for_error(f"stopped: {backend} on {board.path}")
    assert not bridge.enable().success
    board.values, board.targets = dict(found), []  # it was moved meanwhile
    board.plug_in()
    bridge.wait_until("stopped", "waiting for servo_bridge/enable after")
    observer.wait_for_more(bridge.joint_states, 20)
    assert not board.targets
    assert bridge.enable().success
    observer.wait_for(lambda: len(board.targets) > 7 * 40)
    assert {address: board.targets_of(address)[0] for address in found} == pytest.approx(found, abs=5)

    graph.signal_group(signal.SIGINT)
    assert graph.wait() == 0
    assert max(abs(np.diff(board.targets_of(address)[-2:])[0]) for address in found) < 150  # nothing is switched off


def test_a_blocked_port_delays_neither_the_watchdog_nor_the_stop_service(plug_in, observer, start):
    board, bridge = plug_in("maestro"), Bridge(observer)
    graph = start(myograph("run", "hand", "source:=topic", *on(board), "servo_bridge.device_timeout_s:=2.5"))
    bridge.enable_when_ready()
    jog = bridge.jogging("forearm_rotation", 0.3)
    observer.wait_for(lambda: board.values[0] > 1720, jog)
    board.block_writes()
    # Both come while the port's thread is still stuck, since its fault has not shown yet.
    bridge.wait_until("holding")
    bridge.stop()
    bridge.wait_until("stopped", "servo_bridge/stop")
    bridge.wait_for_error("maestro on")
    graph.signal_group(signal.SIGINT)
    assert graph.wait() == 0


def test_a_blocked_joint_is_a_warning_and_a_displaced_one_stops_the_bridge(plug_in, observer, start):
    board, bridge, diagnostics = plug_in("dynamixel"), Bridge(observer), observer.collect(topics.DIAGNOSTICS)
    board.blocked.add(5)
    graph = start(myograph("run", "hand", "source:=topic", *on(board, "dynamixel")))
    bridge.enable_when_ready()
    observer.wait_for(
        lambda: any("not following: index_flexion" in s.message for s in diagnostics_by_node(diagnostics).values()),
        bridge.jogging("index_flexion", 2.0),
    )
    assert max(board.targets_of(5)) == pytest.approx(2300 + 0.35 * 2048 / np.pi, abs=2)
    board.values[5] = 1900
    bridge.wait_for_error("stopped: waiting for servo_bridge/enable after: something else has moved index_flexion")
    assert has_no_new_targets(board, bridge, observer)
    assert bridge.enable().success
    observer.wait_for(lambda: board.targets_of(5)[-1] == 1900)
    assert "found outside its range: index_flexion" in graph.output


def test_jog_reads_all_servos_or_moves_just_one(plug_in, start):
    board = plug_in("maestro", {4: 1430})
    reading = start(myograph("jog", *on(board)))
    assert reading.wait() == 0
    assert ["index_flexion", "0.700", "0.000", "to", "1.400", "1430", "µs"] in map(
        str.split, reading.output.splitlines()
    )
    assert reading.output.count("off") == 6
    assert not board.targets

    jog = start(myograph("jog", "index_flexion", "--to", "0.35", *on(board)))
    assert jog.wait() == 0
    assert "1135 µs" in jog.output
    assert {channel for _, channel, _ in board.targets} == {4}
    assert board.targets_of(4) == sorted(board.targets_of(4), reverse=True)


def test_a_sequence_plays_until_it_is_stopped(plug_in, observer, start, tmp_path):
    board, bridge = plug_in("nxtservo"), Bridge(observer)
    (tmp_path / "wave.yaml").write_text(
        "repeat: 1000\nsteps: [{positions: {wrist_flexion: 0.55}}, {duration_s: 0.3, speeds: {wrist_flexion: -1}}]"
    )
    player = start(myograph("play", "wave.yaml", *on(board, "nxtservo")))
    observer.wait_for(lambda: 1180 in board.targets_of(2) and board.values[2] > 1300)
    bridge.stop()
    assert player.wait() == 1
    assert "cut short: stopped through servo_bridge/stop" in player.output
    assert min(board.targets_of(2)) == 1180


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("index", "--to", "1"), "unknown joint 'index'"),
        (("index_flexion",), "needs both a joint and --to or --speed"),
        (("index_flexion", "--speed", "-2"), "must be from -1 to 1"),
        (("index_flexion", "--to", "1.4", "--duration", "0.1"), "allow it longer"),
    ],
)
def test_a_wrong_jog_is_one_line_and_moves_nothing(words, message, plug_in, start):
    board = plug_in("maestro")
    jog = start(myograph("jog", *words, *on(board)))
    assert jog.wait() == 1
    (line,) = jog.output.splitlines()
    assert message in line
    assert not board.targets
