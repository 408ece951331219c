import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does, and before numpy loads

import pytest
from hypothesis import HealthCheck, settings

from emg_io import write_recording
from emg_sim.subject import simulate
from myograph.cli import main
from myograph.training import train
from support.gestures import gestures
from support.paths import ROOT

pytest_plugins = ["support.ros_fixtures"]

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_data():
    folder = ROOT.parent / "shared/data"
    if not folder.is_dir():
        if os.environ.get("CI") and folder.parent.exists():
            pytest.fail(f"{folder} is missing")
        pytest.skip("needs the real recordings in ../shared/data")
    return folder


@pytest.fixture(scope="session")
def models(tmp_path_factory):
    """Paths of models trained on the simulated subject: intent and trajectory for the arm, and hand."""
    folder = tmp_path_factory.mktemp("models")
    reaches, hand = simulate("reaches", 1, 40), simulate("gestures", 1, 25)
    for name, kind, subject in (
        ("intent", "intent", reaches),
        ("trajectory", "trajectory", reaches),
        ("hand", "intent", hand),
    ):
        train(kind, [subject]).save(folder / name)
    return {path.name: path for path in folder.iterdir()}


@pytest.fixture(scope="session")
def reach_table(tmp_path_factory):
    """One simulated reach and grasp that no model was trained on."""
    path = tmp_path_factory.mktemp("tables") / "reach.csv"
    write_recording(simulate("reaches", 2, 3.5), path)
    return path


@pytest.fixture
def cli(capsys):
    """Runs a command that must succeed, and returns what it printed."""

    def run(*words):
        status = main([str(word) for word in words])
        printed = capsys.readouterr()
        assert status == 0, printed.err
        return printed.out

    return run


@pytest.fixture
def cli_error(capsys):
    """Runs a command that must fail with exactly one line, and returns that line."""

    def run(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as exit_request:
            status = exit_request.code
        (line,) = capsys.readouterr().err.splitlines()
        assert status
        assert line.startswith("myograph: error: ")
        return line

    return run


@pytest.fixture(scope="session")
def gesture_model():
    return train("intent", [gestures()])
