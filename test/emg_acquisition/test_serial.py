import json
import os
import re
import shutil
import subprocess
from contextlib import ExitStack, closing

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

pytest.importorskip("serial")

from emg_acquisition.amplifier import Packet
from emg_acquisition.live.timeline import Timeline
from emg_acquisition.sources._serial_rows import LineLayout, LineSplitter, RowCounter
from emg_core.errors import MyographError
from emg_io.serial_lines import fields_of
from myograph.api import decode_columns, evaluate, train
from support.amplifiers import Tap
from support.gestures import gestures
from support.paths import ROOT
from support.recordings import block_of, recording_of
from support.serial_board import SerialBoard, number_of

COUNTED = "{n},{a},{b}\n"


@pytest.fixture
def rig(tmp_path):
    with ExitStack() as stack:

        def start(form="{a},{b}\r\n", true_hz=250, **settings):
            board = stack.enter_context(closing(SerialBoard(tmp_path / "port", form, true_hz)))
            return board, stack.enter_context(Tap(source="serial", address=board.port, **{"rate_hz": 250} | settings))

        yield start


def numbers(tap):
    return number_of(*map(tap.column, tap.layout.names))


def rows_of(lines, rate_hz=250):
    layout = LineLayout([fields_of(line) for line in lines[:100]], rate_hz)
    counter = RowCounter(layout, rate_hz)
    rows = [row for i, line in enumerate(lines) for row in counter.add(line, i / rate_hz)]
    return [channel.name for channel in layout.channels], [count for count, _ in rows], [row for _, row in rows]


@pytest.mark.parametrize(
    ("form", "names"),
    [
        ("{a} {b}", ["emg1", "emg2"]),
        ("{n},{a},{b},", ["emg1", "emg2"]),
        ("{t}\t{a}\t{b}", ["emg1", "emg2"]),
        ("{t};{n};{a};{b}", ["emg1", "emg2"]),
        ("flexor:{a},extensor:{b},seq:{n},time:{t}", ["flexor", "extensor"]),
        (">flexor:{a}\n>extensor:{b}", ["flexor", "extensor"]),
    ],
)
def test_counters_and_times_are_no_channels(form, names):
    values = np.random.default_rng(0).integers(0, 1024, (600, 2)).tolist()
    text = "\n".join(form.format(n=i % 256, t=5000 + 4 * i, a=a, b=b) for i, (a, b) in enumerate(values))
    assert rows_of(text.split("\n")) == (names, list(range(1, 601)), values)


@pytest.mark.parametrize("first", [20 + np.arange(100) // 30, 10 + 2 * np.arange(100)], ids=["at rest", "rising"])
def test_a_slow_envelope_is_neither_counter_nor_time(first):
    assert rows_of([f"{value},7" for value in first], 50)[0] == ["emg1", "emg2"]


@pytest.mark.parametrize("wrap", [16, 100, 256, 10**9])
def test_a_counter_shows_each_loss_and_a_garbled_one_shows_no_other(wrap):
    sent = [*range(300), *range(303, 510), *range(515, 700)]
    lines = [f"{(n + 2) % wrap if n == 350 else 9999 if n == 400 else n % wrap},{n % 7}" for n in sent]
    assert rows_of(lines)[1] == [n + 1 for n in sent if n not in (350, 400)]


def test_without_a_counter_a_garbled_line_is_a_loss_and_a_remark_is_not():
    lines = [f"{n % 7},{n % 5}" for n in range(200)]
    lines[120], lines[130], lines[140] = "3,", "1,23,4", "2\ufffd,1"
    lines.insert(150, "battery is low")
    assert rows_of(lines)[1] == [n + 1 for n in range(200) if n not in (120, 130, 140)]


@given(st.lists(st.binary(max_size=9) | st.sampled_from([b"1,2\n", b"\r\n", b"7"]), max_size=30))
def test_lines_are_the_same_however_the_bytes_are_cut(pieces):
    splitter = LineSplitter()
    assert [line for piece in pieces for line in splitter.lines(piece)] == LineSplitter().lines(b"".join(pieces))


@given(st.lists(st.text("0123456789,.e-n a:", max_size=9), max_size=40), st.booleans())
def test_any_lines_give_whole_rows_with_rising_counts(garbage, has_counter):
    good = [f"{n if has_counter else n % 3 * 40},{n % 5},{n % 7}" for n in range(100)]
    names, counts, rows = rows_of([*good, *garbage, *good])
    assert (np.diff(counts) > 0).all()
    assert (np.shape(rows)[1], len(rows) >= 198) == (len(names), True)


@pytest.mark.parametrize("true_hz", [400, 485, 620])
def test_a_rate_far_from_the_stated_one_makes_no_gap_once_it_is_measured(true_hz):
    timeline, ends = Timeline(500), []
    timeline.reconnect(1.01 * true_hz)
    for count in range(8, 12 * true_hz, 8):
        ends += [(c.first_sample, c.newest_s) for c in timeline.add(Packet(np.zeros((8, 1))), count / true_hz)]
    assert [first for first, _ in ends] == list(range(0, 8 * len(ends), 8))
    assert ends[-1][1] == pytest.approx(count / true_hz, abs=0.002)


def test_a_board_is_joined_and_survives_losses_garbage_a_reset_and_unplugging(rig):
    board, tap = rig(COUNTED, stall_s=2)
    tap.read()
    board.samples_to_lose = 3
    tap.read()
    board.spoil_next(lambda line: b"\xf3\x00" * 3000 + line)
    tap.read()
    assert np.array_equal(np.diff(numbers(tap)) > 1, np.diff(tap.sample_counts) > 1)
    assert (tap.layout.names, tap.gaps, tap.faults) == (("emg1", "emg2"), [3, 1], {})
    board.reset(0.5)
    tap.read(1.0)
    assert sum(tap.gaps) > 100
    board.unplug()
    tap.wait_for(lambda: "cannot open the serial port" in tap.source.error)
    board.plug_in()
    tap.recover()
    assert tap.faults == {"disconnections": 1}
    tap.assert_time_is_kept()


def test_a_wrong_rate_and_a_slow_link_are_named(rig):
    _, tap = rig("left:{a} right:{b}\r\n", true_hz=200, serial_baud=19200)
    tap.read(1.0)
    measured = re.match(
        r"the board samples at (\d+) Hz, not at the 250 Hz.*19200 baud cannot carry", tap.source.warning
    )
    assert int(measured[1]) == pytest.approx(200, rel=0.08)
    assert (tap.layout.names, set(np.diff(numbers(tap)))) == (("left", "right"), {1})


@pytest.mark.parametrize(("form", "words"), [("", "no steady lines"), ("\u00fe\x1c{a}", "uses 115200 baud")])
def test_a_board_without_numbers_is_refused(form, words, rig, monkeypatch):
    monkeypatch.setattr("emg_acquisition.sources.serial._BOOT_S", 0)
    with pytest.raises(MyographError, match=f"{words}|prints nothing"):
        rig(form, stall_s=0.1)[1].read()


def test_the_port_and_the_rate_must_be_given(tmp_path):
    with pytest.raises(MyographError, match="rate_hz:=HZ"):
        Tap(source="serial", address="port")
    with (
        Tap(source="serial", address=str(tmp_path / "none"), rate_hz=100) as tap,
        pytest.raises(MyographError, match="dialout"),
    ):
        tap.read()


def test_devices_tries_a_board(rig, cli):
    board, _ = rig(COUNTED)
    trial = json.loads(cli("devices", "serial", f"address:={board.port}", "rate_hz:=250", "--json"))
    assert [channel["mean"] for channel in trial["channels"]] == pytest.approx([512, -25], abs=15)


def test_the_envelope_preset_decodes_two_slow_sensors():
    def envelopes(seed):
        slow = signal.butter(1, 3.6, fs=1000, output="sos")
        return recording_of(
            *(
                block_of(
                    np.round(20 + 100 * signal.sosfilt(slow, np.abs(b.samples[:, [0, 3]]), axis=0)[200::20]),
                    50,
                    labels=b.labels[200::20],
                    segment=b.segment,
                    trial=b.trial,
                    first_sample=b.segment * 140,
                )
                for b in gestures((0, 1, 3) * 3, seed=seed, length=3000)
            )
        )

    model = train("intent", [envelopes(0)], preset="envelope")
    scores, rows = evaluate(model, [envelopes(1)]), decode_columns(model, envelopes(1))
    assert (scores["accuracy"] > 0.95, scores["motion_at_rest"], scores["rejected"] < 0.2) == (True, 0, True)
    assert np.median(rows["speed"][rows["class"] == "grip"]) > 0.5
    stuck = recording_of(block_of(np.full((100, 2), 1023), 50))
    assert not decode_columns(model, stuck)["speed"].any()


@pytest.mark.skipif(
    not (os.environ.get("CI") or (shutil.which("arduino-builder") and shutil.which("simavr"))),
    reason="needs arduino-builder, arduino-core-avr and simavr",
)
def test_the_sketch_compiles_and_loses_no_sample_on_a_simulated_uno(tmp_path):
    sketch = ROOT / "firmware/myograph_emg/myograph_emg.ino"
    folders = [
        "-hardware",
        "/usr/share/arduino/hardware",
        "-hardware",
        "/usr/share/arduino-builder",
        "-tools",
        "/usr/bin",
    ]
    # Debian's core uses a constant that its compiler does not define for C++.
    options = ["-fqbn", "arduino:avr:uno", "-warnings", "all", "-prefs", "compiler.cpp.extra_flags=-DDECIMAL_DIG=9"]
    command = ["arduino-builder", *folders, *options, "-build-path", tmp_path, sketch]
    built = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (built.returncode, re.findall(r"\.ino:\d.*", built.stderr)) == (0, []), built.stderr
    command = ["simavr", "-m", "atmega328p", "-f", "16000000", tmp_path / f"{sketch.name}.elf"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as uno:
        try:  # the simulator shows each line in colour, with a full stop for its end
            lines = [re.sub(r"\x1b\[\d+m|\.\n", "", uno.stderr.readline()) for _ in range(600)]
        finally:
            uno.kill()
    assert rows_of(lines, 500)[:2] == (["emg1", "emg2"], list(range(1, 601)))
