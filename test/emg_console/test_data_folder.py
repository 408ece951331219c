import json
import shutil
import time
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from emg_console.training.data_folder import DataFolder
from emg_console.training.kinds import make_plan
from emg_console.training.pictures import pictures, read_picture, remove_picture, save_picture
from emg_console.training.session import Session
from emg_console.training.trainer import Trainer, report
from emg_core.errors import MyographError
from emg_sim.subject import OPPOSING_MUSCLES, simulate
from myograph.api import decode, evaluate, load_model, open_recording
from support.recordings import block_of, column
from support.takes import record_take

PNG = b"\x89PNG\r\n\x1a\n" + bytes(20)
NOISE = block_of(np.random.default_rng(0).normal(size=(500, 2)), unit="mV")
SHORT = {"repetitions": 1, "prepare_s": 0, "settle_s": 0, "sample_s": 0.5}
NAMES = st.text(st.characters(categories=("L", "N", "P", "S", "Zs")), min_size=1, max_size=20)


@pytest.fixture
def folder(tmp_path):
    return DataFolder(tmp_path / "data")


def begin(folder, classes=("grip",), layout=NOISE.layout, notes=""):
    plan = make_plan("intent", SHORT | {"classes": classes, "order": "fixed"})
    return folder.begin(plan, layout, notes, simulated=False, tracked=False)


def one_repetition(folder, name="grip", block=NOISE):
    session = Session(begin(folder, (name,), block.layout))
    session.push(block)
    session.close()
    return session.take


def names_in(folder, place):
    return [take.folder.name for take in folder.takes(place)]


def test_a_repetition_is_on_disk_before_its_take_ends(folder):
    session = Session(begin(folder, ("rest", "grip"), notes="left arm\n<b>é</b>"))
    session.push(NOISE)
    session.close()
    (found,) = DataFolder(folder.root).takes("undecided")
    assert (found, found.recorded_steps()) == (session.take, [0])
    assert np.array_equal(column(open_recording(found.file(0)), "samples"), NOISE.samples)


def test_a_repetition_that_cannot_be_written_is_asked_for_again(folder):
    session = Session(begin(folder))
    shutil.rmtree(session.take.folder)
    session.push(NOISE)
    while not session.protocol.paused:
        assert not session.has_ended()
        time.sleep(0.01)
    session.close()
    assert session.protocol.step == 0
    assert "cannot write" in session.protocol.note


def test_keep_append_and_discard(folder):
    for decision in ("keep", "append", "discard"):
        folder.decide(one_repetition(folder), decision)
    assert names_in(folder, "intent") == ["take_001", "take_002"]
    assert len(column(open_recording(folder.root / "intent"), "labels")) == 1000
    folder.decide(one_repetition(folder), "keep")
    assert [names_in(folder, place) for place in ("intent", "replaced", "undecided")] == [
        ["take_003"],
        ["take_001", "take_002"],
        [],
    ]


def test_an_empty_take_cannot_displace_the_training_data(folder):
    folder.decide(one_repetition(folder), "keep")
    with pytest.raises(MyographError, match="no repetition"):
        folder.decide(begin(folder), "keep")
    assert names_in(folder, "intent") == ["take_001"]


@pytest.mark.parametrize(
    ("name", "block"),
    [("Grip", NOISE), ("grip", block_of(np.ones((500, 3)), unit="mV")), ("grip", block_of(NOISE.samples, 500.0))],
)
def test_a_take_that_would_spoil_the_training_data_is_not_appended(name, block, folder):
    folder.decide(one_repetition(folder), "keep")
    with pytest.raises(MyographError, match="take_002 cannot join take_001"):
        folder.decide(one_repetition(folder, name, block), "append")
    assert names_in(folder, "undecided") == ["take_002"]


@given(NAMES)
@example("../../outside")
@example("..")
@example("=1+1")
@example('a,"b"')
@example("001")
@example("NaN")
@example("😀" * 20)
def test_any_class_name_comes_back_whole_and_stays_in_the_folder(tmp_path_factory, name):
    parent = tmp_path_factory.mktemp("names")
    folder = DataFolder(parent / "a/data")
    try:
        take = one_repetition(folder, name)
    except MyographError:
        assert not list(parent.iterdir())
        return
    save_picture(folder, name, PNG)
    assert set(column(open_recording(take.folder), "labels")) == {name}
    assert read_picture(folder, name) == ("image/png", PNG)
    folders = {path.parent for path in parent.rglob("*") if path.is_file()}
    assert folders == {take.folder, folder.root / "pictures"}


def test_only_pictures_without_script_are_taken(folder):
    for content in (b'<svg xmlns="http://www.w3.org/2000/svg"/>', b"<html>", b""):
        with pytest.raises(MyographError, match="not a PNG"):
            save_picture(folder, "grip", content)
    save_picture(folder, "grip", PNG)
    save_picture(folder, "grip", b"GIF89a")
    assert read_picture(folder, "grip")[0] == "image/gif"
    remove_picture(folder, "grip")
    assert not pictures(folder)


def test_a_take_is_found_only_by_its_own_name(folder):
    one_repetition(folder)
    for name in ("../undecided/take_001", str(folder.root / "undecided/take_001"), "take_*", ""):
        with pytest.raises(MyographError, match="there is no take"):
            folder.find(name)


@pytest.mark.parametrize(("change", "cause"), [({"format_version": 99}, "upgrade"), ({"layout": 3}, "damaged")])
def test_a_take_that_cannot_be_read_is_named_and_hides_no_other(change, cause, folder):
    document = one_repetition(folder).folder / "take.json"
    document.write_text(json.dumps(json.loads(document.read_text()) | change))
    sound = one_repetition(folder)
    takes, (problem,) = folder.survey()
    assert takes == [sound]
    assert cause in problem


def test_a_failed_training_gives_its_cause_and_leaves_no_file(folder):
    folder.decide(one_repetition(folder), "keep")
    with pytest.raises(MyographError, match=r"^training needs two classes"):
        Trainer(folder).train("intent")
    assert not list((folder.root / "models").iterdir())


def test_cued_reaches_train_a_model_that_follows_new_ones(folder):
    folder.decide(record_take(folder, "trajectory", repetitions=2, sample_s=3), "keep")
    model = load_model(Trainer(folder).train("trajectory")[0])
    assert model.simulated
    assert report(model)["r2"] > 0.7
    unseen = record_take(folder, "trajectory", repetitions=1, sample_s=2.5, reach_m=0.12)
    assert evaluate(model, [open_recording(unseen.folder)])["r2"] > 0.7


def test_a_guided_calibration_reads_each_muscles_effort(folder):
    folder.decide(record_take(folder, "amplitude", sample_s=3, muscles=OPPOSING_MUSCLES), "keep")
    model = load_model(Trainer(folder).train("amplitude")[0])
    rows = list(decode(model, simulate("calibration", 5, 8)))
    assert np.mean([row["flexor"] for row in rows if row["time"] > 4]) == pytest.approx(0.5, abs=0.05)


def test_the_report_names_the_classes_most_confused(gesture_model):
    confusion = [[8, 2, 0], [5, 5, 0], [0, 0, 4]]
    found = report(replace(gesture_model, outputs=("a", "b", "c"), measured={"confusion": confusion}))
    assert [tuple(its.values()) for its in found["most_confused"]] == [("b", "a", 0.5), ("a", "b", 0.2)]
