"""What the exit of a child process means, for both ways of starting a graph."""

from emg_core.errors import MyographError


def is_closed_window(name: str, status: int) -> bool:
    """Closing RViz is no failure, and the graph goes on."""
    return (name, status) == ("rviz2", 0)


def death_of(name: str, status: int) -> MyographError:
    return MyographError(f"{name} died with status {status}, so the graph ends; see its output above")
