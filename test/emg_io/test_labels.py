"""Renaming labels, their usual spellings, and models that were trained before either."""

import json
from dataclasses import replace

import numpy as np
import pytest

from emg_io.labels import usual_spelling
from myograph.api import MyographError, MyographWarning, decode, evaluate, open_recording, train, write_recording
from support.gestures import gestures
from support.recordings import column, recording_of


def labels_of(recording):
    return list(dict.fromkeys(column(recording, "labels")))


@pytest.fixture
def table(tmp_path):
    def open_table(*written, **options):
        (path := tmp_path / "table.csv").write_text("a;label\n" + "".join(f"1;{label}\n" for label in written))
        return open_recording(path, rate_hz=200, **options)

    return open_table


@pytest.mark.parametrize(
    ("usual", "spellings"),
    [
        ("rest", ["No_Motion", "no movement", "NoMove", "Neutral", "relaxed", "IDLE", "hand at rest", "rest"]),
        ("2", ["2.0", "2.", "2,00", "2.000000000000000000e+00", "+2.0", "20E-01"]),
        ("0", ["-0.0"]),
    ],
)
def test_usual_spellings(usual, spellings):
    assert {usual_spelling(label) for label in spellings} == {usual}


@pytest.mark.parametrize(
    "label", ["Rest", "002", "1.10", "1e3", "wrist_neutral", "armrest grip", "ignore", "wake", "NA"]
)
def test_other_labels_stay(label):
    assert usual_spelling(label) == label


@pytest.mark.parametrize(
    ("option", "expected"),
    [
        ("0=,1=rest,2=grip", ["", "rest", "grip"]),
        ({0: None, 1: "rest"}, ["", "rest", "2"]),
        ("0=1,1=0", ["1", "0", "2"]),
        ("0.0=a, 1.0 = a,2=idle", ["a", "idle"]),
    ],
)
def test_labels_are_renamed_all_at_once(option, expected, table):
    assert labels_of(table("0.0", "1", "2.0", labels=option)) == expected


def test_unlabelled_rows_can_be_named_and_case_matters_only_between_twins(table):
    assert labels_of(table("", "Grip", labels="=rest,grip=fist")) == ["rest", "fist"]
    assert labels_of(table("a", "A", labels="A=big,a=small")) == ["small", "big"]


def test_doubtful_renaming_is_reported(table, tmp_path):
    with pytest.warns(MyographWarning, match="finds no 'O', and leaves 0 as"):
        labels_of(table("0", "1", labels="O=rest,1=grip"))
    with pytest.warns(MyographWarning, match="neutral, rest all count as rest; --labels neutral=neutral"):
        labels_of(table("rest", "neutral"))
    assert labels_of(table("rest", "neutral", labels="neutral=neutral")) == ["rest", "neutral"]
    for option, message in (("grip", "write OLD=NEW"), ("=", "write OLD=NEW"), ("1=a,1=b", "two new names")):
        with pytest.raises(MyographError, match=message):
            table("1", labels=option)
    (tmp_path / "bare.csv").write_text("a\n1\n2\n")
    with pytest.raises(MyographError, match="no labels to rename"):
        open_recording(tmp_path / "bare.csv", rate_hz=200, labels="1=a")


def test_the_flag_may_be_given_twice(table, cli, tmp_path):
    table("0", "1")
    printed = cli("info", tmp_path / "table.csv", "--rate", 200, "--labels", "0=rest", "--labels", "1=", "--json")
    assert json.loads(printed)["labels"] == {"rest": 1}


def save_libemg(folder, names, side_file="metadata.json"):
    folder.mkdir(exist_ok=True)
    recording = gestures()
    samples, labels = column(recording, "samples"), column(recording, "labels")
    for number, label in enumerate(sorted(set(labels) - {""}, key=lambda label: label != "rest")[: len(names)]):
        for repetition, rows in enumerate(np.array_split(samples[labels == label], 2)):
            np.savetxt(folder / f"C_{number}_R_{repetition}_emg.csv", rows, "%.5f", ",")
    by_file = {f"data\\C_{n}_R_0.csv": {"class_idx": n, "class_name": name} for n, name in enumerate(names)}
    content = by_file if side_file == "metadata.json" else {"class_map": dict(enumerate(names))}
    (folder / side_file).write_text(json.dumps(content))
    return recording.layout.rate_hz


def test_each_session_of_a_libemg_folder_names_its_own_classes(tmp_path):
    rate_hz = save_libemg(tmp_path / "a", ["No_Motion", "Hand_Open"])
    save_libemg(tmp_path / "b", ["Hand_Close", "No_Motion"], "collection_details.json")
    found = {(b.trial[:5], b.labels[0]) for b in open_recording(tmp_path, rate_hz=rate_hz, labels="hand_open=open")}
    assert found == {("a/C_0", "rest"), ("a/C_1", "open"), ("b/C_0", "Hand_Close"), ("b/C_1", "rest")}
    (tmp_path / "a/metadata.json").write_text("{")
    with pytest.warns(MyographWarning, match="metadata.json cannot be read"):
        assert labels_of(open_recording(tmp_path / "a", rate_hz=rate_hz)) == ["0", "1"]


@pytest.mark.filterwarnings("ignore:no class is rest")
def test_a_model_with_numbered_classes_still_scores_on_its_libemg_folder(tmp_path):
    rate_hz = save_libemg(tmp_path, ["No_Motion", "Hand_Open"])
    numbered = open_recording(tmp_path, rate_hz=rate_hz, labels="0=0,1=1")
    model, named = train("intent", [numbered]), open_recording(tmp_path, rate_hz=rate_hz)
    assert evaluate(model, [named]) == evaluate(model, [recording_of(*numbered)])
    assert evaluate(model, [named])["accuracy"] > 0.95
    assert train("intent", [named]).outputs == ("Hand_Open", "rest")


@pytest.mark.filterwarnings("ignore:no class is rest")
@pytest.mark.parametrize("spelling", ["No_Motion", "0.0"])
def test_a_model_keeps_the_spelling_that_it_was_trained_with(spelling, tmp_path):
    as_given = recording_of(*(replace(b, labels=np.where(b.labels == "rest", spelling, b.labels)) for b in gestures()))
    write_recording(as_given, path := tmp_path / "table.csv")
    model = train("intent", [as_given])
    assert spelling in {row["class"] for row in decode(model, open_recording(path))}
    scores = evaluate(model, [open_recording(path)])
    assert scores == evaluate(model, [as_given])
    assert scores["recall"][spelling] > 0.9
