"""Reads a class such as `a+b`, which means the motions `a` and `b` at once."""

from collections.abc import Collection


def motions_of(name: str, known: Collection[str]) -> list[str]:
    """Return the robot's motions that make up a class, or none if one of them is not `known`."""
    parts = [name] if name in known else [part.strip() for part in name.split("+")]
    return parts if all(part in known for part in parts) else []
