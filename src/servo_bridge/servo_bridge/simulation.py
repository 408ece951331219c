"""A robot, its keep-out places and its objects in the physics engine MuJoCo."""

from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from emg_core.arrays import Floats
from emg_core.errors import MyographError
from servo_bridge.bodies import Body
from servo_bridge.robot import Robot
from servo_bridge.urdf import Joint, Shape, numbers, origin_of

STEP_S = 0.002
# A servo gives its full effort at this error.
_FULL_EFFORT_AT = {"revolute": 0.03, "continuous": 0.03, "prismatic": 0.005}
_UNSTATED_EFFORT = 100.0
# A geared motor's own inertia, which also keeps light links from shaking. It is in kg m² or kg for each unit of effort.
_ARMATURE = {"revolute": 0.002, "continuous": 0.002, "prismatic": 0.01}
# Robots do not touch themselves here, since their shapes overlap at the joints.
_ROBOT, _FIXTURE, _OBJECT = ({"contype": a, "conaffinity": b} for a, b in ((1, 0), (0, 3), (2, 3)))


class Simulation:
    """Every moving joint has a position servo that is as strong as its URDF says. The world is the base frame."""

    def __init__(self, robot: Robot) -> None:
        try:
            import mujoco
        except ImportError:
            raise MyographError("the back end mujoco needs mujoco; run 'pip install mujoco'") from None
        self._mujoco = mujoco
        try:
            self.model = mujoco.MjModel.from_xml_string(_mjcf(robot))
        except ValueError as error:
            raise MyographError(f"MuJoCo refuses {robot.file}: {' '.join(str(error).split())}") from None
        self.data = mujoco.MjData(self.model)
        moving = _moving_joints(robot)
        self._sources = [robot.joint_names.index(joint.mimic.joint if joint.mimic else joint.name) for joint in moving]
        self._ratios, self._offsets = np.array(
            [(j.mimic.multiplier, j.mimic.offset) if j.mimic else (1, 0) for j in moving]
        ).T
        self._driven = [self.model.joint(name).qposadr[0] for name in robot.joint_names]
        self._objects = [self.model.body(f"objects/{name}").id for name in robot.settings.objects]
        self.set_targets(robot.home)
        self.data.qpos[[self.model.joint(joint.name).qposadr[0] for joint in moving]] = self.data.ctrl
        mujoco.mj_forward(self.model, self.data)

    def set_targets(self, positions: Floats) -> None:
        """Give the servos of the driven joints, and of those that mimic them, new positions to go to."""
        self.data.ctrl = self._ratios * positions[self._sources] + self._offsets

    def advance(self, steps: int) -> None:
        """Simulate this many times `STEP_S`."""
        self._mujoco.mj_step(self.model, self.data, steps)

    @property
    def positions(self) -> Floats:
        """Where the driven joints are."""
        return self.data.qpos[self._driven]

    @property
    def object_poses(self) -> Floats:
        """Each object's position and then its quaternion as w, x, y, z, in an array (objects, 7)."""
        return np.c_[self.data.xpos[self._objects], self.data.xquat[self._objects]]


def _moving_joints(robot: Robot) -> list[Joint]:
    return [joint for joint in robot.urdf.joints if joint.is_driven or joint.mimic]


def _add(parent: Element, tag: str, **attributes: Any) -> Element:
    texts = {
        name: its if isinstance(its, str) else " ".join(map(str, np.ravel(its))) for name, its in attributes.items()
    }
    return SubElement(parent, tag, texts)


def _placed(pose: Floats) -> dict[str, Floats]:
    return {"pos": pose[:3, 3], "xyaxes": pose[:3, :2].T}


def _geometry(shape: Shape) -> dict[str, Any]:
    halved = {"box": (0.5, 0.5, 0.5), "cylinder": (1, 0.5), "sphere": (1,)}[shape.kind]
    return {"type": shape.kind, "size": np.multiply(shape.size, halved)}


def _mjcf(robot: Robot) -> str:
    """Describe the scene in MuJoCo's own format. Its URDF reader finds no packages, and reads few kinds of mesh."""
    root, solid = Element("mujoco"), robot.surroundings.solid
    _add(root, "compiler", angle="radian", boundmass=1e-3, boundinertia=1e-8, balanceinertia="true")
    _add(root, "option", timestep=STEP_S, integrator="implicitfast", cone="elliptic", impratio=10)
    assets, world, actuators = (_add(root, tag) for tag in ("asset", "worldbody", "actuator"))
    described = ElementTree.fromstring(robot.urdf.text)

    def add_link(parent: Element, link: str, pose: Floats) -> Element:
        element = _add(parent, "body", name=f"links/{link}", **_placed(pose))
        _add_inertia(element, next(its for its in described.findall("link") if its.get("name") == link))
        for body in solid.bodies:
            if body.shape.link == link and any(body.shape.size):
                _add(element, "geom", **_body_geometry(body, assets), **_placed(body.shape.origin), **_ROBOT)
        for joint in robot.urdf.joints:
            if joint.parent == link:
                children[joint.name] = add_link(element, joint.child, joint.origin)
        return element

    children: dict[str, Element] = {}
    add_link(world, robot.urdf.root, solid.tree.frames(robot.home, robot.base)[0])
    for joint in _moving_joints(robot):
        effort, kind = joint.top_effort or _UNSTATED_EFFORT, "slide" if joint.kind == "prismatic" else "hinge"
        limits = (
            {"range": (joint.lower, joint.upper)} if joint.is_driven and 0 < joint.upper - joint.lower < np.inf else {}
        )
        armature = effort * _ARMATURE[joint.kind]
        _add(children[joint.name], "joint", name=joint.name, type=kind, axis=joint.axis, armature=armature, **limits)
        gain = effort / _FULL_EFFORT_AT[joint.kind]
        _add(actuators, "position", joint=joint.name, kp=gain, dampratio=1, forcerange=(-effort, effort))

    for name, place in robot.surroundings.places.items():
        if shape := place.shape(robot.base):
            _add(world, "geom", name=name, **_geometry(shape), **_placed(shape.origin), **_FIXTURE)
        else:
            _add(world, "geom", name=name, type="plane", size=(0, 0, 1), pos=place.at, zaxis=place.normal, **_FIXTURE)
    for name, thing in robot.settings.objects.items():
        shape = thing.shape(robot.base)
        assert shape
        element = _add(world, "body", name=f"objects/{name}", **_placed(shape.origin))
        _add(element, "freejoint")
        _add(element, "geom", mass=thing.mass_kg, condim=4, **_geometry(shape), **_OBJECT)
    return ElementTree.tostring(root, "unicode")


def _body_geometry(body: Body, assets: Element) -> dict[str, Any]:
    if body.shape.kind != "mesh":
        return _geometry(body.shape)
    _add(assets, "mesh", name=(name := f"mesh{len(assets)}"), vertex=body.corners)
    return {"type": "mesh", "mesh": name}


def _add_inertia(element: Element, link: Element) -> None:
    """A link that states none gets that of its shapes, at the density of water."""
    mass, inertia = link.find("inertial/mass"), link.find("inertial/inertia")
    if mass is None or inertia is None or not numbers(mass, "value", (0.0,))[0] > 0:
        return
    origin = origin_of(link.findall("inertial")[0])
    matrix = np.array([[numbers(inertia, f"i{min(a, b)}{max(a, b)}", (0.0,))[0] for a in "xyz"] for b in "xyz"])
    moments, axes = np.linalg.eigh(matrix)
    origin[:3, :3] = origin[:3, :3] @ axes
    _add(element, "inertial", mass=mass.get("value"), diaginertia=np.abs(moments), **_placed(origin))
