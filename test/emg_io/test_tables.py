import gzip
import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from emg_core.layout import KINDS, Channel, Layout
from emg_io.table import parsing, plan, quick
from myograph.api import MyographError, MyographWarning, open_recording, write_recording
from support.recordings import block_of, column, per_sample, recording_of, sample_counts

CLEAN = """trial,time,label,x,biceps (mV),acc_x
a,0.0,001,0.25,1.5,-2
a,0.001,001,0.5,2.5,-3
a,0.002,,0.75,3.5,-4
b,0.0,NA,1.0,4.5,-5
b,0.001,NA,1.25,5.5,-6
"""


def rows(count, form, rate_hz=1000):
    return "".join(form.format(t=n / rate_hz) + "\n" for n in range(count))


@pytest.fixture(params=["numpy", "pandas"])
def table(request, tmp_path, monkeypatch):
    if request.param == "pandas" and not quick.pandas_pays(2**40):
        pytest.skip("needs pandas 3.1")
    for module in (parsing, plan):
        monkeypatch.setattr(module, "pandas_pays", lambda _: request.param == "pandas")

    def open_table(content, **options):
        (tmp_path / "table").write_bytes(content.encode() if isinstance(content, str) else content)
        return open_recording(tmp_path / "table", **options)

    return open_table


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.rstrip(),
        CLEAN.replace("(mV)", "\uff08mV\uff09"),
        gzip.compress(CLEAN.encode(), mtime=0),
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace("\n", "\r\n").replace(",", "\t").encode("utf-16"),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", ", "),
        CLEAN.replace("\n", ",\n"),
        CLEAN.replace("001,0", '"001",0').replace('0."001"', "0.001"),
        "Recorded on Monday\nTime,12:30\n\n" + CLEAN.replace("\nb", "\n\n,,,,,\nb") + "\n\n",
        CLEAN.replace("trial,time,label", "Trial,Time (ms),LABEL").replace("0.001,", "1,").replace("0.002,", "2,"),
        "".join(f"{n - 1 if n else ''},{line}\n" for n, line in enumerate(CLEAN.splitlines())),
        CLEAN.replace(",", "|"),
        CLEAN.replace(",", " , ").replace(" NA ", "   NA  ", 1),
        CLEAN.replace(",", ", ").replace("NA", '"NA"'),
        "id,age,mass,height,side,shoe\n3,25,80,180,1,44\n\n" + CLEAN,
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", ";").replace(".", ",").replace("\n", ";;\n"),
        "\n".join(",".join(f'"{cell.replace(".", ",")}"' for cell in line.split(",")) for line in CLEAN.splitlines()),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "# " + CLEAN.replace("\nb,0.0,", "\n# second try, 2 kg\nb,0.0,"),
        CLEAN.replace("biceps (mV),acc_x", "biceps,acc_x\n,s,,m,mV,"),
        CLEAN.replace("time", "Zeit [s]").replace("label", "Class").replace("(mV)", "[millivolts]"),
        CLEAN.replace("time", "time_us").replace("0.001,", "1000,").replace("0.002,", "2000,"),
        CLEAN.replace("time", "Tiden (s)").replace("Tiden", "t").replace("\n", ",fine\n").replace("fine", "Notes", 1),
        CLEAN.replace("\nb,0.0,", "\n" + CLEAN.splitlines()[0] + "\nb,0.0,"),
        "Subject,7\nWeight,71.5\nGerät: Müller\n".encode("cp1252") + CLEAN.encode() + bytes(30),
    ],
    ids=itertools.count(),
)
def test_a_table_reads_the_same_however_it_was_saved(content, table):
    recording = table(content)
    assert recording.layout.channels == (Channel("biceps", "emg", "mV"), Channel("acc_x", "acc"))
    assert (recording.layout.rate_hz, recording.axes) == (1000, ("x",))
    assert column(recording, "samples").tolist() == [[1.5, -2], [2.5, -3], [3.5, -4], [4.5, -5], [5.5, -6]]
    assert column(recording, "labels").tolist() == ["001", "001", "", "NA", "NA"]
    assert column(recording, "time_s").tolist() == [0, 0.001, 0.002, 0, 0.001]
    assert column(recording, "positions")[:, 0].tolist() == [0.25, 0.5, 0.75, 1, 1.25]
    assert per_sample(recording, "trial") == ["a", "a", "a", "b", "b"]
    assert per_sample(recording, "segment") == [0, 0, 0, 1, 1]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("time,emg\n", "no row of samples"),
        ("1,2\n3,4\n", "--rate"),
        ("Dear reader,\nthis is a letter.\n", "no row of samples"),
        ("emg1,emg2\n1,2\n", "--rate"),
        ("time,emg\n0,1\n1,1\n2,1\n", "milliseconds"),
        ("time,label\n0,a\n0.001,a\n", "no signal channel"),
        ("time,emg,emg\n0,1,2\n0.001,1,2\n", "more than one column is named 'emg'"),
        ("time (moons),emg\n0,1\n", "time is in 'moons'"),
        ("time\temg\n0\t1,234\n", "decimals or thousands"),
        (CLEAN.replace("3.5", "high"), "line 4 has 'high' in the column biceps"),
        (CLEAN.replace(",3.5", ""), "line 4 has 5 cells"),
        (CLEAN.replace("0.002", "0.0005"), "line 4 is not later"),
        (CLEAN.replace("0.002", ""), "line 4 has no time"),
        (CLEAN.replace("NA", "кулак").encode("cp1251"), "--encoding"),
        (gzip.compress(CLEAN.encode())[:-20], "cut off"),
        (bytes(range(256)), "no table, bag, EDF"),
        (b"PK\x03\x04", "save the sheet as CSV"),
        (CLEAN.replace("\nb,0.0,", "\nsensor lost\nb,0.0,"), "line 5 has 'sensor lost' among the samples"),
        (CLEAN + CLEAN.replace("x,biceps (mV)", "biceps (mV),x"), "line 7 starts samples with another header"),
        (CLEAN.replace("1.5,", "high,"), "line 2 has 'high'"),
        (CLEAN.replace("a,0.0,", "a,start,"), "line 2 has 'start'"),
        (CLEAN.replace(",-4", ",-4,7"), "line 4 has 7 cells"),
        (CLEAN.replace(",acc_x", ""), "line 2 has 6 cells"),
        (CLEAN.replace(",x,", ",x (furlong),"), "x is in 'furlong'"),
        ("# fs=100\n1,x,3\n4,5,6\n7,8,9\n", "line 2 has 'x'"),
        ("time;emg\n0;1 000,5\n0,001;1 001,5\n", "line 2 has '1 000,5'"),
        ("time,emg\n" + "".join(f"{n / 500 + n % 3 * 0.00093 * (n % 2)},1\n" for n in range(99)), "rises unevenly"),
        ("time,a,b\n" + rows(50, "{t},#DIV/0!,#DIV/0!") + rows(50, "1{t},1,2"), "line 2 has '#DIV/0!' in the column a"),
        ("time,a,b\n" + rows(2, "{t},(0.5),(1.5)") + rows(50, "1{t},1,2"), r"line 2 has '\(0.5\)' in the column a"),
        ("time,a,b\n" + rows(9, "{t},ovf,ovf") + rows(50, "1{t},1,2"), "line 2 has 'ovf' in the column a"),
        ("label,time,a,b\n" + rows(2, "go,{t},ovf,ovf") + rows(50, "go,1{t},1,2"), "line 2 has 'ovf' in the column a"),
        ("a,time\n" + rows(50, "1,{t}") + "#REF!,0.05\n1,0.051\n", "line 52 has '#REF!' in the column a"),
        ("t (ms);a\n" + rows(3000, "{t:.0f};0", 1) + "3000;0,5\n", "line 3002 has '0,5' .* give --decimal comma"),
        ((",".join(["1.5"] * 900) + "\n") * 3, "3 rows of 900 cells"),
        ("time,emg\n" + rows(2500, "{t},1") + rows(3000, "{t},1", 1500), "rate is 1500 Hz near line 2602, but 1000"),
        ("time,emg\n" + rows(2500, "{t},1") + rows(3000, "{t},1", 500), "rate is 500 Hz near line 2602, but 1000"),
        ("time,emg\n" + rows(2500, "{t},1") + "2.499,1\n", "line 2502 is not later"),
        (",".join(["1"] * 5000) + "\n", "5000 channels, over the limit"),
        ("time,emg\n" + "1" * (2 << 20), "a line is over"),
        (gzip.compress(b"time,emg\n0,1\n0.001,1\n" + (b" " * 999 + b"\n") * 70_000, 6), "unpacks to over 200 times"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 and "\n" not in value else "",
)
def test_a_wrong_table_is_refused_with_its_cause(content, message, table):
    with pytest.raises(MyographError, match=message):
        list(table(content))


MUSCLES = [
    "FCR",
    "ECU",
    "TA",
    "GM",
    "AD",
    "MD",
    "PD",
    "TS",
    "TM",
    "TI",
    "SA",
    "FDS",
    "ED",
    "MG",
    "MT",
    "T",
    "MS",
    "index",
    "Trap",
]


@pytest.mark.parametrize("form", ["{t},{wave}", "{t},0", "{t},-{t}1"], ids=["raw", "dead", "envelope"])
@pytest.mark.parametrize("unit", ["", "mV"])
def test_muscles_are_emg_whatever_they_are_called(form, unit, table):
    names = [*MUSCLES, "Force flexor", "Gastrocnemius (MG)", "Vastus (M)", "digital extensor"]
    lines = [form.format(t=n / 1000, wave=np.sin(2 * n)).split(",") for n in range(99)]
    header = ",".join(["time", *(f"{name} ({unit})" if unit else name for name in names)])
    recording = table("\n".join([header, *(",".join([t, *[cell] * len(names)]) for t, cell in lines), ""]))
    assert recording.layout.channels == tuple(Channel(name, "emg", unit) for name in names)


def test_a_plain_table_has_no_kinds_but_by_prefix_or_unit(table):
    content = "time,Fx,Trigger (V),Fy (N),ACC.X,aux_sync\n" + rows(9, "{t},1,2,3,4,5")
    with pytest.warns(MyographWarning, match="Fx, Trigger count as EMG"):
        assert [c.kind for c in table(content).layout.channels] == ["emg", "emg", "force", "acc", "aux"]
    with pytest.warns(MyographWarning, match="ms count as EMG"):
        table("time,ms,a\n" + rows(50, "{t},{t}e3,1"))
    assert table("Leg muscles,left\nMG,MT\n1,2\n3,4\n", rate_hz=100).layout.channels == (Channel("MG"), Channel("MT"))


@pytest.mark.parametrize("delimiter", [",", ", ", "\t"])
@pytest.mark.parametrize(
    "labels", [("grip", "grip "), ("grip", "Grip"), ("index", "2"), ("go:", "a="), ("1.10", "1.1"), ("o\u0308", "o")]
)
def test_labels_come_back_exactly_as_given(labels, delimiter, table):
    body = "".join(f"{labels[n >= 30]},{n / 1000},1,2\n" for n in range(90))
    recording = table(f"label,time,a,b\n{body}".replace(",", delimiter))
    assert column(recording, "labels").tolist() == [labels[0]] * 30 + [labels[1]] * 60


def test_two_encodings_of_one_accent_are_one_label(table):
    assert set(column(table("time,label,a\n0,o\u0308,1\n0.001,\u00f6,1\n"), "labels")) == {"o\u0308"}


@pytest.mark.parametrize("twin", ["grip ", " grip", "Grip"])
def test_training_names_two_spellings_of_a_label(twin, tmp_path, cli_error):
    path = tmp_path / "table.csv"
    path.write_text("time,label,emg_1\n" + rows(500, "{t},grip,1") + rows(500, f"{{t}},{twin},2"))
    message = cli_error("train", "intent", path, "-o", tmp_path / "model")
    assert f"{twin!r} and 'grip'" in message or f"'grip' and {twin!r}" in message


@pytest.mark.parametrize(
    "note", ["Sample rate: 10 000 Hz", "fs = 19,200", "Rate: 60 bpm", "Frequency: 20 - 450 Hz", "Video sample rate: 50"]
)
def test_a_number_that_may_be_no_sample_rate_is_not_taken_for_it(note, table):
    with pytest.raises(MyographError, match="--rate"):
        table(f"{note}\na,b\n1,2\n3,4\n")
    assert table(f"{note}\nScan rate: 10 kS/s\na,b\n1,2\n3,4\n").layout.rate_hz == 10_000


def test_times_that_run_out_of_digits_are_counted_on(table):
    time_s = 95 + np.arange(12_000) / 1000
    recording = table("time,emg\n" + "".join(f"{t:.5g},1\n" for t in time_s))
    with pytest.warns(MyographWarning, match="too few digits"):
        blocks = list(recording)
    assert column(blocks, "time_s") == pytest.approx(time_s, abs=1e-9)


def test_an_envelope_that_starts_by_rising_is_no_clock(table):
    content = "".join(f"{np.sin(n / 100):.4f},{n % 3}\n" for n in range(400))
    assert table(content, rate_hz=1000).layout.names == ("emg1", "emg2")


def test_options_supply_what_the_file_does_not_say(table):
    recording = table("label,emg\nöffnen,1\nöffnen,2\n".encode("cp1252"), rate_hz=200, encoding="cp1252")
    assert column(recording, "time_s").tolist() == [0, 0.005]
    assert column(recording, "labels")[0] == "öffnen"
    with pytest.warns(MyographWarning, match="shows 1000 Hz"):
        assert table(CLEAN, rate_hz=500).layout.rate_hz == 500


def test_a_last_row_that_is_cut_off_is_left_out(table):
    with pytest.warns(MyographWarning, match="line 6 is cut off"):
        assert len(column(table(CLEAN[:-9]), "samples")) == 4


@pytest.mark.parametrize("ending", ["0.100", "0.100,", "0.100,-", "0.100,-1.2", '0.100,"1'])
def test_a_cut_shows_even_within_the_last_cell(ending, table):
    with pytest.warns(MyographWarning, match="line 102 is cut off"):
        assert len(column(table("time,emg\n" + rows(100, "{t:.3f},-1.250") + ending), "samples")) == 100


def test_what_is_left_out_or_assumed_is_said(table):
    for content, message in (
        (CLEAN + "\nEnd of export\n", "from line 8 on holds no samples"),
        (CLEAN.replace("\n", ",Anna\n").replace("Anna", "who", 1), "the text in who was left out"),
        (CLEAN.replace("NA", "Größe").encode("cp1252"), "read as cp1252; if 'Größe' is wrong"),
        ("Sample rate: 2000 Hz\n" + CLEAN, "states 2000 Hz, but is read at the 1000 Hz of its time column"),
    ):
        with pytest.warns(MyographWarning, match=message):
            assert column(table(content), "samples")[:, 0].tolist() == [1.5, 2.5, 3.5, 4.5, 5.5]


def test_channels_are_picked_and_renamed_and_the_label_column_is_named(table):
    content = "Uhr,Griff,a1,a2,b,c\n0,fist,1,2,3,4\n0.001,open,5,6,7,broken\n"
    recording = table(content, rename={"uhr": "time", "b": "acc_x"}, pick=["a*", "ACC_X"], label_column="griff")
    assert recording.layout == Layout((Channel("a1"), Channel("a2"), Channel("acc_x", "acc")), 1000)
    assert column(recording, "samples").tolist() == [[1, 2, 3], [5, 6, 7]]
    assert column(recording, "labels").tolist() == ["fist", "open"]
    for options, message in (
        ({"pick": "bicep"}, "did you mean 'biceps'"),
        ({"rename": "bicep=b"}, "did you mean 'biceps'"),
        ({"rename": "biceps"}, "write OLD=NEW"),
        ({"rename": "acc_x=biceps"}, "more than one"),
        ({"label_column": "lable"}, "did you mean 'label'"),
        ({"rate": 5}, "did you mean 'rate_hz'"),
        ({"position_topic": "/hand"}, "does not apply"),
    ):
        with pytest.raises(MyographError, match=message):
            table(CLEAN, **options)


def test_an_ambiguous_decimal_mark_or_time_unit_can_be_given(table):
    assert column(table("emg\tb\n1,234\t5\n", rate_hz=100, decimal="comma"), "samples").tolist() == [[1.234, 5]]
    content = "time,emg\n" + "".join(f"{ms},1\n" for ms in (*range(30), *range(33, 60)))
    with pytest.raises(MyographError, match="--time-unit ms"):
        table(content)
    for recording in (table(content, time_unit="ms"), table(content, rate_hz=1000)):
        assert (recording.layout.rate_hz, sample_counts(recording)) == (1000, [*range(30), *range(33, 60)])


def test_times_with_too_few_digits_still_give_the_rate(table):
    for rate_hz in (800, 2000, 2048):
        recording = table("time,emg\n" + rows(3000, "{t:.3f},1", rate_hz))
        assert recording.layout.rate_hz == pytest.approx(rate_hz, rel=2e-4)
        assert sample_counts(recording) == list(range(3000))


@pytest.mark.parametrize(("row", "message"), [("9.000,1", "2 cells"), ("9.000,1,2,3", "4 cells"), ("9,1_0,2", "'1_0'")])
def test_a_fault_deep_in_a_table_is_found(row, message, table):
    with pytest.raises(MyographError, match=f"line 9002 has {message}"):
        list(table("time,a,b\n" + rows(9000, "{t},1,2") + row + "\n9.001,1,2\n"))


def test_first_rows_that_look_unlike_samples_are_kept(table):
    assert set(column(table("time,label,emg\n" + rows(9, "{t},index,1")), "labels")) == {"index"}
    recording = table("a,b\n" + "nan,nan\n" * 9 + "1,2\n" * 9, rate_hz=100)
    assert (recording.layout.names, np.isnan(column(recording, "samples")).sum()) == (("a", "b"), 18)


def test_an_empty_cell_is_not_a_zero(table):
    late = column(table("time,emg_a,emg_b\n" + rows(3000, "{t},1,2") + "3.0,,nan\n3.001,3,4\n"), "samples")
    assert np.array_equal(late[-3:], [[1, 2], [np.nan, np.nan], [3, 4]], equal_nan=True)
    assert np.isnan(column(table(CLEAN.replace("3.5", "")), "samples")[2, 0])


@pytest.mark.parametrize("rate_hz", [58.8, 200, 1111.111, 2048])
def test_the_rate_is_found_from_rounded_times(rate_hz, table):
    recording = table("time,emg\n" + "".join(f"{n / rate_hz:.6f},1\n" for n in range(3000)))
    assert recording.layout.rate_hz == pytest.approx(rate_hz, rel=1e-6)
    assert sample_counts(recording) == list(range(3000))


@given(st.integers(30, 900))
def test_gaps_and_restarts_show_wherever_a_chunk_ends(table, monkeypatch, chars):
    monkeypatch.setattr(parsing, "_PIECE_CHARS", chars)
    monkeypatch.setattr(parsing, "_PANDAS_PIECE_CHARS", chars)
    counts = [*range(40), *range(45, 70), *range(20)]
    recording = table("time,emg\n" + "".join(f"{n / 1000},{n}\n" for n in counts))
    assert sample_counts(recording) == [*range(40), *range(45, 90)]
    assert per_sample(recording, "trial") == ["1"] * 65 + ["2"] * 20


@given(
    arrays(float, (4, 2), elements=st.floats()),
    st.lists(
        st.text(st.sampled_from("a =+-@'\",;\n1é"), max_size=5).filter(lambda t: not t.isspace()),
        min_size=4,
        max_size=4,
    ),
)
def test_samples_and_labels_survive_writing(tmp_path, samples, labels):
    block = block_of(samples, names=["=SUM(A1)", "biceps (left)"], labels=np.array(labels, object))
    write_recording(recording_of(block), tmp_path / "out.csv.gz")
    recording = open_recording(tmp_path / "out.csv.gz")
    assert recording.layout == block.layout
    assert np.array_equal(column(recording, "samples"), samples, equal_nan=True)
    assert column(recording, "labels").tolist() == labels


@given(
    st.lists(
        st.builds(
            Channel,
            st.sampled_from(["time", "Sample", "label", "1", "mV", "Marker", "ACC.X", "a (b)", "a, b", "#7", "EMG_mV"]),
            st.sampled_from(KINDS),
            st.sampled_from(["", "mV", "g", "s", "left", "Volts"]),
        ),
        min_size=1,
        max_size=4,
        unique_by=lambda channel: channel.name,
    )
)
@pytest.mark.filterwarnings("ignore:.*count as EMG")
def test_any_channel_survives_writing(tmp_path, channels):
    block = replace(block_of(np.ones((3, len(channels)))), layout=Layout(tuple(channels), 1000.0))
    write_recording(recording_of(block), tmp_path / "out.csv")
    assert open_recording(tmp_path / "out.csv").layout == block.layout


def test_a_muscle_named_like_a_unit_is_written_plainly(tmp_path):
    write_recording(recording_of(block_of(np.ones((3, 2)), names=["mg", "MG"], unit="mV")), tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text().startswith("trial,time,mg (mV),MG (mV)\n")


def test_a_formula_is_written_as_text_and_segments_stay_apart(tmp_path):
    block = block_of([[1], [2]], labels=np.array(["=1+1", "-1"], object))
    write_recording(recording_of(block, replace(block, segment=1, first_sample=2)), tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text().splitlines()[1:4] == [
        "1,0.0,'=1+1,1.0",
        "1,0.001,-1,2.0",
        "1_2,0.0,'=1+1,1.0",
    ]


@given(
    st.lists(st.tuples(st.integers(0, len(CLEAN)), st.sampled_from([*',;"\n\0 e9.-', "inf", "1e999", ""])), max_size=4)
)
@pytest.mark.filterwarnings("ignore::emg_core.errors.MyographWarning")
def test_a_mangled_table_gives_blocks_or_our_error(table, edits):
    text = CLEAN
    for place, piece in edits:
        text = text[:place] + piece + text[place + 1 :]
    try:
        blocks = list(table(text))
    except MyographError:
        return
    assert all(block.samples.shape == (len(block.time_s), len(block.layout.channels)) for block in blocks)
