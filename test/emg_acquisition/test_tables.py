import gzip
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from emg_acquisition.files import table_reader
from emg_core.layout import Channel
from myograph.api import MyographError, MyographWarning, open_recording, write_recording
from support.recordings import block_of, column, per_sample, recording_of, sample_counts

CLEAN = """trial,time,label,x,biceps (mV),acc_x
a,0.0,001,0.25,1.5,-2
a,0.001,001,0.5,2.5,-3
a,0.002,,0.75,3.5,-4
b,0.0,NA,1.0,4.5,-5
b,0.001,NA,1.25,5.5,-6
"""


@pytest.fixture
def table(tmp_path):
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
    ],
    ids=range(13),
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
        ("1,2\n3,4\n", "no header"),
        ("emg1,emg2\n1,2\n", "--rate"),
        ("time,emg\n0,1\n1,1\n2,1\n", "milliseconds"),
        ("time,label\n0,a\n0.001,a\n", "no signal channel"),
        ("time,emg,emg\n0,1,2\n0.001,1,2\n", "more than one column is named 'emg'"),
        ("time (min),emg\n0,1\n", "time is in 'min'"),
        ("time\temg\n0\t1,234\n", "decimals or thousands"),
        (CLEAN.replace("3.5", "high"), "line 4 has 'high' in the column biceps"),
        (CLEAN.replace(",3.5", ""), "line 4 has 5 cells"),
        (CLEAN.replace("0.002", "0.0005"), "line 4 is not later"),
        (CLEAN.replace("0.002", ""), "line 4 has no time"),
        (CLEAN.replace("NA", "öffnen").encode("cp1252"), "--encoding"),
        (gzip.compress(CLEAN.encode())[:-20], "cut off"),
        (bytes(range(256)), "neither a CSV table nor a bag"),
    ],
    ids=range(16),
)
def test_a_wrong_table_is_refused_with_its_cause(content, message, table):
    with pytest.raises(MyographError, match=message):
        list(table(content))


def test_options_supply_what_the_file_does_not_say(table):
    recording = table("label,emg\nöffnen,1\nöffnen,2\n".encode("cp1252"), rate_hz=200, encoding="cp1252")
    assert column(recording, "time_s").tolist() == [0, 0.005]
    assert column(recording, "labels")[0] == "öffnen"
    with pytest.warns(MyographWarning, match="shows 1000 Hz"):
        assert table(CLEAN, rate_hz=500).layout.rate_hz == 500


def test_a_last_row_that_is_cut_off_is_left_out(table):
    with pytest.warns(MyographWarning, match="line 6 is cut off"):
        assert len(column(table(CLEAN[:-9]), "samples")) == 4


def test_an_empty_cell_is_not_a_zero(table):
    assert np.isnan(column(table(CLEAN.replace("3.5", "")), "samples")[2, 0])


@pytest.mark.parametrize("rate_hz", [58.8, 200, 1111.111, 2048])
def test_the_rate_is_found_from_rounded_times(rate_hz, table):
    recording = table("time,emg\n" + "".join(f"{n / rate_hz:.6f},1\n" for n in range(3000)))
    assert recording.layout.rate_hz == pytest.approx(rate_hz, rel=1e-6)
    assert sample_counts(recording) == list(range(3000))


@given(st.integers(30, 90))
def test_gaps_and_restarts_show_wherever_a_chunk_ends(table, monkeypatch, chunk_lines):
    monkeypatch.setattr(table_reader, "_CHUNK_LINES", chunk_lines)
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
