"""Made-up files in the layouts of other people's: their gaps, their kinds, and columns that are not EMG."""

import json
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from emg_io.serial_lines import RowBuilder, fields_of
from emg_io.table import parsing
from myograph.api import MyographError, MyographWarning, open_recording, write_recording
from myograph.cli import main
from support.recordings import column, sample_counts

NOISE = np.random.default_rng(0).normal(size=(3000, 8)).round(3)
ROWS = np.arange(3000)


@pytest.fixture
def table(tmp_path):
    def open_table(head, lines, **options):
        (tmp_path / "table").write_text(head + "".join(f"{line}\n" for line in lines))
        return open_recording(tmp_path / "table", **options)

    return open_table


def channels_of(recording):
    return [(channel.name, channel.kind, channel.unit) for channel in recording.layout.channels]


def clock(time_s):
    minutes, seconds = divmod(round(time_s, 3), 60)
    return f"{int(minutes) // 60 % 24:02}:{int(minutes) % 60:02}:{seconds:06.3f}"


def test_every_look_alike_reads_as_expected(real_data):
    folder = real_data / "awkward"
    warns = {"myo_label_last.txt": "--label-column 9", "markers_on_another_clock.xdf": "no marker of Cues falls inside"}
    for name, expected in json.loads((folder / "expected.json").read_text()).items():
        if "rate" not in expected or name == "lab_float.csv":
            continue
        flag, _, value = expected.get("needs", "").partition(" ")
        options = {{"--rate": "rate_hz", "--label-column": "label_column"}[flag]: value} if flag else {}
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            blocks = list(open_recording(folder / name, **options))
        assert [warns.get(name, "\0") in str(warning.message) for warning in caught] == [True] * (name in warns), name
        if name == "myo_label_last.txt":
            blocks = list(open_recording(folder / name, label_column="9", **options))
        layout, samples = blocks[0].layout, column(blocks, "samples")
        names = list(layout.only("emg").names)
        assert expected["channels"] in (names, len(names)), name
        assert (layout.rate_hz, len(samples)) == (expected["rate"], expected["samples"]), name
        assert samples[0, layout.columns("emg")] == pytest.approx(expected["first_values"], rel=1e-3), name
        if "labels" in expected:
            assert set(column(blocks, "labels")) == set(expected["labels"]), name
        lost = {"openbci_pause.txt": 5837, "openbci_drops.txt": 660}.get(name, 0)
        assert blocks[-1].end_sample - len(samples) == lost, name


OPENBCI = "%OpenBCI Raw EEG Data\n%Sample Rate = 200.0 Hz\n"
LOSSY = np.r_[0:190, 215:700, 703:1500]
PAUSED = np.r_[0:500, 6300:7000]


@pytest.mark.parametrize("stamp", [clock, lambda time_s: round(1.7e12 + 1000 * time_s)], ids=["time of day", "unix"])
@pytest.mark.parametrize(
    ("counts", "counter", "late_s", "slack"),
    [
        (LOSSY, LOSSY % 201, 0, 0),
        (LOSSY, LOSSY % 200 + 1, 0, 0),
        (LOSSY, 2 * LOSSY % 256, 0, 0),
        (PAUSED, PAUSED % 256, 0, 0),
        (np.r_[0:300, 812:1500], np.r_[0:300, 812:1500] % 256, 0, 0),
        (PAUSED, np.r_[0:500, 0:700] % 201, 0, 10),
        (PAUSED, np.arange(1200), 0, 10),
        (ROWS, ROWS % 256, np.where((ROWS >= 600) & (ROWS < 1200), (1200 - ROWS) / 200, 0), 0),
        (ROWS, np.r_[0:1500, 0:1500], 0, 0),
    ],
    ids=["to 200", "from 1", "by twos", "pause", "whole turns", "reset", "counter stops", "held up", "set back"],
)
def test_the_clock_and_the_counter_count_lost_samples_together(
    counts, counter, late_s, slack, stamp, table, monkeypatch
):
    monkeypatch.setattr(parsing, "_PIECE_CHARS", 40_000)
    arrivals_s = 86_399 + np.ceil(counts / 8) * 8 / 200 + late_s  # in bursts, and over midnight
    lines = (f"{n}, 1, 2, 3, 4, 0, 0, 0, {stamp(time_s)}" for n, time_s in zip(counter, arrivals_s, strict=True))
    recording = table(OPENBCI, lines)
    assert np.abs(sample_counts(recording) - counts).max() <= slack
    assert column(recording, "time_s")[0] == 0


def test_a_garbled_stamp_beside_a_counter_is_passed_over(table):
    lines = [f"{n}, 1, 2, 3, 4, 0, 0, 0, {'09:0' if n == 80 else clock(n / 200)}" for n in range(100)]
    assert sample_counts(table(OPENBCI, lines)) == list(range(100))


@pytest.mark.parametrize("heading", ["Aika (HH:MM:SS.ms)", "Uhrzeit", "", "when"])
@pytest.mark.parametrize("form", ["{}", "2025-01-02 {}", "{} AM"])
def test_a_time_of_day_is_found_under_any_heading(heading, form, table):
    recording = table(f"{heading},a\n", (f"{form.format(clock(3600 + n / 50))},{NOISE[n, 0]}" for n in range(99)))
    assert (recording.layout.names, recording.layout.rate_hz) == (("a",), pytest.approx(50))


def test_a_first_row_with_only_a_time_of_day_is_no_header(table):
    recording = table("when,a\n", (f"{clock(n / 50)},{n or 'NaN'}" for n in range(99)))
    assert (recording.layout.names, len(column(recording, "samples"))) == (("a",), 99)


def test_datalog_with_a_slower_channel_digital_inputs_and_a_ragged_end(table):
    head = (
        "File Name: sit.log\nChannel 3: 'Vasto, int.', 300 values, engineering units: mV, no filters.\n"
        "Channel 5: 'FX', 16 values, engineering units: deg, no filters, extrapolated from 50 to 1000 samples per "
        "second.\nDigitals combined (event=16, d=8, c=4, b=2, a=1): 300 values, .\n\n"
    )
    recording = table(head, [f"{value}\t{n / 10}\t0" for n, value in enumerate(NOISE[:300, 0])] + ["\t30.0\t"] * 20)
    assert channels_of(recording) == [("Vasto, int.", "emg", "mV"), ("FX", "aux", "deg"), ("digital 1", "aux", "")]
    assert recording.layout.rate_hz == 1000
    assert column(recording, "samples")[:300, 0].tolist() == NOISE[:300, 0].tolist()


@pytest.mark.parametrize(
    ("labels", "kinds"),
    [("EMG left\tECG", {"EMG left": "emg", "ECG": "aux"}), ("0\t1", {"emg1": "emg", "emg2": "emg"})],
)
def test_biosppy_names(labels, kinds, table):
    head = f"# Simple Text Format\n# Sampling Rate (Hz):= 500.00\n# Data Type:= float64\n# Labels:= {labels}\n"
    recording = table(head, (f"{a}\t{b}" for a, b in NOISE[:50, :2]))
    assert {name: kind for name, kind, _ in channels_of(recording)} == kinds
    assert (recording.layout.rate_hz, len(column(recording, "samples"))) == (500, 50)


@pytest.mark.parametrize("board", ["CYTON", "GANGLION", "CYTON_DAISY", "GFORCE_PRO", "CALLIBRI_EMG", "EXPLORE_8_CHAN"])
def test_files_that_brainflow_itself_writes(board, tmp_path):
    library = pytest.importorskip("brainflow")
    facts = library.BoardShim.get_board_descr(library.BoardIds[f"{board}_BOARD"].value)
    data, rate_hz = np.zeros((facts["num_rows"], 900)), facts["sampling_rate"]
    counts = np.r_[0:400, 410:910]
    data[0], data[facts["timestamp_channel"]] = counts % 256, 1.7e9 + counts // 30 * 30 / rate_hz
    data[facts["emg_channels"]] = np.resize(NOISE.T, (len(facts["emg_channels"]), 900))
    library.DataFilter.write_file(data, str(tmp_path / "raw.csv"), "w")
    recording = open_recording(tmp_path / "raw.csv")
    assert (recording.layout.rate_hz, sample_counts(recording)) == (rate_hz, counts.tolist())
    assert column(recording, "samples")[:, recording.layout.columns("emg")] == pytest.approx(
        data[facts["emg_channels"]].T
    )
    assert (recording.layout.columns("acc") + 1).tolist() == facts.get("accel_channels", [])


def test_a_share_of_mvc_is_emg_only_where_nothing_is_in_volts(table, tmp_path):
    lines = [",".join(map(str, row)) for row in NOISE[:20, :3]]
    assert [kind for _, kind, _ in channels_of(table("a (%MVC),b (%MVC),c (%MVC)\n", lines, rate_hz=200))] == [
        "emg"
    ] * 3
    mixed = table("a (mV),target (%MVC),b (%MVC) {emg}\n", lines, rate_hz=200)
    assert [kind for _, kind, _ in channels_of(mixed)] == ["emg", "aux", "emg"]
    write_recording(mixed, tmp_path / "again.csv")
    assert open_recording(tmp_path / "again.csv").layout == mixed.layout


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (ROWS // 700, "emg3 changes only now and then.*--label-column 3"),
        (0 * ROWS + 4, "emg3 never changes.*--label-column 3"),
        (NOISE[:, 5] > 0, "emg3 takes only a few values"),
        (ROWS % 256, "emg3 rises like a counter.*--rename 'emg3=aux_emg3'"),
        ((40 + 30 * np.sin(ROWS / 200)).round(1), "emg3 is far too smooth"),
    ],
)
def test_a_column_that_is_unlike_emg_is_named_once_with_its_cure(values, message, table):
    lines = [f"{a},{b},{float(c)}" for a, b, c in zip(*NOISE.T[:2], values, strict=True)]
    recording = table("", lines, rate_hz=1000)
    with pytest.warns(MyographWarning, match=message):
        list(recording)
    list(recording)
    for cure in ({"rename": "emg3=aux_emg3"}, {"pick": "emg1,emg2"}, {"label_column": "3"}):
        assert len(column(table("", lines, rate_hz=1000, **cure), "samples")[0]) == 2 + ("rename" in cure)


@pytest.mark.parametrize(
    "values",
    [
        NOISE[:, 0].round(),
        NOISE[ROWS // 12, 0],
        NOISE[:, 0] + 60_000 + ROWS / 100,
        300 + 200 * np.sin(ROWS / 150) ** 2,
        0 * ROWS,
    ],
    ids=["coarse", "repeated", "drifting", "envelope", "dead"],
)
def test_odd_emg_is_not_doubted(values, table):
    assert column(table("biceps\n", values, rate_hz=1000), "samples")[:, 0] == pytest.approx(values)


def test_a_folder_does_not_repeat_a_warning_for_every_file(tmp_path, capsys):
    for n in range(6):
        np.savetxt(tmp_path / f"R_{n}_C_0.csv", np.c_[NOISE[:300, 0], np.ones(300)], "%g", ",")
    assert main(["info", str(tmp_path), "--rate", "200"]) == 0
    assert ["further files" in line for line in capsys.readouterr().err.splitlines()] == [False, False, True]


@pytest.mark.parametrize(
    ("form", "names"),
    [
        ("{t} -> {a} {b}", ("emg1", "emg2")),
        ("{t} -> {n},{a},{b}", ("emg1", "emg2")),
        ("{t} -> left:{a},right:{b}", ("left", "right")),
        ("left:{a}\tright:{b}\r", ("left", "right")),
        ("EMG left = {a} | EMG right = {b}", ("EMG left", "EMG right")),
        (">left:{a}\n>right:{b}", ("left", "right")),
    ],
)
def test_arduino_logs(form, names, table):
    lines = [form.format(t=clock(n // 4 / 25), n=n, a=a, b=b) for n, (a, b) in enumerate(NOISE[:400, :2])]
    recording = table("ght:12\nMyoWare ready!\n\n", lines, rate_hz=100)
    assert recording.layout.names == names
    assert column(recording, "samples").tolist() == NOISE[:400, :2].tolist()
    with pytest.warns(MyographWarning, match="1 lines among the samples"):
        assert len(column(table("", [*lines[:300], "le\x7ft:5", *lines[300:]], rate_hz=100), "samples")) == 400


def test_a_log_without_stamps_asks_for_its_rate(table):
    with pytest.raises(MyographError, match="--rate"):
        table("", ["a:1,b:2"] * 30)


@given(st.lists(st.text("ab12.:, -e", max_size=12), max_size=20))
def test_any_lines_give_only_whole_rows_of_numbers(lines):
    builder = RowBuilder(["a", "b"])
    rows = [row for line in [*lines, "a:1", "b:2"] if (row := builder.add(fields_of(line)))]
    assert np.array(rows, float)[-1].tolist() == [1, 2]


def test_a_takes_tables_keep_its_mark_and_its_class_names(tmp_path):
    (tmp_path / "repetition_001.csv").write_text("time,label,a\n0,relax,1\n0.001,relax,2\n")
    for simulated in (True, False):
        (tmp_path / "take.json").write_text(json.dumps({"simulated": simulated}))
        for path in (tmp_path, tmp_path / "repetition_001.csv"):
            assert {(block.simulated, block.labels[0]) for block in open_recording(path)} == {(simulated, "relax")}
