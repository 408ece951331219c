import json
from types import SimpleNamespace as Fields

import numpy as np
import pytest
import trimesh

from emg_console.demonstration import demonstration, gesture_posture
from emg_console.live import Reports
from emg_console.reasons import Holds
from emg_console.scene import Scene, shape_poses
from emg_console.traces import Traces, whole_recording
from servo_bridge.robot import load_robot
from support.paths import ROBOTS
from support.recordings import block_of, recording_of, recut

HAND = load_robot(ROBOTS / "hand.yaml")
URDF = """<robot name="one">
  <link name="base">{visual}</link><link name="arm"/>
  <joint name="turn" type="continuous"><parent link="base"/><child link="arm"/><origin xyz="0 0.3 0.4"/></joint>
</robot>"""


def scene_with(folder, mesh):
    (folder / "urdf").mkdir()
    visual = mesh and f"<visual><geometry><mesh {mesh}/></geometry></visual>"
    (folder / "urdf/one.urdf").write_text(URDF.format(visual=visual))
    return Scene(load_robot(folder / "urdf/one.urdf"))


def test_shapes_follow_their_joints_and_mimics():
    opened, closed = (np.array(shape_poses(HAND, {"fingers_flexion": angle})) for angle in (0.0, 1.0))
    moved = {shape.link for shape, change in zip(HAND.urdf.shapes, closed - opened, strict=True) if change.any()}
    assert moved == {finger + part for finger in ("middle", "ring", "little") for part in ("", "_tip")}


@pytest.mark.parametrize("name", ["../part.stl", "file://{folder}/part.obj", "package://{package}/part.dae"])
def test_a_mesh_is_found_and_scaled(name, tmp_path):
    trimesh.creation.box((1, 2, 3)).export(tmp_path / f"part{name[-4:]}")
    scene = scene_with(tmp_path, f'filename="{name.format(folder=tmp_path, package=tmp_path.name)}" scale="2 -1 0.1"')
    triangles = np.frombuffer(scene.meshes[0], "<f4").reshape(-1, 3, 3)
    assert np.ptp(triangles, axis=(0, 1)) == pytest.approx([2, 2, 0.3])
    assert np.linalg.det(triangles).sum() / 6 == pytest.approx(1.2)  # the volume, which is negative inside out


def test_a_collada_mesh_in_millimetres_is_drawn_in_metres(tmp_path):
    text = trimesh.creation.box((10, 20, 30)).export(file_type="dae").decode()
    (tmp_path / "part.dae").write_text(text.replace("<up_axis>", '<unit name="mm" meter="0.001"/><up_axis>'))
    corners = np.frombuffer(scene_with(tmp_path, 'filename="../part.dae"').meshes[0], "<f4").reshape(-1, 3)
    assert np.ptp(corners, axis=0) == pytest.approx([0.01, 0.02, 0.03])


@pytest.mark.parametrize("mesh", ["", 'filename="gone.stl"', 'filename="one.urdf"', 'filename="https://a.invalid/b"'])
def test_a_link_that_cannot_be_drawn_becomes_a_stick(mesh, tmp_path):
    scene = scene_with(tmp_path, mesh).document()
    assert (len(scene["notes"]), scene["shapes"][-1]["size"][1]) == (bool(mesh), 0.5)
    pose = np.reshape(scene["poses"][-1], (3, 4))
    assert abs(pose[:, 2]) == pytest.approx([0, 0.6, 0.8])
    assert pose[:, 3] == pytest.approx([0, 0.15, 0.2])


def test_every_gesture_looks_unlike_rest_and_the_others():
    postures = np.array([gesture_posture(HAND, name, 1) for name in ("rest", *HAND.motions)])
    differences = np.abs(postures[:, None] - postures).max(axis=2) + np.eye(len(postures))
    assert differences.min() > 0.3


def test_a_class_that_no_robot_knows_is_not_mimed():
    session = {"board": "hand", "phase": "sampling", "name": "power_grip"}
    assert demonstration({"hand": Scene(HAND)}, session)["scene"] == "hand"
    assert demonstration({"hand": Scene(HAND)}, session | {"name": "wave"}) is None


def test_traces_keep_peaks_mark_invalid_samples_and_send_only_what_is_new():
    samples = np.zeros((100, 1))
    samples[25], samples[70] = 3, np.nan
    traces = Traces()
    for block in recut([block_of(samples)], [7]):
        traces.add(block)
    whole = json.loads(json.dumps(traces.document(), allow_nan=False))
    assert [column[0][1] for column in whole["columns"]] == [0, 3, 0, None, 0]
    traces.add(block_of(np.ones((20, 1))))
    assert traces.document(whole["end"]) == {"end": whole["end"] + 1, "simulated": False, "columns": [[[1, 1]]]}
    traces.add(block_of(np.ones((60_000, 2))))
    anew = traces.document(whole["end"] + 1)
    assert (len(anew["channels"]), len(anew["columns"])) == (2, anew["width"])


def test_a_review_shows_gaps_and_where_the_label_starts():
    labels = np.array(["", "", "grip", "grip"], object)
    blocks = [block_of(np.ones((4, 1)), labels=labels, first_sample=first) for first in (0, 6)]
    shown = whole_recording(recording_of(*blocks))
    assert ([column[0][0] for column in shown["columns"]], shown["settled"]) == ([1] * 4 + [None] * 2 + [1] * 4, 2)


def test_the_worst_verdict_on_an_electrode_is_shown():
    reports = Reports("/", Holds())
    for judge, faults, trust in (("a", ["hum", ""], [0.9, 1.0]), ("b", ["", ""], [0.2, 0.5])):
        fields = {"channel_names": ["x", "y"], "faults": faults, "trust": trust, "system_trust": trust[0]}
        reports.add_health(Fields(judged_by=judge, **fields))
    health = reports.health()
    assert {its["name"]: (its["fault"], its["trust"]) for its in health["channels"]} == {
        "x": ("hum", 0.9),
        "y": ("", 0.5),
    }
    assert health["trust"] == 0.2


@pytest.mark.parametrize(("namespace", "shown"), [("/", "plain"), ("/left", "own")])
def test_another_arms_nodes_are_not_shown(namespace, shown):
    reports, names = Reports(namespace, Holds()), ("plain", "left/own", "left/inner/deep", "leftover/other")
    fields = {"hardware_id": "myograph", "level": b"\0", "message": "", "values": []}
    reports.add_diagnostics(Fields(status=[Fields(name=name, **fields) for name in names]))
    assert [node["name"] for node in reports.nodes()] == [shown]
