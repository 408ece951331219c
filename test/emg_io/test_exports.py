"""Tables as other programs save them."""

import gzip
import json
import shutil

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from myograph.api import MyographError, MyographWarning, open_recording, write_recording
from myograph.cli.info import summarise
from support.exports import COUNT, EXPORTS, LABCHART, VICON, A, B, opensignals, rows
from support.recordings import column, per_sample, sample_counts


@pytest.fixture
def export(tmp_path):
    def open_export(content, **options):
        (tmp_path / "export").write_bytes(content.encode() if isinstance(content, str) else content)
        return open_recording(tmp_path / "export", **options)

    return open_export


def described(channel):
    rate = "" if channel["rate"] == pytest.approx(1000) else f"|{channel['rate']:g}"
    return f"{channel['name']}|{channel['kind']}|{channel['unit']}{rate}"


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_gives_its_channels_as_recorded(name, export):
    text, expected = EXPORTS[name]
    windows = text.replace("\n", "\r\n")
    for content, options in (
        (text, {}),
        (windows.encode("cp1252"), {"rate_hz": 1000}),
        (gzip.compress(windows.encode("utf-16")), {}),
    ):
        recording = export(content, **options)
        summary = summarise(recording)
        assert [described(channel) for channel in summary["channels"]] == expected
        assert (summary["trials"], summary["lost_samples"]) == (1, 0)
        signals = [channel for channel in summary["channels"] if not channel["name"].endswith("DI")]
        for channel, values in zip(signals, (A, B), strict=False):
            values = values[: round(COUNT * channel["rate"] / 1000)]
            assert (channel["samples"], channel["min"], channel["max"]) == (len(values), values.min(), values.max())
        assert column(recording, "samples")[:, recording.layout.names.index(signals[0]["name"])].tolist() == A.tolist()


@pytest.mark.parametrize("name", ["delsys file utility", "discover with short rows", "slow values between empty cells"])
def test_a_slower_channel_holds_its_newest_value(name, export):
    assert column(export(EXPORTS[name][0]), "samples")[:, 1].tolist() == np.repeat(B[:12], 10).tolist()


def test_emg_at_two_rates_is_resampled_with_a_warning(export):
    text = "X[s],fast,X[s],slow\n" + rows("{t},{a},{slow_t},{slow}")
    with pytest.warns(MyographWarning, match="slow are resampled to 1000 Hz"):
        assert column(export(text), "samples")[5, 1] == pytest.approx(B[:2].mean())
    assert export(text, pick="slow").layout.rate_hz == 100


def test_a_cut_shows_among_columns_that_have_ended(export):
    text = "X[s],EMG 1,X[s],ACC.X 1\n" + rows("{t},{a},{slow_t},{slow}") + "0.12,0.1"
    with pytest.warns(MyographWarning, match="line 122 is cut off"):
        assert len(column(export(text), "samples")) == COUNT


def test_one_given_rate_does_not_replace_several(export):
    with pytest.warns(MyographWarning, match="at its own 1000 Hz, not at the given 2000 Hz"):
        assert export(EXPORTS["emgworks"][0], rate_hz=2000).layout.rate_hz == 1000


def test_a_packet_counter_shows_lost_samples(export):
    lines = rows("{n16}\t0\t{a}").splitlines(keepends=True)
    recording = export(opensignals((["EMG"], ["A1"])) + "".join(lines[:30] + lines[35:]))
    assert sample_counts(recording) == [*range(30), *range(35, COUNT)]


def test_labchart_blocks_are_trials_and_must_be_alike(export):
    block = LABCHART + rows("{t}\t{a}\t{b}")
    assert per_sample(export(block * 2), "trial") == ["1"] * COUNT + ["2"] * COUNT
    with pytest.raises(MyographError, match="line 130 starts samples with another header"):
        list(export(block + block.replace("0.001 s", "0.002 s")))


@pytest.mark.parametrize("form", ["{a},{b}", "{t} {a} {b}", "{k};{a};{b}", "{a}\t{b}\t{unix:.3f}"])
def test_a_table_without_names_needs_its_rate_and_keeps_no_clock_as_a_channel(form, export):
    if "unix" not in form:
        with pytest.raises(MyographError, match="--rate"):
            export(rows(form))
    recording = export(rows(form), rate_hz=1000)
    assert recording.layout.names == ("emg1", "emg2")
    assert column(recording, "samples").T.tolist() == [A.tolist(), B.tolist()]


def test_a_label_column_without_a_name_goes_by_its_number(export):
    recording = export(rows("{a},{b},{frame}"), rate_hz=200, label_column="3")
    assert (recording.layout.names, column(recording, "labels")[10]) == (("emg1", "emg2"), "2")


def test_a_vicon_marker_gives_the_positions(export):
    positions = column(export(VICON, marker="wrist"), "positions")
    assert positions[[0, 5, 110]] == pytest.approx(np.array([[x, 0.002, 0.003] for x in (0.01, 0.015, 0.12)]))
    assert np.isnan(positions[111:]).all()
    with pytest.raises(MyographError, match="Anna:WRIST"):
        export(VICON, marker="hand")


@settings(max_examples=300)
@given(
    st.sampled_from(sorted(EXPORTS)),
    st.lists(
        st.tuples(
            st.integers(0, 700),
            st.integers(0, 30),
            st.sampled_from([*',;"\n\t\0 e9.-#({', "inf", "1e999", "", "time", "9" * 400, "0 Hz", "\udcff"]),
        ),
        max_size=4,
    ),
    st.none() | st.integers(0, 1500),
)
@pytest.mark.filterwarnings("ignore::emg_core.errors.MyographWarning")
def test_a_mangled_export_gives_blocks_or_our_error(export, name, edits, length):
    text = EXPORTS[name][0][:length]
    for place, removed, piece in edits:
        text = text[:place] + piece + text[place + removed :]
    try:
        recording = export(text.encode(errors="surrogateescape"))
        blocks = list(recording)
    except MyographError:
        return
    assert all(block.samples.shape == (len(block.time_s), len(recording.layout.channels)) for block in blocks)


@pytest.mark.filterwarnings("ignore:.*is cut short")
def test_real_exports_have_the_expected_values_under_any_name_and_convert_without_loss(real_data, tmp_path, cli):
    for name, expected in json.loads((real_data / "formats/expected.json").read_text()).items():
        path = shutil.copyfile(real_data / "formats" / name, tmp_path / "recording.dat")
        channels = json.loads(cli("info", path, "--json", *expected.pop("needs", "").split()))["channels"]
        wanted = expected.pop("channel").replace(", column ", "")
        (found,) = (channel for channel in channels if channel["name"] == wanted)
        assert found["unit"] == expected.pop("unit")
        assert {key: found[key] for key in expected} == pytest.approx(expected, rel=1e-6), name

        original = open_recording(path, rate_hz=found["rate"], pick="emg1,glove1" if name.endswith(".mat") else "")
        for copy in (tmp_path / f"{name}{ending}" for ending in (".csv", ".mat", ".bag")[: 2 if "nina" in name else 3]):
            write_recording(original, copy)
            again = open_recording(copy)
            assert again.layout.channels == original.layout.channels
            assert again.layout.rate_hz == pytest.approx(original.layout.rate_hz, rel=1e-8)
            assert np.array_equal(column(again, "samples"), column(original, "samples"), equal_nan=True)


def test_real_files_that_lack_a_rate_or_a_unit_ask_for_it(real_data, cli, cli_error):
    ninapro, myo = real_data / "formats/ninapro_db1.mat", real_data / "formats/myo_irregular_clock.txt"
    assert "--rate" in cli_error("info", ninapro)
    assert set(json.loads(cli("info", ninapro, "--rate", 100, "--json"))["labels"]) == {"rest", *map(str, range(1, 13))}
    assert "--time-unit ms" in cli_error("info", myo)
    summary = json.loads(cli("info", myo, "--time-unit", "ms", "--json"))
    assert (summary["rate"], summary["lost_samples"], set(summary["labels"])) == (1000, 223, {"0", "1"})
