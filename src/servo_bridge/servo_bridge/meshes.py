"""Reads the mesh files that a URDF names."""

from collections.abc import Iterable
from itertools import chain
from pathlib import Path
from urllib.parse import unquote

import numpy as np

from emg_core.arrays import Floats
from emg_core.errors import MyographError
from servo_bridge.packages import package_folders


def find_mesh(name: str, urdf_folder: Path) -> Path:
    """Return a mesh's file. A package is looked for around the URDF, as in a checkout, and in a sourced ROS 2."""
    scheme, _, rest = name.rpartition("://")
    if scheme == "package":
        package, _, inside = rest.partition("/")
        candidates: Iterable[Path] = (folder / inside for folder in package_folders(package, urdf_folder))
        # A package that was copied and renamed still has its meshes.
        above = [urdf_folder.absolute(), *urdf_folder.absolute().parents]
        candidates = chain(candidates, (folder / inside for folder in above if (folder / "package.xml").is_file()))
    else:
        candidates = [urdf_folder / (unquote(rest) if scheme else rest)] if scheme in ("", "file") else []
    if found := next((path for path in candidates if path.is_file()), None):
        return found
    raise MyographError(f"{name} was not found")


def read_triangles(path: Path) -> Floats:
    """Return the corners of a mesh file's triangles, as an array (n, 3, 3) in metres."""
    try:
        import trimesh

        scene = trimesh.load_scene(path, skip_materials=True)
        # COLLADA states its unit, and the other formats are in metres.
        factor = trimesh.units.unit_conversion(scene.units, "meters") if scene.units else 1.0
        triangles = factor * np.asarray(scene.to_mesh().triangles, float)
    except ImportError as error:
        raise MyographError(f"meshes need a library ({error}); run: pip install trimesh pycollada") from None
    except Exception as error:  # each of trimesh's readers fails in its own way
        raise MyographError(f"{path} cannot be read ({error})") from None
    if not len(triangles) or not np.isfinite(triangles).all():
        raise MyographError(f"{path} holds no sound triangles")
    return triangles
