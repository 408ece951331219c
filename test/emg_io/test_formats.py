"""Binary formats. Each file is written here, by the format's own library where that can write."""

import struct
import sys
from dataclasses import replace

import edfio
import ezc3d
import nptdms
import numpy as np
import pytest
import scipy.io

from emg_core.layout import Channel
from myograph.api import MyographError, MyographWarning, open_recording, write_recording
from myograph.cli.info import summarise
from support.paths import ROOT
from support.recordings import block_of, column, per_sample, recording_of, sample_counts

EMG = np.random.default_rng(0).integers(-900, 900, (2000, 2)).astype(float)
SLOW = np.arange(200.0)


def channels_of(recording):
    return [
        tuple(c[key] for key in ("name", "kind", "unit", "rate", "samples")) for c in summarise(recording)["channels"]
    ]


def write_edf(path, kind="Edf"):
    signal = getattr(edfio, f"{kind}Signal")
    ranges = {"physical_range": (-1000, 1000), "digital_range": (-1000, 1000)}
    getattr(edfio, kind)(
        [
            signal(SLOW, 100, label="Wrist X", physical_dimension="g", **ranges),
            signal(EMG[:, 0], 1000, label="Biceps", physical_dimension="uV", **ranges),
        ],
        annotations=[edfio.EdfAnnotation(0.5, 1.0, "grip"), edfio.EdfAnnotation(0.1, None, "a remark")],
    ).write(path)


def write_c3d(path):
    c3d = ezc3d.c3d()
    for group, values in {
        "POINT": {"RATE": [100], "LABELS": ["Anna:WRIST"], "UNITS": ["mm"]},
        "ANALOG": {"RATE": [1000], "LABELS": ["Biceps", "Fz1"], "UNITS": ["mV", "N"]},
    }.items():
        for key, value in values.items():
            c3d["parameters"][group][key]["value"] = value
    points = np.ones((4, 1, 200))
    points[0, 0], points[:3, 0, 50:100] = SLOW, np.nan
    c3d["data"]["points"], c3d["data"]["analogs"] = points, EMG.T[None]
    c3d.write(f"{path}.c3d")
    path.with_suffix(".c3d").rename(path)


def write_tdms(path):
    with nptdms.TdmsWriter(path) as writer:
        for half in (slice(1000), slice(1000, None)):
            properties = {"wf_increment": 0.001, "unit_string": "Volts"}
            writer.write_segment(
                [nptdms.ChannelObject("Task", f"Dev1/ai{i}", EMG[half, i], properties) for i in (0, 1)]
            )
        writer.write_segment([nptdms.ChannelObject("Slow", "Load", SLOW, {"wf_increment": 0.01, "unit_string": "N"})])


def write_xdf(path):
    def chunk(tag, stream, body):
        content = struct.pack("<HI", tag, stream) + body
        return struct.pack("<BI", 4, len(content)) + content

    def stream(number, name, form, rate_hz, channels, stamps, rows):
        listed = "".join(f"<channel><label>{label}</label><unit>{unit}</unit></channel>" for label, unit in channels)
        header = (
            f"<info><name>{name}</name><type>{name}</type><channel_count>{len(channels)}</channel_count>"
            f"<nominal_srate>{rate_hz}</nominal_srate><channel_format>{form}</channel_format>"
            f"<desc><channels>{listed}</channels></desc></info>"
        )
        samples = b"".join(struct.pack("<Bd", 8, stamp) + row for stamp, row in zip(stamps, rows, strict=True))
        offset = chunk(4, number, struct.pack("<dd", 50, 0))
        return chunk(2, number, header.encode()) + offset + chunk(3, number, struct.pack("<BI", 4, len(rows)) + samples)

    stamps = 50 + np.arange(2000) / 1000 + 5 * (np.arange(2000) >= 1500)
    emg = [("Biceps", "microvolts"), ("Triceps", "microvolts")]
    path.write_bytes(
        b"XDF:"
        + stream(1, "EMG", "double64", 1000, emg, stamps, [row.tobytes() for row in EMG])
        + stream(2, "Hand", "double64", 100, [("x", "mm")], 50.5 + SLOW / 100, [value.tobytes() for value in SLOW])
        + stream(3, "Cues", "string", 0, [("cue", "")], [50.4995, 50.9995], [b"\x01\x04grip", b"\x01\x04rest"])
    )


def write_mat(path):
    scipy.io.savemat(path, {"emg": EMG, "fs": 1000}, appendmat=False, do_compression=True)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "recording"


@pytest.mark.parametrize("kind", ["Edf", "Bdf"])
def test_edf_with_two_rates_and_annotations(kind, path):
    write_edf(path, kind)
    recording = open_recording(path)
    assert channels_of(recording) == [("Biceps", "emg", "uV", 1000, 2000), ("Wrist X", "acc", "g", 100, 200)]
    assert column(recording, "samples").T.tolist() == [EMG[:, 0].tolist(), np.repeat(SLOW, 10).tolist()]
    assert column(recording, "labels").tolist() == [""] * 500 + ["grip"] * 1000 + [""] * 500


def test_classes_in_an_edf_signal_are_whole_numbers_again(path):
    signals = {"X": (EMG[:, 0], "uV"), "label": (np.repeat([1.0, 2, 3, 8], 500), "")}
    edfio.Edf([edfio.EdfSignal(v, 1000, label=k, physical_dimension=u) for k, (v, u) in signals.items()]).write(path)
    recording = open_recording(path)
    assert (recording.axes, column(recording, "labels")[::500].tolist()) == ((), ["1", "2", "3", "8"])


def test_muscles_named_like_clocks_are_kept(path):
    muscles = {"T": EMG[:, 0], "MS": EMG[:, 1]}
    scipy.io.savemat(path, muscles | {"fs": 1000}, appendmat=False)
    assert channels_of(open_recording(path)) == [(name, "emg", "", 1000, 2000) for name in muscles]
    with nptdms.TdmsWriter(path) as writer:
        writer.write_segment([nptdms.ChannelObject("Log", k, v, {"wf_increment": 0.001}) for k, v in muscles.items()])
    assert channels_of(open_recording(path)) == [(name, "emg", "", 1000, 2000) for name in muscles]


def test_a_mat_files_surest_rate_counts(path):
    variables = {"frequency": 50, "X": EMG, "acc": SLOW, "fs": 1000, "fs_acc": 100}
    scipy.io.savemat(path, variables, appendmat=False)
    assert channels_of(open_recording(path))[1:] == [("X2", "emg", "", 1000, 2000), ("acc", "acc", "", 100, 200)]
    scipy.io.savemat(path, {"emg": EMG, "dt": 0.5}, appendmat=False)
    with pytest.raises(MyographError, match="--rate"):
        open_recording(path)


def test_edf_with_pauses_is_refused(path):
    write_edf(path)
    path.write_bytes(path.read_bytes().replace(b"EDF+C", b"EDF+D").replace(b"+1\x14\x14", b"+7\x14\x14"))
    with pytest.raises(MyographError, match="pauses"):
        open_recording(path)


def test_c3d_with_a_marker_that_is_hidden_for_a_while(path):
    write_c3d(path)
    recording = open_recording(path, marker="WRIST")
    assert channels_of(recording) == [("Biceps", "emg", "mV", 1000, 2000), ("Fz1", "force", "N", 1000, 2000)]
    assert column(recording, "samples").tolist() == EMG.tolist()
    x = column(recording, "positions")[:, 0]
    assert x[[5, 490, 1000]] == pytest.approx([0.0005, 0.049, 0.1])
    assert np.isnan(x[491:1000]).all()


def test_tdms_with_waveforms_or_a_time_channel(path):
    write_tdms(path)
    recording = open_recording(path)
    assert channels_of(recording)[1:] == [("Dev1/ai1", "emg", "V", 1000, 2000), ("Load", "force", "N", 100, 200)]
    assert column(recording, "samples")[:, :2].tolist() == EMG.tolist()
    times = np.datetime64("2025-01-02") + np.arange(2000) * np.timedelta64(500, "us")
    with nptdms.TdmsWriter(path) as writer:
        columns = {"Time": times, "Biceps (mV)": EMG[:, 0], "Label": ["grip"] * 2000}
        writer.write_segment([nptdms.ChannelObject("Log", name, values) for name, values in columns.items()])
    assert channels_of(open_recording(path)) == [("Biceps", "emg", "mV", 2000, 2000)]
    assert set(column(open_recording(path), "labels")) == {"grip"}


def test_xdf_with_a_gap_markers_and_positions(path):
    write_xdf(path)
    recording = open_recording(path, label_column="Cues")
    assert channels_of(recording) == [(name, "emg", "uV", 1000, 2000) for name in ("Biceps", "Triceps")]
    assert column(recording, "samples").tolist() == EMG.tolist()
    assert sample_counts(recording) == [*range(1500), *range(6500, 7000)]
    assert column(recording, "labels").tolist() == [""] * 500 + ["grip"] * 500 + ["rest"] * 1000
    assert column(recording, "positions")[[400, 1000], 0] == pytest.approx([np.nan, 0.05], nan_ok=True)


NAMES = np.array(["biceps", "triceps"], object)
TIME = np.arange(2000) / 1000


@pytest.mark.parametrize(
    ("variables", "names"),
    [
        ({"emg": EMG, "fs": 1000, "subject": 3, "history": np.arange(12)}, ["emg1", "emg2"]),
        ({"data": EMG.T.astype(np.int16), "t": TIME, "channel_names": NAMES}, NAMES),
        ({"data": np.c_[TIME, EMG], "SamplingRate": 1000}, ["data2", "data3"]),
        ({"trial7": {"EMG": {"Data": EMG, "Labels": NAMES, "Frequency": 1000}, "Frequency": 100}}, NAMES),
        ({"biceps": EMG[:, 0], "triceps": EMG[:, 1], "time_ms": 1000 * TIME}, NAMES),
        ({"data": EMG, "labels": ["biceps ", "triceps"], "isi": 1, "isi_units": "ms"}, NAMES),
        ({"Data": EMG.T, "Channels": NAMES, "Fs": [1000, 1000], "Time": [TIME, TIME]}, NAMES),
        ({f"Ch{i}": {"title": NAMES[i], "interval": 0.001, "values": EMG[:, i]} for i in (0, 1)}, NAMES),
        (
            {"data": EMG.T.ravel(), "datastart": [1, 2001], "dataend": [2000, 4000], "titles": NAMES}
            | {"samplerate": [1000, 1000], "unittext": "V", "unittextmap": [1, 1]},
            NAMES,
        ),
        ({"data": EMG.T, "srate": 1000, "times": 1000 * TIME, "chanlocs": [{"labels": name} for name in NAMES]}, NAMES),
    ],
    ids=range(10),
)
def test_a_plain_mat_file(variables, names, path):
    scipy.io.savemat(path, variables, appendmat=False)
    recording = open_recording(path)
    assert [(c.name, c.kind) for c in recording.layout.channels] == [(name, "emg") for name in names]
    assert (recording.layout.rate_hz, column(recording, "samples").tolist()) == (1000, EMG.tolist())


def test_ninapro_has_labels_and_needs_its_rate(path):
    moves = np.repeat([0, 3], 1000)
    variables = {
        "emg": EMG,
        "acc": EMG,
        "inclin": EMG,
        "stimulus": moves + 1,
        "restimulus": moves[:-1],
        "repetition": moves,
    }
    scipy.io.savemat(path, variables, appendmat=False)
    with pytest.raises(MyographError, match="--rate"):
        open_recording(path)
    recording = open_recording(path, rate_hz=100)
    assert [channel.kind for channel in recording.layout.channels] == ["emg"] * 2 + ["acc"] * 2 + ["aux"] * 4
    assert column(recording, "labels").tolist() == ["rest"] * 1000 + ["3"] * 999 + [""]


@pytest.mark.parametrize("rows", [1, 300])
def test_a_recording_survives_a_mat_file(rows, path):
    labels = np.array(["=1+1", "", "größer "] * 100, object)
    block = block_of(
        EMG[:300, :1] / 7, 1111.1, ["acc_x"], labels=labels, positions=np.c_[EMG[:300], TIME[:300]], simulated=True
    )
    blocks = [block.cut(0, 110), block.cut(133, 300), replace(block, segment=1, trial="b", first_sample=300)]
    original = recording_of(*blocks) if rows > 1 else recording_of(block.cut(0, 1))
    write_recording(original, path.with_suffix(".mat"))
    recording = open_recording(path.with_suffix(".mat"))
    assert (recording.layout, recording.axes) == (original.layout, original.axes)
    for field in ("samples", "time_s", "labels", "positions"):
        assert column(recording, field).tolist() == column(original, field).tolist()
    for field in ("trial", "segment", "simulated"):
        assert per_sample(recording, field) == per_sample(original, field)
    assert sample_counts(recording) == sample_counts(original)
    assert open_recording(path.with_suffix(".mat"), rename="acc_x=emg_1").layout.channels == (Channel("emg_1"),)


def test_the_stored_mat_file_holds_the_start_of_the_stored_table():
    stored, table = (open_recording(ROOT / "test/stored/v1" / name) for name in ("recording.mat", "recording.csv.gz"))
    assert (stored.layout, stored.axes) == (table.layout, table.axes)
    for field in ("samples", "time_s", "labels", "positions"):
        assert column(stored, field).tolist() == column(table, field)[:40].tolist()


def test_unusable_mat_files_are_refused(path):
    for variables, message in (
        ({"note": "hello"}, r"none of its variables \(note\)"),
        ({"myograph_format_version": 2}, "upgrade"),
        ({"emg": np.zeros((9_000_000, 1))}, "unpacks to over"),
    ):
        scipy.io.savemat(path, variables, appendmat=False, do_compression=True)
        with pytest.raises(MyographError, match=message):
            open_recording(path)
    path.write_bytes(b"MATLAB 7.3 MAT-file".ljust(512))
    with pytest.raises(MyographError, match="damaged"):
        open_recording(path)


@pytest.mark.parametrize("write", [write_edf, write_c3d, write_tdms, write_xdf])
def test_a_file_that_is_cut_off_opens_with_a_warning(write, path):
    write(path)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 19 // 20])
    with pytest.warns(MyographWarning):
        samples = column(open_recording(path), "samples")[:, 0]
    assert len(samples) >= 1000
    assert samples.tolist() == EMG[: len(samples), 0].tolist()


@pytest.mark.parametrize(
    ("write", "tries"), [(write_edf, 40), (write_tdms, 40), (write_xdf, 20), (write_c3d, 4), (write_mat, 3)]
)
@pytest.mark.filterwarnings("ignore::emg_core.errors.MyographWarning")
def test_a_damaged_file_gives_blocks_or_our_error(write, tries, path):
    write(path)
    whole, random, refused = np.frombuffer(path.read_bytes(), np.uint8), np.random.default_rng(0), 0
    for _ in range(tries):
        damaged = whole.copy()
        damaged[random.integers(8, 800, 6)] = random.integers(0, 256, 6)
        path.write_bytes(damaged.tobytes())
        try:
            assert all(len(block) == len(block.time_s) for block in open_recording(path))
        except MyographError:
            refused += 1
    assert refused


def test_a_missing_library_gets_its_install_hint(path, monkeypatch):
    write_tdms(path)
    monkeypatch.setitem(sys.modules, "nptdms", None)
    with pytest.raises(MyographError, match="pip install nptdms"):
        open_recording(path)
