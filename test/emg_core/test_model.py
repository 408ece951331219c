import io
import json
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from emg_core.atomic import replacing
from emg_core.errors import MyographError
from emg_sim.subject import simulate
from myograph.api import decode, load_model


def rewritten(source, target, change):
    with zipfile.ZipFile(source) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    document = json.loads(members.pop("model.json"))
    change(document, members)
    with zipfile.ZipFile(target, "w") as archive:
        for name, data in {"model.json": json.dumps(document), **members}.items():
            archive.writestr(name, data)
    return target


def npy(array):
    buffer = io.BytesIO()
    np.save(buffer, array)
    return buffer.getvalue()


@pytest.mark.parametrize(("member", "size", "message"), [("model.json", 9, "8 MiB"), ("spare.npy", 150, "50 times")])
def test_a_padded_model_is_refused_before_it_is_unpacked(member, size, message, models, tmp_path):
    with (
        zipfile.ZipFile(models["intent"]) as source,
        zipfile.ZipFile(tmp_path / "m", "w", zipfile.ZIP_DEFLATED) as padded,
    ):
        members = {member: b""} | {name: source.read(name) for name in source.namelist()}
        for name, data in members.items():
            padded.writestr(name, data + b" " * (size << 20) * (name == member))
    with pytest.raises(MyographError, match=message):
        load_model(tmp_path / "m")


def test_saving_again_gives_the_same_bytes(models, tmp_path):
    load_model(models["intent"]).save(tmp_path / "copy")
    assert (tmp_path / "copy").read_bytes() == models["intent"].read_bytes()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda document, _: document.update(format_version=99), "version 99, which is newer .* upgrade"),
        (lambda document, _: document.update(kind="dance"), "upgrade"),
        (lambda document, _: document.pop("layout"), "damaged"),
        (lambda document, _: document["layout"].update(rate_hz=0), "damaged"),
        (lambda document, _: document["layout"]["channels"].pop(), "damaged"),
        (lambda document, _: document["features"].update(wavelet="db4"), "newer Myograph"),
        (lambda document, _: document["outputs"].pop(), "damaged"),
        (lambda _, members: members.pop("covariance.npy"), "damaged"),
        (lambda _, members: members.update({"covariance.npy": npy(-np.eye(532))}), "not a covariance"),
        (lambda _, members: members.update({"covariance.npy": npy(np.full((532, 532), np.nan))}), "finite"),
        (lambda _, members: members.update({"covariance.npy": npy(np.array([print], object))}), "damaged"),
    ],
)
def test_an_unusable_model_is_refused(change, message, models, tmp_path):
    path = rewritten(models["intent"], tmp_path / "changed", change)
    with pytest.raises(MyographError, match=message):
        list(decode(load_model(path), simulate("reaches", 0, 0.3)))


@given(st.data())
def test_a_damaged_byte_never_changes_a_model_silently(models, tmp_path, data):
    original = bytearray(models["trajectory"].read_bytes())
    place = data.draw(st.integers(0, len(original) - 1))
    original[place] ^= data.draw(st.integers(1, 255))
    (tmp_path / "damaged").write_bytes(original[:place] if data.draw(st.booleans()) else original)
    subject = simulate("reaches", 0, 0.6)
    try:
        rows = list(decode(load_model(tmp_path / "damaged"), subject))
    except MyographError:
        return
    assert rows == list(decode(load_model(models["trajectory"]), subject))


def test_the_other_kind_of_model_is_refused(models):
    with pytest.raises(MyographError, match="decodes intent, not trajectory"):
        load_model(models["intent"], "trajectory")


def test_unknown_axes_are_refused(models):
    with pytest.raises(MyographError, match="its axes are"):
        list(decode(replace(load_model(models["trajectory"]), outputs=("x", "x", "w")), simulate("reaches", 0, 1)))


def test_a_failed_write_keeps_the_old_file(tmp_path):
    (tmp_path / "file").write_text("old")

    def fail_halfway():
        with replacing(tmp_path / "file") as draft:
            draft.write_text("half")
            raise OSError(28, "No space left on device")

    with pytest.raises(MyographError, match="No space left"):
        fail_halfway()
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("file", "old")]
