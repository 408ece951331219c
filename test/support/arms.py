"""Small arms that are made for a test."""


def table_arm(forward=(1, 0), elbow=(-3, 3), extra="", plate=""):
    """An arm on a turntable, without shapes, which points along `forward` at zero and could reach below its base."""
    (x, y), parts = forward, [f'<robot name="arm"><link name="plate">{plate}</link>']
    joints = [
        ("pan", "turret", "0 0 0.15", "0 0 1", (-3, 3)),
        ("lift", "upper_arm", "0 0 0", f"{-y} {x} 0", (-3, 3)),
        ("elbow", "forearm", f"{0.45 * x} {0.45 * y} 0", f"{-y} {x} 0", elbow),
        ("wrist", "hand", f"{0.4 * x} {0.4 * y} 0", f"{-y} {x} 0", (-3, 3)),
    ]
    parent = "plate"
    for name, child, origin, axis, (lower, upper) in joints:
        parts.append(
            f'<link name="{child}"/><joint name="{name}" type="revolute"><parent link="{parent}"/>'
            f'<child link="{child}"/><origin xyz="{origin}"/><axis xyz="{axis}"/>'
            f'<limit lower="{lower}" upper="{upper}" velocity="3" effort="10"/></joint>'
        )
        parent = child
    return "".join(parts) + hung("tool", "hand", f"{0.1 * x} {0.1 * y} 0") + extra + "</robot>"


def hung(link, parent, origin, kind="fixed", inside=""):
    """A link on a joint of the same name."""
    return (
        f'<link name="{link}"/><joint name="{link}" type="{kind}"><parent link="{parent}"/><child link="{link}"/>'
        f'<origin xyz="{origin}"/><limit lower="0" upper="1" velocity="3" effort="1"/>{inside}</joint>'
    )


def robot_file(folder, urdf, keys=""):
    """Writes a URDF and a robot file with these keys for it, and gives the latter."""
    (folder / "robot.urdf").write_text(urdf)
    (folder / "robot.yaml").write_text(f"urdf: robot.urdf\n{keys}")
    return folder / "robot.yaml"
