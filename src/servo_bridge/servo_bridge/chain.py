"""Forward kinematics of a serial chain. It works on plain floats: at this size numpy's overhead would be the cost."""

from collections.abc import Sequence
from math import cos, sin
from typing import Any

import numpy as np

from emg_core.arrays import Floats
from emg_core.errors import MyographError
from servo_bridge.urdf import Joint, Mimic, Urdf

Vector = tuple[float, float, float]


class Chain:
    """The joints on the path from the link `base` to the link `tip`. Positions come in the order of `joints`."""

    def __init__(self, urdf: Urdf, base: str, tip: str) -> None:
        self.tip = tip
        climb, descent = urdf.path(base, tip)
        if any(joint.kind != "fixed" for joint in climb):
            raise MyographError(f"the link {tip!r} does not hang from {base!r}; check base and tip")
        pending = np.eye(4)
        for joint in climb:
            pending = pending @ np.linalg.inv(joint.origin)

        driven = {joint.name: joint for joint in urdf.joints if joint.is_driven}
        names: list[str] = []
        # Per moving joint: the index, ratio and offset of what drives it, whether it slides, and its origin by rows.
        self._segments: list[tuple[Any, ...]] = []
        self.length_m = 0.0
        for joint in descent:
            pending = pending @ joint.origin
            if joint.kind == "fixed":
                continue
            source = joint.mimic or Mimic(joint.name, 1.0, 0.0)
            if source.joint not in names:
                names.append(source.joint)
            if not self._segments:
                self.first_origin, self.first_axis = pending[:3, 3], pending[:3, :3] @ joint.axis  # in the base frame
            # Each joint's frame is turned so that it moves about, or along, its own z.
            turn = _frame_along(joint.axis)
            slides = joint.kind == "prismatic"
            origin = (pending @ turn)[:3].ravel().tolist()
            self.length_m += float(np.linalg.norm(pending[:3, 3])) if self._segments else 0.0
            self.length_m += joint.upper - joint.lower if slides else 0.0
            self._segments.append((names.index(source.joint), source.multiplier, source.offset, slides, *origin))
            pending = turn.T
        if not names:
            raise MyographError(f"no joint moves between {base!r} and {tip!r}; check base and tip")
        self._tip = pending[:3, 3].tolist()
        self.length_m += float(np.linalg.norm(self._tip))
        if not self.length_m:
            raise MyographError(f"{tip!r} stays in one place whatever the joints do; choose a tip further out")
        self.joints: list[Joint] = [driven[name] for name in names]
        self.lower = np.array([joint.lower for joint in self.joints])
        self.upper = np.array([joint.upper for joint in self.joints])

    def position(self, joint_positions: Floats) -> Floats:
        """Give the tip's position (..., 3) in the base frame, for joint positions (..., joints)."""
        return np.apply_along_axis(lambda row: np.array(self.locate(row.tolist())[0]), -1, joint_positions)

    def locate(self, joint_positions: Sequence[float]) -> tuple[Vector, list[Vector]]:
        """Give the tip's position in the base frame, and for each joint the tip's velocity per unit of its speed."""
        # The current frame: its axes u, v and w, and its origin p.
        ux = vy = wz = 1.0
        uy = uz = vx = vz = wx = wy = px = py = pz = 0.0
        axes = []
        for index, ratio, offset, slides, a, b, c, x, d, e, f, y, g, h, i, z in self._segments:
            px += ux * x + vx * y + wx * z
            py += uy * x + vy * y + wy * z
            pz += uz * x + vz * y + wz * z
            position = ratio * joint_positions[index] + offset
            if not slides:
                cosine, sine = cos(position), sin(position)
                a, b = a * cosine + b * sine, b * cosine - a * sine
                d, e = d * cosine + e * sine, e * cosine - d * sine
                g, h = g * cosine + h * sine, h * cosine - g * sine
            ux, vx, wx = ux * a + vx * d + wx * g, ux * b + vx * e + wx * h, ux * c + vx * f + wx * i
            uy, vy, wy = uy * a + vy * d + wy * g, uy * b + vy * e + wy * h, uy * c + vy * f + wy * i
            uz, vz, wz = uz * a + vz * d + wz * g, uz * b + vz * e + wz * h, uz * c + vz * f + wz * i
            if slides:
                px, py, pz = px + position * wx, py + position * wy, pz + position * wz
            axes.append((index, slides, ratio * wx, ratio * wy, ratio * wz, px, py, pz))
        x, y, z = self._tip
        tx, ty, tz = px + ux * x + vx * y + wx * z, py + uy * x + vy * y + wy * z, pz + uz * x + vz * y + wz * z

        columns: list[Vector] = []
        for index, slides, x, y, z, px, py, pz in axes:
            if not slides:
                px, py, pz = tx - px, ty - py, tz - pz
                x, y, z = y * pz - z * py, z * px - x * pz, x * py - y * px
            if index < len(columns):  # a joint and its mimic share a column
                a, b, c = columns[index]
                columns[index] = a + x, b + y, c + z
            else:
                columns.append((x, y, z))
        return (tx, ty, tz), columns


def _frame_along(axis: Floats) -> Floats:
    """A rotation (4, 4) whose z is `axis`."""
    across = np.cross(np.eye(3)[np.argmin(np.abs(axis))], axis)
    across /= np.linalg.norm(across)
    frame = np.eye(4)
    frame[:3, :3] = np.column_stack([across, np.cross(axis, across), axis])
    return frame
