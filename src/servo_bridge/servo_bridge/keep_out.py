"""The places that a robot file tells the robot to stay out of, and the objects that it gives a simulation."""

from dataclasses import dataclass
from typing import ClassVar

from emg_core.errors import MyographError
from emg_core.settings import Settings, setting
from servo_bridge.urdf import Shape, transform


@dataclass(frozen=True)
class KeepOut(Settings):
    """A box, a sphere or the space behind a plane, in the base frame. Exactly one of the last three keys is given."""

    RGBA: ClassVar[tuple[float, ...]] = (0.62, 0.5, 0.38, 1.0)

    at: tuple[float, ...] = setting((0.0, 0.0, 0.0), "The centre, or a point of the plane, as x,y,z.", -1e3, 1e3)
    rpy: tuple[float, ...] = setting((0.0, 0.0, 0.0), "A box's roll, pitch and yaw, in radians.", -7, 7)
    box: tuple[float, ...] = setting((), "The three edges of a box.", 1e-3, 1e3)
    radius: float = setting(0.0, "The radius of a sphere.", 0, 1e3)
    normal: tuple[float, ...] = setting(
        (), "The direction from a plane to the side that the robot stays on.", -1e3, 1e3
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if bool(self.box) + bool(self.radius) + any(self.normal) != 1:
            raise MyographError("give one of box, radius and normal, as in {at: [0, 0.4, 0.5], radius: 0.15}")
        for name in ("at", "rpy", "box", "normal"):
            if len(getattr(self, name)) != 3 and (getattr(self, name) or name in ("at", "rpy")):
                raise MyographError(f"{name} needs three numbers, as in [0.1, 0.2, 0.3]")

    def shape(self, base: str) -> Shape | None:
        """Give the box or the sphere as a shape on the link `base`. A plane has none."""
        kind, size = ("box", self.box) if self.box else ("sphere", (self.radius,))
        return None if any(self.normal) else Shape(base, kind, size, transform(self.at, self.rpy), self.RGBA)


@dataclass(frozen=True)
class SceneObject(KeepOut):
    """A loose box or sphere, which exists only in the back end mujoco. The robot may touch it."""

    RGBA = (0.9, 0.3, 0.25, 1.0)

    mass_kg: float = setting(0.1, "An object's mass.", 1e-3, 1e3)

    def __post_init__(self) -> None:
        super().__post_init__()
        if any(self.normal):
            raise MyographError("an object needs a box or a radius; put a plane under keep_out")
