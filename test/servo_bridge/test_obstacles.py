"""No input takes a link into the mounting plane, a keep-out place or the robot itself."""

import importlib.util

import numpy as np
import pytest
import trimesh
from hypothesis import given, settings
from hypothesis import strategies as st

from emg_core.errors import MyographError
from servo_bridge.inputs.intent import IntentCommand
from servo_bridge.inputs.jog import JogCommand
from servo_bridge.inputs.trajectory import CartesianCommand, TrajectorySource
from servo_bridge.robot import load_robot
from support.arms import hung, robot_file, table_arm
from support.paths import ROBOTS
from support.rig import Rig

BY_HAND = {"scale": 1.0, "offset": (0.0, 0.0, 0.0)}
SEVEN = (ROBOTS / "seven_joint_arm.urdf").read_text()
CLUTTER = """
tip: tool
home: {shoulder_pitch: 1.0, shoulder_roll: -0.25, elbow_flexion: 1.5}
motions: {bend: {wrist_pitch: 1}, stretch: {wrist_pitch: -1}}
keep_out:
  table: {at: [0.4, 0, -0.1], box: [0.5, 1, 0.05], rpy: [0, 0, 0.2]}
  head: {at: [0.3, -0.1, 0.5], radius: 0.12}
  wall: {at: [0, -0.5, 0], normal: [0, 2, 0]}
"""
needs_coal = pytest.mark.skipif(not importlib.util.find_spec("coal"), reason="needs coal")


def reach(*position):
    return CartesianCommand(0, 0, "subject", np.array(position, float), np.zeros(3))


@pytest.fixture(scope="module")
def on_a_table(tmp_path_factory):
    return robot_file(tmp_path_factory.mktemp("arm"), table_arm(), "tip: tool")


@pytest.fixture(scope="module")
def cluttered(tmp_path_factory):
    return robot_file(tmp_path_factory.mktemp("arm"), SEVEN, CLUTTER)


def test_the_tip_slides_along_the_mounting_plane_which_the_status_names(on_a_table):
    rig = Rig(on_a_table, **BY_HAND)
    for x, y in ((0.6, -0.2), (0.5, 0.3)):
        tips = rig.robot.chain.position(rig.run(150, reach(x, y, -0.2)))
        assert tips[:, 2].min() > 0.005
        assert tips[-1] == pytest.approx([x, y, 0.01], abs=0.01)
        assert rig.controller.state == "moving"
        assert rig.controller.reason.endswith("is kept clear of the mounting plane")
    assert rig.robot.chain.position(rig.run(100, reach(0.6, 0, 0.3))[-1]) == pytest.approx([0.6, 0, 0.3], abs=1e-4)
    assert rig.controller.reason == ""


def test_a_jog_stops_short_within_the_acceleration_limit_and_moves_no_other_joint(on_a_table):
    rig = Rig(on_a_table, **BY_HAND)
    positions = rig.run(120, jog=JogCommand(0, 0, ("lift",), (), (9.0,)))
    assert list(np.ptp(positions, axis=0) > 0) == [False, True, False, False]
    assert rig.robot.chain.position(positions[-1])[2] == pytest.approx(0.01, abs=1e-3)
    assert np.abs(np.diff(positions, 2, axis=0)).max() <= 20 * 0.02**2 + 1e-9


def test_an_arm_that_is_found_below_the_plane_can_only_come_up(on_a_table):
    rig = Rig(on_a_table, **BY_HAND)
    rig.controller.stop("to measure")
    rig.controller.enable(rig.limits, np.array([0, 0.4, 0, 0]))
    assert rig.run(20, jog=JogCommand(0, 0, ("lift",), (), (1.0,)))[:, 1] == pytest.approx(0.4)
    assert rig.run(40, jog=JogCommand(0, 0, ("lift",), (), (-1.0,)))[-1, 1] < 0


def test_the_automatic_map_stays_above_the_plane(on_a_table):
    workspace = Rig(on_a_table).controller.source(TrajectorySource).workspace
    assert workspace.to_robot(np.full(3, -0.25))[2] > 0
    assert workspace.scales[0] > 0.5


@pytest.mark.parametrize(
    ("extra", "keys", "has_plane"),
    [
        ("", "mounting_plane: off", False),
        (hung("foot", "plate", "0 0 -0.5"), "", False),
        (hung("foot", "plate", "0 0 -0.5"), "mounting_plane: on", True),
        ("", "home: {lift: 1.5}", False),
        ("", "may_touch: {the mounting plane: ['*']}", False),
    ],
)
def test_a_body_or_a_home_below_the_base_means_no_plane(extra, keys, has_plane, tmp_path):
    surroundings = load_robot(robot_file(tmp_path, table_arm(extra=extra), f"tip: tool\n{keys}")).surroundings
    assert bool(surroundings.clearance) == has_plane
    assert any("hangs below" in note for note in surroundings.notes) == ("home" in keys)


@needs_coal
@pytest.mark.parametrize("is_there", [True, False])
def test_a_mesh_counts_by_its_hull_and_a_missing_one_is_named(is_there, tmp_path):
    if is_there:
        trimesh.creation.icosphere(radius=100).export(tmp_path / "ball.stl")
    ball = '<collision><geometry><mesh filename="ball.stl" scale="1e-3 1e-3 1e-3"/></geometry></collision>'
    urdf = table_arm().replace('<link name="tool"/>', f'<link name="tool">{ball}</link>')
    keys = "tip: tool\nhome: {lift: 0}\nkeep_out: {head: {at: [1.5, 0, 0.15], radius: 0.2}}"
    surroundings = load_robot(robot_file(tmp_path, urdf, keys)).surroundings
    gaps = dict(zip(surroundings.clearance.names, surroundings.clearance.measure(np.zeros(4)).distances, strict=True))
    assert gaps["tool", "the mounting plane"] == pytest.approx(0.15 - 0.1 * is_there, abs=0.004)
    assert gaps["tool", "head"] == pytest.approx(0.35 - 0.1 * is_there, abs=0.1)  # so far off, it is only bounded
    assert [note.split()[0] for note in surroundings.notes] == ([] if is_there else ["ball.stl"])


def test_without_coal_self_collision_is_off_with_a_note_and_a_box_is_refused(cluttered, tmp_path, monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    assert "pip install coal" in load_robot(robot_file(tmp_path, SEVEN, "tip: tool")).surroundings.notes[0]
    with pytest.raises(MyographError, match=r"keep_out\.table needs the library coal"):
        _ = load_robot(cluttered).surroundings.clearance


@needs_coal
def test_the_arm_does_not_fold_into_its_stand():
    rig = Rig("seven_joint_arm", **BY_HAND)
    rig.run(150, reach(0, 0, 0.1))
    assert rig.controller.reason.endswith("is kept clear of stand")


def overlaps(file):
    """Gives a function that lists the overlapping shapes at a posture, by Pinocchio's own reading of the URDF."""
    pinocchio, coal = pytest.importorskip("pinocchio"), pytest.importorskip("coal")
    model = pinocchio.buildModelFromUrdf(str(file))
    shapes = pinocchio.buildGeomFromUrdf(model, str(file), pinocchio.COLLISION)
    own = range(shapes.ngeoms)
    for name, shape, at, yaw in (
        ("table", coal.Box(0.5, 1, 0.05), (0.4, 0, -0.1), 0.2),
        ("head", coal.Sphere(0.12), (0.3, -0.1, 0.5), 0),
        ("wall", coal.Box(9, 1, 9), (0, -1, 0), 0),
    ):
        pose = pinocchio.SE3(pinocchio.rpy.rpyToMatrix(0, 0, yaw), np.array(at, float))
        shapes.addGeometryObject(pinocchio.GeometryObject(name, 0, 0, pose, shape))
    joints = [shape.parentJoint for shape in shapes.geometryObjects]
    for a in own:
        for b in range(a + 1, shapes.ngeoms):
            # Shapes that are up to three joints apart meet at the shoulder's and the wrist's balls by design.
            if joints[a] > 0 if b not in own else joints[b] - joints[a] > 3:
                shapes.addCollisionPair(pinocchio.CollisionPair(a, b))
    data, shape_data = model.createData(), shapes.createData()
    return lambda q: pinocchio.computeCollisions(model, data, shapes, shape_data, np.r_[q, q[-1]], True)


targets = st.builds(reach, *[st.floats(-0.7, 0.7)] * 3)
classes = st.builds(lambda name: IntentCommand(0, 0, name, (), 1.0, True), st.sampled_from(["bend", "stretch", "rest"]))
speeds = st.lists(st.sampled_from([-9.0, -1.0, 0.0, 1.0, 9.0]), min_size=8, max_size=8)


@needs_coal
@settings(max_examples=12)
@given(
    st.lists(
        st.tuples(targets, classes, st.none() | speeds, st.sampled_from([0.008, 0.02, 0.3])), min_size=3, max_size=4
    )
)
def test_no_targets_classes_or_jogs_make_anything_overlap(cluttered, script):
    rig = Rig(cluttered, speed_share=1.0, ramp_s=0.05, **BY_HAND)
    is_overlapping = overlaps(cluttered.with_suffix(".urdf"))
    assert is_overlapping(np.array([-0.6, 0, 0, 0.1, 0, 0, 0, 0]))  # in the head
    for target, gesture, jog, period_s in script:
        jog = jog and JogCommand(0, 0, tuple(rig.robot.joint_names), (), tuple(jog))
        assert not any(map(is_overlapping, rig.run(40, target, gesture, jog, period_s)))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("keep_out: {a: {at: [0, 0, 0]}}", "keep_out.a: give one of box, radius and normal"),
        ("keep_out: {a: {radius: 1, box: [1, 1, 1]}}", "give one of"),
        ("keep_out: {a: {normal: [0, 0, 0]}}", "give one of"),
        ("keep_out: {a: {box: [1, 1]}}", "box needs three numbers"),
        ("keep_out: {a: {radius: 1, at: []}}", "at needs three numbers"),
        ("keep_out: {a: {radius: nan}}", "radius must be a number"),
        ("may_touch: {hand: [fourarm]}", "did you mean 'forearm'"),
    ],
)
def test_a_wrong_obstacle_is_refused(keys, message, tmp_path):
    with pytest.raises(MyographError, match=message):
        load_robot(robot_file(tmp_path, table_arm(), keys))
