"""Reads the joints and shapes of a URDF."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from emg_core.arrays import Floats
from emg_core.errors import MyographError, unknown_name

_MOVING_KINDS = ("revolute", "continuous", "prismatic")
# Allowed away from the driven joints, as on a mobile base.
FREE_KINDS = ("floating", "planar")
_SHAPE_SIZES = {
    "box": (("size", (0.0, 0.0, 0.0)),),
    "cylinder": (("radius", (0.0,)), ("length", (0.0,))),
    "sphere": (("radius", (0.0,)),),
    "mesh": (("scale", (1.0, 1.0, 1.0)),),
}
_GREY = (0.7, 0.7, 0.7, 1.0)
# A continuous joint need not state a speed.
_DEFAULT_SPEED_RAD_S = 1.0


@dataclass(frozen=True)
class Mimic:
    """Makes a joint's position `multiplier` times that of `joint`, plus `offset`."""

    joint: str
    multiplier: float
    offset: float


@dataclass(frozen=True)
class Joint:
    """A joint of a URDF, with its limits in SI units."""

    name: str
    kind: str
    parent: str
    child: str
    origin: Floats  # (4, 4): the joint's frame in its parent link
    axis: Floats  # (3,), of unit length
    lower: float = 0.0
    upper: float = 0.0
    top_speed: float = 0.0
    mimic: Mimic | None = None
    top_effort: float = 0.0

    @property
    def is_driven(self) -> bool:
        """Whether the joint moves and can be commanded, which one that mimics another cannot."""
        return self.kind in _MOVING_KINDS and self.mimic is None


@dataclass(frozen=True)
class Shape:
    """A piece of geometry that is fixed to a link."""

    link: str
    kind: str  # box, cylinder, sphere or mesh
    size: tuple[float, ...]  # the three edges, radius and length, radius, or a mesh's three scales
    origin: Floats
    rgba: tuple[float, ...]
    file: str = ""  # a mesh's, as the URDF names it


@dataclass(frozen=True)
class Urdf:
    """A robot's tree of links and joints. `shapes` are the visual ones, and `folder` is where its file lies."""

    name: str
    text: str
    links: tuple[str, ...]
    joints: tuple[Joint, ...]
    shapes: tuple[Shape, ...]
    folder: Path
    collisions: tuple[Shape, ...] = ()

    @property
    def root(self) -> str:
        """The link that all others hang from."""
        children = {joint.child for joint in self.joints}
        return next(link for link in self.links if link not in children)

    @property
    def leaves(self) -> list[str]:
        """The links that nothing hangs from."""
        parents = {joint.parent for joint in self.joints}
        return [link for link in self.links if link not in parents]

    def path(self, start: str, end: str) -> tuple[list[Joint], list[Joint]]:
        """Give the joints from `start` up to the link that both hang from, and those from there down to `end`."""
        climb, descent = self._ancestry(start), self._ancestry(end)
        while climb and descent and climb[-1] is descent[-1]:
            del climb[-1], descent[-1]
        return climb, descent[::-1]

    def _ancestry(self, link: str) -> list[Joint]:
        if link not in self.links:
            raise unknown_name("link", link, self.links)
        by_child = {joint.child: joint for joint in self.joints}
        joints = []
        while link in by_child:
            joints.append(by_child.pop(link))
            link = joints[-1].parent
        if link != self.root:
            raise MyographError(f"its joints form a loop through {link!r}; check it with check_urdf")
        return joints


def load_urdf(path: Path) -> Urdf:
    """Read a URDF, and refuse one whose joints could not be driven safely."""
    try:
        return parse_urdf(path.read_bytes(), str(path), path.parent)
    except OSError as error:
        raise MyographError(f"cannot read {path}: {error.strerror}; check the path") from None


def parse_urdf(text: str | bytes, source: str, folder: Path) -> Urdf:
    """Read a URDF's text. Errors name `source`, and meshes are looked for from `folder`."""
    try:
        return _parse(ElementTree.fromstring(text), folder)
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise MyographError(f"{source} is not well-formed XML ({error}); mend it") from None
    except MyographError as error:
        raise MyographError(f"{source}: {error}") from None


def _parse(robot: Element, folder: Path) -> Urdf:
    links = tuple(link.get("name", "") for link in robot.findall("link"))
    joints = tuple(_joint(element, links) for element in robot.findall("joint"))
    for what, names in (("link", links), ("joint", [joint.name for joint in joints])):
        if twice := [name for name, count in Counter(names).items() if count > 1]:
            raise MyographError(f"the {what} {twice[0]!r} is defined twice; rename one")
    children = [joint.child for joint in joints]
    if len(set(children)) != len(children) or len(set(links) - set(children)) != 1:
        raise MyographError("its links do not form one tree; check it with check_urdf")
    driven = [joint.name for joint in joints if joint.is_driven]
    for joint in joints:
        if joint.mimic and joint.mimic.joint not in driven:
            raise unknown_name(f"joint for {joint.name} to mimic", joint.mimic.joint, driven)
    colours = {
        material.get("name", ""): numbers(colour, "rgba", _GREY)
        for material in robot.iter("material")
        if (colour := material.find("color")) is not None
    }
    shapes, collisions = (
        tuple(
            shape
            for link in robot.findall("link")
            for element in link.findall(tag)
            if (shape := _shape(link.get("name", ""), element, colours))
        )
        for tag in ("visual", "collision")
    )
    text = ElementTree.tostring(robot, "unicode")
    urdf = Urdf(robot.get("name", ""), text, links, joints, shapes, folder, collisions)
    for link in links:
        urdf.path(link, link)  # refuses a loop
    return urdf


def _joint(element: Element, links: tuple[str, ...]) -> Joint:
    name, kind = element.get("name", ""), element.get("type", "")
    if kind not in (*_MOVING_KINDS, *FREE_KINDS, "fixed"):
        raise MyographError(f"the joint {name} is {kind!r}; use {', '.join(_MOVING_KINDS)} or fixed joints")
    parent, child = (_attribute(element, end, "link") for end in ("parent", "child"))
    for link in (parent, child):
        if link not in links:
            raise unknown_name(f"link of the joint {name}", link, links)
    origin, axis = origin_of(element), np.array(numbers(element.find("axis"), "xyz", (1.0, 0.0, 0.0)))
    if kind not in _MOVING_KINDS:
        return Joint(name, kind, parent, child, origin, axis)
    limit, mimic = element.find("limit"), None
    lower, upper = (numbers(limit, bound, (0.0,))[0] for bound in ("lower", "upper"))
    (top_speed,) = numbers(limit, "velocity", (_DEFAULT_SPEED_RAD_S if kind == "continuous" else 0.0,))
    if kind == "continuous":
        lower, upper = -math.inf, math.inf
    if (source := element.find("mimic")) is not None:
        mimic = Mimic(
            source.get("joint", ""),
            *numbers(source, "multiplier", (1.0,)),
            *numbers(source, "offset", (0.0,)),
        )
    elif lower > upper or top_speed <= 0:
        raise MyographError(f"the joint {name} needs a <limit> with lower <= upper and a positive velocity")
    if not axis.any():
        raise MyographError(f"the joint {name} has a zero axis; give it a direction")
    axis, effort = axis / np.linalg.norm(axis), _effort(limit)
    return Joint(name, kind, parent, child, origin, axis, lower, upper, top_speed, mimic, effort)


def _effort(limit: Element | None) -> float:
    try:
        return abs(numbers(limit, "effort", (0.0,))[0])
    except MyographError:  # only the simulation uses it, and has a default
        return 0.0


def _shape(link: str, visual: Element, colours: dict[str, tuple[float, ...]]) -> Shape | None:
    for kind, attributes in _SHAPE_SIZES.items():
        if (geometry := visual.find(f"geometry/{kind}")) is not None:
            size = tuple(value for name, default in attributes for value in numbers(geometry, name, default))
            named = colours.get(_attribute(visual, "material", "name"), _GREY)
            rgba = numbers(visual.find("material/color"), "rgba", named)
            return Shape(link, kind, size, origin_of(visual), rgba, geometry.get("filename", ""))
    return None


def origin_of(element: Element) -> Floats:
    """Give the pose (4, 4) of an element's <origin>."""
    origin = element.find("origin")
    return transform(*(numbers(origin, name, (0.0, 0.0, 0.0)) for name in ("xyz", "rpy")))


def transform(position: Sequence[float], roll_pitch_yaw: Sequence[float]) -> Floats:
    """Give the pose (4, 4) that a URDF's <origin> with these values means."""
    (cr, cp, cy), (sr, sp, sy) = np.cos(roll_pitch_yaw), np.sin(roll_pitch_yaw)
    pose = np.eye(4)
    pose[:3, :3] = [
        [cy * cp, cy * sp * sr - sy * cr, cy * sp * cr + sy * sr],
        [sy * cp, sy * sp * sr + cy * cr, sy * sp * cr - cy * sr],
        [-sp, cp * sr, cp * cr],
    ]
    pose[:3, 3] = position
    return pose


def _attribute(element: Element, child: str, name: str) -> str:
    found = element.find(child)
    return "" if found is None else found.get(name, "")


def numbers(element: Element | None, name: str, default: tuple[float, ...]) -> tuple[float, ...]:
    """Read an attribute of as many numbers as `default` has, which stands in where it is missing."""
    if element is None or (text := element.get(name)) is None:
        return default
    try:
        values = tuple(float(word) for word in text.split())
    except ValueError:
        values = ()
    if len(values) != len(default) or not np.isfinite(values).all():
        raise MyographError(f'<{element.tag} {name}="{text}"> must hold {len(default)} finite number(s)')
    return values
