import fcntl
import itertools
import os
import tempfile
from pathlib import Path

import pytest

_DOMAINS = range(20, 100)
_turn = itertools.count(os.getpid())


@pytest.fixture
def domain(monkeypatch, tmp_path):
    """A DDS domain on this machine that no other test is using, in this run or another."""
    for _ in _DOMAINS:
        number = _DOMAINS[next(_turn) % len(_DOMAINS)]
        with Path(tempfile.gettempdir(), f"myograph-test-domain-{os.getuid()}-{number}").open("w") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                continue
            monkeypatch.setenv("ROS_DOMAIN_ID", str(number))
            monkeypatch.setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
            if os.environ.get("ROS_DISTRO") == "humble":
                monkeypatch.setenv("ROS_LOCALHOST_ONLY", "1")
            for name in ("ROS_LOG_DIR", "XDG_CACHE_HOME"):
                monkeypatch.setenv(name, str(tmp_path / name.lower()))
            for name in ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER", "DISPLAY", "WAYLAND_DISPLAY"):
                monkeypatch.delenv(name, raising=False)
            yield number
            return
    pytest.fail("every test domain is taken")


@pytest.fixture
def observer(domain):
    from support.graphs import Observer

    watching = Observer(domain)
    yield watching
    watching.close()


@pytest.fixture
def start(domain, tmp_path):
    """Starts a command in the test's folder and domain. Whatever still runs is ended afterwards."""
    from support.graphs import Program

    programs = []

    def start_program(command, environment=None):
        programs.append(Program(command, tmp_path / f"{len(programs)}.log", environment, tmp_path))
        return programs[-1]

    yield start_program
    for program in programs:
        program.close()


@pytest.fixture
def plug_in(tmp_path):
    """Gives the emulated board of a back end, with the shipped hand on it unless other values are given."""
    from support.boards import BOARDS

    boards = []

    def make(backend, values=None):
        kind, hand = BOARDS[backend]
        boards.append(kind(tmp_path / f"port{len(boards)}", hand if values is None else values))
        return boards[-1]

    yield make
    for board in boards:
        board.unplug()
