"""Workbooks, HDF5, NumPy, WFDB, Biopac and BioPatRec files, and XDF's marker streams."""

import json
import pickle
import struct
import sys
import zipfile
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io

from emg_io.formats.hdf5_variables import load_variables
from emg_io.formats.library import library
from myograph.api import MyographError, MyographWarning, open_recording
from support.paths import ROOT
from support.recordings import column, per_sample, sample_counts

EMG = np.random.default_rng(0).normal(size=(400, 2)).round(3)
TIME = np.arange(400) / 500
LABELS = ["rest"] * 150 + ["grip"] * 250


@pytest.fixture
def path(tmp_path):
    return tmp_path / "recording"


def assert_reads(recording, names, labels=None):
    assert (list(recording.layout.names), recording.layout.rate_hz) == (names, pytest.approx(500))
    assert column(recording, "samples") == pytest.approx(EMG[:, : len(names)], abs=1e-3)
    assert (column(recording, "labels").tolist() if recording.has_labels else None) == labels


def write_xlsx(path, **sheets):
    """Each sheet is a dict of rows by their number. A row is a dict of cells by their column."""
    spaces = 'xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships"'

    def cell(place, value):
        content = f' t="inlineStr"><is><t>{value}</t></is>' if isinstance(value, str) else f"><v>{value}</v>"
        return f'<c r="{place}"{content}</c>'

    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as book:
        listed = "".join(f'<sheet name="{name}" sheetId="{n}" r:id="{name}"/>' for n, name in enumerate(sheets, 1))
        book.writestr("xl/workbook.xml", f"<workbook {spaces}><sheets>{listed}</sheets></workbook>")
        kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/"
        links = "".join(f'<Relationship Id="{n}" Type="{kind}worksheet" Target="worksheets/{n}.xml"/>' for n in sheets)
        book.writestr("xl/_rels/workbook.xml.rels", f"<Relationships>{links}</Relationships>")
        root = f'<Relationship Id="1" Type="{kind}officeDocument" Target="xl/workbook.xml"/>'
        book.writestr("_rels/.rels", f"<Relationships>{root}</Relationships>")
        for name, rows in sheets.items():
            body = "".join(
                f"<row>{''.join(cell(f'{c}{n}', v) for c, v in row.items())}</row>" for n, row in rows.items()
            )
            book.writestr(f"xl/worksheets/{name}.xml", f"<worksheet><sheetData>{body}</sheetData></worksheet>")


def test_a_workbook_reads_as_its_table(path):
    rows = [("time", "biceps", "triceps", "label"), *zip(TIME, *EMG.T, LABELS, strict=True)]
    samples = {n: dict(zip("BCDE", row, strict=True)) for n, row in enumerate(rows, 3)}
    write_xlsx(path, About={1: {"A": "a note"}}, Samples=samples, Empty={})
    with pytest.warns(MyographWarning, match="sheet Samples is read, and About left out; --sheet"):
        assert_reads(open_recording(path), ["biceps", "triceps"], LABELS)
    samples[200]["C"] = "oops"
    write_xlsx(path, Samples=samples)
    with pytest.raises(MyographError, match="line 200 has 'oops'"):
        list(open_recording(path, sheet="samples"))
    with pytest.raises(MyographError, match="did you mean 'Samples'"):
        open_recording(path, sheet="Sample")


@pytest.mark.parametrize("corner", [("XFD", 1_048_576), ("J", 1_000_000)])
def test_a_small_workbook_cannot_take_much_memory(corner, path):
    write_xlsx(path, Sparse={1: {"A": 1}, corner[1]: {corner[0]: 1}})
    with pytest.raises(MyographError, match=r"damaged|unpacks to over"):
        open_recording(path)


def test_hdf5_with_attributes_groups_and_fields(path):
    with h5py.File(path, "w", userblock_size=512) as file:
        file["session/emg"], file["session/label"] = EMG.T, LABELS
        file["session/emg"].attrs.update(fs=500, channel_names=["biceps", "triceps"], unit="mV")
        file["session/label"].attrs["note"] = "by the prompt"
        file["session/again"], file["other"] = file["session"], h5py.ExternalLink("other.h5", "/")
    assert_reads(recording := open_recording(path), ["biceps", "triceps"], LABELS)
    assert {channel.unit for channel in recording.layout.channels} == {"mV"}
    with h5py.File(path, "w") as file:
        file["table"] = np.rec.fromarrays([TIME, *EMG.T], names="time,biceps,triceps")
    assert_reads(open_recording(path), ["biceps", "triceps"])


def test_hdf5_as_pandas_saves_a_frame(path):
    with h5py.File(path, "w") as file:
        (frame := file.create_group("data")).attrs["pandas_type"] = np.bytes_("frame")
        frame.update(axis1=TIME, block0_items=np.array([b"EMG_1", b"EMG_2"]), block0_values=EMG)
        frame.update(block1_items=np.array([b"gesture"]), block1_values=np.ones((400, 1), int))
    assert_reads(open_recording(path), ["EMG_1", "EMG_2"], ["1"] * 400)
    with h5py.File(path, "w") as file:
        (frame := file.create_group("data")).attrs["pandas_type"] = np.bytes_("frame_table")
        frame["table"] = np.array(list(zip(TIME, EMG, strict=True)), [("index", "f8"), ("values_block_0", "f8", 2)])
        frame["table"].attrs["values_block_0_kind"] = np.bytes_(pickle.dumps(["biceps (mV)", "triceps"], 0))
    assert_reads(open_recording(path), ["biceps", "triceps"])


def test_opensignals_hdf5_gives_kinds_and_gaps(path):
    counts = np.r_[0:100, 105:405]
    with h5py.File(path, "w") as file:
        (device := file.create_group("00:07:80:00:00:01")).attrs["sampling rate"] = 500
        device["raw/nSeq"], device["support/level_10/channel_2/mean"] = counts[:, None] % 16, np.ones((40, 1))
        for name, sensor, values in (("channel_2", "EMG", EMG[:, :1]), ("channel_10", "XYZ", EMG[:, 1:])):
            device["raw"].create_dataset(name, data=values).attrs["sensor"] = sensor
    assert_reads(recording := open_recording(path), ["channel_2", "channel_10"])
    assert ([channel.kind for channel in recording.layout.channels], sample_counts(recording)) == (
        ["emg", "acc"],
        list(counts),
    )


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"shape": (10**9, 8)}, "GiB in memory"),
        ({"shape": (10**7, 8), "compression": "gzip"}, "unpacks to over"),
        ({"shape": (400,), "external": [("other.bin", 0, 3200)]}, "lie in other files"),
    ],
)
def test_hdf5_limits(fields, message, path):
    with h5py.File(path, "w") as file:
        file.create_dataset("emg", dtype="f8", **fields)
    with pytest.raises(MyographError, match=message):
        open_recording(path)


def test_mat_7_3(path):
    with h5py.File(path, "w", userblock_size=512) as file:

        def put(name, values, matlab_class):
            file.create_dataset(name, data=np.atleast_2d(values).T).attrs["MATLAB_class"] = np.bytes_(matlab_class)
            return file[name].ref

        names = [put(f"#refs#/{name}", np.array([*map(ord, name)], "u2"), "char") for name in ("bíceps", "triceps")]
        file.create_group("trial").attrs["MATLAB_class"] = np.bytes_("struct")
        put("trial/data", EMG, "double")
        put("trial/fs", 500.0, "double")
        put("trial/labels", np.array(names, h5py.ref_dtype), "cell")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    assert_reads(open_recording(path), ["bíceps", "triceps"])
    with h5py.File(path, "r+") as file:  # an array of structures has a list of references for each field
        file["trial"].clear()
        for field, kind, values in (
            ("title", "char", [np.array([ord(letter)], "u2") for letter in "pq"]),
            ("interval", "double", [0.002] * 2),
            ("values", "double", EMG.T),
        ):
            references = [put(f"#refs#/{field}{i}", value, kind) for i, value in enumerate(values)]
            file["trial"].create_dataset(field, data=references, dtype=h5py.ref_dtype).attrs["H5PATH"] = "/trial"
    assert_reads(open_recording(path), ["p", "q"])


def test_a_file_of_version_7_3_that_matlab_wrote():
    saved = Path(scipy.io.matlab.__file__).with_name("tests") / "data/testhdf5_7.4_GLNX86.mat"
    if not saved.exists():
        pytest.skip("this scipy comes without its test files")
    assert load_variables(saved)["testdouble"] == pytest.approx(np.arange(9) * np.pi / 4)


def test_numpy_files(tmp_path):
    np.savez_compressed(tmp_path / "a.npz", signals=EMG.T, t=TIME, names=["biceps", "triceps"], y=LABELS)
    assert_reads(open_recording(tmp_path / "a.npz", label_column="y"), ["biceps", "triceps"], LABELS)
    for values, names in (
        (EMG, ["emg1", "emg2"]),
        (EMG[:, 0], ["emg"]),
        (np.rec.fromarrays(EMG.T, names="a,b"), ["a", "b"]),
    ):
        np.save(tmp_path / "a.npy", values)
        assert_reads(open_recording(tmp_path / "a.npy", rate_hz=500), names)


def test_an_array_of_three_dimensions_is_not_dropped_in_silence(tmp_path):
    np.savez(tmp_path / "a.npz", windows=np.ones((50, 8, 20)), score=EMG[:50, 0])
    with pytest.warns(MyographWarning, match="windows has 3 dimensions"):
        open_recording(tmp_path / "a.npz", rate_hz=200)


def test_pickles_are_never_loaded(tmp_path, monkeypatch):
    np.save(tmp_path / "a.npy", np.array({"emg": EMG}))
    np.savez(tmp_path / "a.npz", emg=EMG, fs=500, notes=np.array({"who": 1}))
    monkeypatch.setattr(pickle, "load", pytest.fail)
    with pytest.raises(MyographError, match="pickled objects, which are never loaded"):
        open_recording(tmp_path / "a.npy")
    with pytest.warns(MyographWarning, match="notes hold pickled objects"):
        assert_reads(open_recording(tmp_path / "a.npz"), ["emg1", "emg2"])


def test_numpy_limits(tmp_path):
    np.savez_compressed(tmp_path / "a.npz", emg=np.zeros(9_000_000))
    with (tmp_path / "a.npy").open("wb") as file:
        np.lib.format.write_array_header_1_0(file, {"descr": "<f8", "fortran_order": False, "shape": (10**11, 8)})
    for name, message in (("a.npz", "unpacks to over"), ("a.npy", "cut off")):
        with pytest.raises(MyographError, match=message):
            open_recording(tmp_path / name)


def test_wfdb_by_either_of_its_files(tmp_path):
    (tmp_path / "arm.dat").write_bytes((1000 * EMG + 7).round().astype("<i2").tobytes())
    signals = "".join(f"arm.dat 16 1000(7)/uV 16 0 0 0 0 {name}\n" for name in ("biceps", "triceps"))
    (tmp_path / "arm.hea").write_text(f"# a note\narm 2 500 400\n{signals}")
    for name in ("arm.hea", "arm.dat"):
        assert_reads(recording := open_recording(tmp_path / name), ["biceps", "triceps"])
        assert recording.layout.channels[0].unit == "uV"
    for header, message in (
        (f"arm 2 500 40000000000\n{signals}", "GiB in memory"),
        (f"arm 2 500 401\n{signals}", "damaged"),
        (f"arm 2 500 400\n{signals.replace('arm.', 'leg.')}", r"leg\.dat is missing"),
    ):
        (tmp_path / "arm.hea").write_text(header)
        with pytest.raises(MyographError, match=message):
            open_recording(tmp_path / "arm.hea")


def test_biopac(path):
    made_up = (ROOT / "test/emg_io/made_up.acq").read_bytes()
    path.write_bytes(made_up)
    recording = open_recording(path)
    assert (recording.layout.channels[0].unit, recording.layout.rate_hz) == ("mV", 1000)
    assert column(recording, "samples")[[0, 1], 0] == pytest.approx([-0.763, 1.941])
    for size, message in ((4500, "cut off"), (100, "damaged")):
        path.write_bytes(made_up[:size])
        with pytest.raises(MyographError, match=message):
            open_recording(path)


@pytest.mark.parametrize(("channels", "movements"), [(2, ["Open", "Close"]), (1, ["Open", "Close"]), (2, ["Open"])])
def test_biopatrec_gives_its_movements_and_rests(channels, movements, path):
    blocks = np.stack(np.split(EMG[:, :channels], len(movements)), axis=2)
    quarter = len(blocks) // 4
    session = {"sF": 500, "cT": (quarter + 10) / 500, "rT": (quarter - 10) / 500, "nR": 2, "tdata": blocks}
    scipy.io.savemat(path, {"recSession": session | {"mov": np.array(movements, object)}}, appendmat=False)
    labels = [label for name in movements for label in 2 * ([name] * (quarter + 10) + ["rest"] * (quarter - 10))]
    assert_reads(recording := open_recording(path), ["emg1", "emg2"][:channels], labels)
    assert len(set(per_sample(recording, "trial"))) == 2 * len(movements)


def test_a_missing_library_is_named_with_its_cure(monkeypatch):
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(MyographError, match="run 'pip install h5py'"):
        library("h5py", "HDF5 files")


def write_xdf(path, **markers):
    """The EMG, and streams of numbered markers, each given as its stated rate and its stamps."""

    def chunk(tag, number, body):
        return struct.pack("<BIHI", 4, len(body) + 6, tag, number) + body

    streams = [("Arm", "EMG", 500, 50 + TIME, EMG)]
    streams += [
        (name, "Markers", hz, stamps, np.arange(len(stamps))[:, None]) for name, (hz, stamps) in markers.items()
    ]
    content = b"XDF:"
    for number, (name, kind, rate_hz, stamps, rows) in enumerate(streams, 1):
        header = (
            f"<info><name>{name}</name><type>{kind}</type><channel_count>{rows.shape[1]}</channel_count>"
            f"<nominal_srate>{rate_hz}</nominal_srate><channel_format>double64</channel_format></info>"
        )
        samples = b"".join(
            b"\x08" + np.r_[float(stamp), row].tobytes() for stamp, row in zip(stamps, rows, strict=True)
        )
        content += chunk(2, number, header.encode()) + chunk(4, number, struct.pack("<dd", 50, 0))
        content += chunk(3, number, struct.pack("<BI", 4, len(rows)) + samples)
    path.write_bytes(content)


@pytest.mark.parametrize("stated_hz", [0, 1, 10_000])
def test_the_only_marker_stream_gives_the_labels_at_its_own_stamps(stated_hz, path):
    write_xdf(path, Cues=(stated_hz, [49, 50.099, 50.199]))
    assert_reads(open_recording(path), ["Arm 1", "Arm 2"], ["0"] * 50 + ["1"] * 50 + ["2"] * 300)


def test_several_marker_streams_are_listed_and_the_option_is_named(path, cli):
    write_xdf(path, Cues=(0, [50]), Keys=(0, [50.1]))
    with pytest.warns(MyographWarning, match="marker streams Cues, Keys; to use one as labels, give --label-column"):
        assert not open_recording(path).has_labels
    assert "marker streams, for --label-column: Cues, Keys" in cli("info", path)
    summary = json.loads(cli("info", path, "--label-column", "cues", "--json"))
    assert (summary["marker_streams"], summary["labels"]) == (["Cues", "Keys"], {"0": 400})


@pytest.mark.parametrize("stamps", [[1.7e9, 1.7e9 + 1], [3, 4]])
def test_markers_on_another_clock_give_a_warning_and_no_labels(stamps, path):
    write_xdf(path, Cues=(0, stamps))
    with pytest.warns(MyographWarning, match="no marker of Cues falls inside"):
        assert not open_recording(path, label_column="Cues").has_labels
