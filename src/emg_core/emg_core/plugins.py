"""Looks up things by name, among the built-in ones and those that other packages add through an entry point."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar

from emg_core.errors import MyographError, unknown_name

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

T = TypeVar("T")


class Registry(Mapping[str, T]):
    """Maps names to built-in objects, and to those in the entry point group `group`.

    A built-in name cannot be replaced. Installed packages are searched only for a name that is not built in.
    """

    def __init__(self, what: str, group: str, built_in: Mapping[str, T]) -> None:
        self._what, self._group, self._built_in = what, group, built_in

    @cached_property
    def _entry_points(self) -> dict[str, "EntryPoint"]:
        from importlib.metadata import entry_points

        return {point.name: point for point in entry_points(group=self._group) if point.name not in self._built_in}

    def __contains__(self, name: object) -> bool:
        return name in self._built_in or name in self._entry_points

    def __iter__(self) -> Iterator[str]:
        yield from self._built_in
        yield from sorted(self._entry_points)

    def __len__(self) -> int:
        return len(self._built_in) + len(self._entry_points)

    def __bool__(self) -> bool:
        return bool(self._built_in or self._entry_points)

    def __getitem__(self, name: str) -> T:
        if name in self._built_in:
            return self._built_in[name]
        if name not in self._entry_points:
            raise unknown_name(self._what, name, self)
        point = self._entry_points[name]
        try:
            return point.load()
        except Exception as error:  # another package's import can fail in any way
            raise MyographError(
                f"the {self._what} {name!r} cannot be loaded from {point.value} ({error!r}); mend or reinstall it"
            ) from None
