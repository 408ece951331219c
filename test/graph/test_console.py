"""Guided training and model swaps in a running graph, through the console's requests and in a terminal."""

import os
import pty
import shutil
import signal
import subprocess
from contextlib import suppress
from dataclasses import replace

import numpy as np
from rcl_interfaces.srv import GetParameters
from std_srvs.srv import SetBool

from emg_console.training.data_folder import DataFolder
from emg_core import topics
from myograph.api import load_model, open_recording
from support.browser import Client
from support.graphs import myograph
from support.recordings import column

QUICK = {"prepare_s": 0.2, "settle_s": 0.2, "sample_s": 0.6, "order": "fixed"}
QUICK_FLAGS = ["--prepare", "0.2", "--settle", "0.3", "--sample", "0.6", "--order", "fixed"]


def state_is(name):
    return lambda state: state["status"] and state["status"]["state"] == name


def test_a_take_holds_the_robot_and_outlives_its_page_and_a_crash(models, observer, start, tmp_path):
    arguments = [f"trajectory_model:={models['trajectory']}", "console:=true", "console_port:=0", "namespace:=left"]
    graph = start(myograph("run", "arm", *arguments))
    client, folder = Client(graph, observer), DataFolder(tmp_path / "myograph_data_left")
    client.state_when(lambda state: state["receiving"] and state["target"] and state["path"])
    assert not client.post("record", kind="trajectory", classes=["up"], repetitions=99, **QUICK)
    client.state_when(state_is("stopped"))
    for path, values in (("enable", {}), ("jog", {"joint": "RHand", "position": 0}), ("train", {"kind": "intent"})):
        assert "the robot is held" in client.post(path, **values)
    observer.call(SetBool, "left/servo_bridge/enable", data=True)
    client.state_when(lambda state: "stopped again" in state["session"]["note"] and state_is("stopped")(state))
    client.state_when(lambda state: state["session"]["step"] >= 2)

    # Samples that pile up while the console is frozen belong to cues that nobody saw.
    os.kill(console := graph.child("emg_console"), signal.SIGSTOP)
    try:
        observer.wait_for_more(observer.collect(topics.RAW, "left/"), 100)
    finally:
        os.kill(console, signal.SIGCONT)
    client.state_when(lambda state: state["session"]["paused"] or "came late" in state["session"]["note"])
    assert not client.post("session", action="resume")

    # Nothing asks for updates now, as when the tab is closed. The cue then stays at the start.
    cues = observer.collect(topics.CUE, "left/")
    observer.wait_for(lambda: len(cues) > 70 and not any(any(cue.offset_m) for cue in cues[-25:]))
    session = client.state_when(lambda state: state["session"]["paused"])["session"]
    assert "page was closed" in session["note"]
    os.kill(console, signal.SIGKILL)
    assert graph.wait() == 1
    (take,) = folder.takes("undecided")
    assert (take.tracked, take.recorded_steps()) == (True, list(range(session["step"])))
    heights = column(open_recording(take.file(1)), "positions")[:, 2]
    assert 0.1 < np.nanmax(heights) - np.nanmin(heights) < 0.16


def test_a_model_that_any_node_refuses_leaves_the_old_one_running(models, gesture_model, observer, start, tmp_path):
    stored = DataFolder(tmp_path / "myograph_data").made("models")
    (stored / "half.model").write_text("half a file")
    gesture_model.save(stored / "other_channels.model")
    sound = load_model(models["trajectory"])
    arrays = {name: array for name, array in sound.arrays.items() if name != "range_of_motion"}
    replace(sound, arrays=arrays).save(stored / "no_range.model")  # only the bridge, the last of three, needs that
    shutil.copy(models["trajectory"], stored / "sound.model")
    given = [f"{kind}_model:={models[kind]}" for kind in ("intent", "trajectory")]
    client = Client(start(myograph("run", "arm", *given, "console:=true", "console_port:=0")), observer)
    client.state_when(state_is("moving"))

    def use(name):
        assert not client.post("use", model=name)
        return client.state_when(lambda state: state["job"]["state"] in ("done", "failed"))["job"].get("error", "")

    def running():
        places = [(f"trajectory_{part}", "model") for part in ("features", "kalman")]
        answers = [
            observer.call(GetParameters, f"{node}/get_parameters", names=[name])
            for node, name in (*places, ("servo_bridge", "trajectory_model"))
        ]
        return {answer.values[0].string_value for answer in answers}

    assert "unknown model" in client.post("use", model=str(models["hand"]))
    assert "damaged" in use("half.model")
    assert "needs the channels" in use("other_channels.model")
    error = use("no_range.model")
    assert error.startswith("servo_bridge refused")
    assert error.endswith("(nothing has changed)")
    assert running() == {str(models["trajectory"])}
    assert not client.post("enable")
    client.state_when(lambda state: state_is("moving")(state) and state["intent"] and state["target"])

    assert not use("sound.model")
    assert running() == {str(stored / "sound.model")}
    client.state_when(state_is("stopped"))


def test_a_terminal_records_pauses_goes_back_and_trains(observer, start, tmp_path):
    client = Client(start(myograph("run", "hand", "console:=true", "console_port:=0")), observer)
    keyboard, terminal = pty.openpty()
    os.set_blocking(keyboard, False)
    shown = bytearray()

    def type_after(text, keys=b""):
        def read():
            with suppress(BlockingIOError):
                shown.extend(os.read(keyboard, 65536))

        observer.wait_for(lambda: text.encode() in shown, read)
        del shown[: shown.index(text.encode()) + len(text.encode())]
        os.write(keyboard, keys)

    command = myograph("record", "--classes", "rest,power_grip", "--repetitions", "2", "--train", *QUICK_FLAGS)
    pipes = {"stdin": terminal, "stdout": terminal, "stderr": terminal}
    record = subprocess.Popen(command, cwd=tmp_path, env=os.environ | {"TERM": "xterm"}, **pipes)
    try:
        type_after("[2/4]", b" ")
        type_after("PAUSED")
        client.state_when(lambda state: "myograph_record" in state["other_coach"] and state_is("stopped")(state))
        assert "is recording" in client.post("enable")
        os.write(keyboard, b"b")
        type_after("[1/4] PAUSED", b" ")
        type_after("HOLD: power_grip")
        type_after("[k]eep", b"m")
        type_after("GO ON: move about as you usually do", b"q")
        type_after("[k]eep", b"k")
        type_after("on held-out trials of SIMULATED EMG")
        type_after("intent_001.model is running")
        assert record.wait(60) == 0
    finally:
        record.kill()
        record.wait()
        os.close(keyboard)
        os.close(terminal)
    state = client.state_when(lambda state: state["intent"] and state["status"])
    assert (state["intent"]["classes"], state["status"]["state"]) == (["power_grip", "rest"], "stopped")

    piped = start(myograph("record", "--classes", "hand_open", "--repetitions", "1", "--notes", "more", *QUICK_FLAGS))
    assert piped.wait() == 0
    assert "\x1b" not in piped.output
    alone = start(myograph("record", "--only", "--wake", "1", "--ignore", "1", "--then", "keep", *QUICK_FLAGS))
    assert alone.wait() == 0
    assert "ONCE, NOW: wake gesture" in alone.output
    takes = client.get("library")["takes"]
    assert takes[-1]["steps"] == ["wake", "ignore"]
    assert [(take["recorded"], take["notes"], take["undecided"]) for take in takes] == [
        ([0, 1, 2, 3], "", False),
        ([0], "more", False),
        ([0, 1], "", False),
    ]


def test_record_names_a_mistake_before_it_looks_for_a_graph(cli_error):
    assert "did you mean 'trajectory'" in cli_error("record", "trajectry")
    assert "repetitions must be" in cli_error("record", "--repetitions", "0")
    assert "unknown argument 'source'" in cli_error("record", "source:=trigno")
    assert "--wake or --ignore" in cli_error("record", "--only")
    assert "recorded with gestures" in cli_error("record", "trajectory", "--ignore")
    assert "discarded" in cli_error("record", "--train", "--then", "discard")
