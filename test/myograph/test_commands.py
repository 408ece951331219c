import csv
import json
import re
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from emg_sim.subject import simulate
from myograph.api import decode, load_model, write_recording
from myograph.cli import _reading, main
from support.recordings import recording_of, recut


@pytest.fixture
def folder(tmp_path, monkeypatch, models, reach_table):
    """The working folder, with a table and the two models in it."""
    monkeypatch.chdir(tmp_path)
    for name, path in (*models.items(), ("reach.csv", reach_table)):
        (tmp_path / name).write_bytes(path.read_bytes())
    return tmp_path


def rows_of(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def test_train_decode_and_evaluate(cli, folder):
    write_recording(simulate("reaches", 1, 10), "train.csv")
    for kind, columns, score in (
        ("intent", ["class", "raw_class", "confidence", "speed"], "accuracy"),
        ("trajectory", ["x", "y", "z", "vx", "vy", "vz"], "r2"),
    ):
        cli("train", kind, "train.csv", "-o", "001", "reach.csv")
        cli("decode", "001", "reach.csv", "-o", "out.csv")
        last = ["excluded", "reason", "wake"] if "class" in columns else ["excluded", "reason"]
        assert list(rows_of(folder / "out.csv")[0]) == ["trial", "time", *columns, *last]
        assert 0.6 < json.loads(cli("evaluate", "001", "reach.csv", "--json"))[score] <= 1


def test_a_table_and_its_bag_are_described_and_decoded_alike(cli, folder):
    cli("convert", "reach.csv", "bag")
    summary = json.loads(cli("info", "reach.csv", "--json"))
    assert json.loads(cli("info", "bag", "--json")) == summary
    biceps = [float(row["sim_biceps (mV)"]) for row in rows_of(folder / "reach.csv")]
    expected = {"name": "sim_biceps", "kind": "emg", "unit": "mV", "rate": 1000, "samples": 3500}
    assert summary["channels"][4] == expected | {"min": min(biceps), "max": max(biceps), "invalid": 0}
    assert "3.50 s at 1000 Hz" in cli("info", "bag")
    for source in ("reach.csv", "bag"):
        cli("decode", "trajectory", source, "-o", f"{source}.out")
    assert rows_of(folder / "bag.out") == rows_of(folder / "reach.csv.out")


def test_simulated_figures_are_marked(cli, folder):
    for kind, heading in (("intent", "recall"), ("trajectory", "RMS error")):
        printed = cli("evaluate", kind, "reach.csv")
        assert printed.startswith("SIMULATED")
        assert heading in printed


def test_a_config_replaces_settings_of_the_preset(cli, cli_error, folder):
    write_recording(simulate("reaches", 1, 5), "train.csv")
    command = ("train", "intent", "train.csv", "-o", "model", "--preset", "hudgins", "--config", "my.yaml")
    (folder / "my.yaml").write_text("features:\n  window_s: 0.15\ndecoder:\n  votes: 3\n")
    cli(*command)
    model = load_model("model")
    assert (model.features["window_s"], model.features["step_s"], model.decoder["votes"]) == (0.15, 0.025, 3)
    (folder / "my.yaml").write_text("features:\n  emg: [zero_crosings]\n")
    assert "did you mean 'zero_crossings'" in cli_error(*command)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("info nothing.csv", "there is no recording nothing.csv"),
        ("info reach.csv --rate fast", "must be a number"),
        ("infos reach.csv", "invalid choice"),
        ("train intent reach.csv", "-o/--output"),
        ("train intent reach.csv -o nowhere/model", "the folder nowhere does not exist"),
        ("train intent reach.csv -o reach.csv", "is also an input"),
        ("train intent reach.csv -o m --preset mlr", "is for trajectory models"),
        ("train intent reach.csv -o m --preset hudgin", "did you mean 'hudgins'"),
        ("decode nothing reach.csv -o out.csv", "there is no model file nothing"),
        ("decode reach.csv reach.csv -o out.csv", "not a Myograph model"),
        ("decode intent other.csv -o out.csv", "but other.csv has emg1"),
        ("decode intent slow.csv -o out.csv", "intent is for 1000 Hz, but slow.csv is at 200 Hz"),
        ("evaluate intent other.csv", "has no labels"),
        ("convert reach.csv out.xlsx", "cannot write .xlsx"),
    ],
)
def test_a_mistake_is_one_line_and_writes_nothing(command, message, cli_error, folder):
    (folder / "other.csv").write_text("time,emg1\n0,1\n0.001,2\n")
    (folder / "slow.csv").write_text("time,emg1\n0,1\n0.005,2\n")
    before = {path: path.stat().st_mtime_ns for path in folder.iterdir()}
    assert message in cli_error(*command.split())
    assert {path: path.stat().st_mtime_ns for path in folder.iterdir()} == before


def test_long_work_shows_progress_on_a_terminal_only(folder, monkeypatch, capsys):
    monkeypatch.setattr(_reading, "_QUIET_S", 0)
    assert main(["info", "reach.csv"]) == 0
    assert not capsys.readouterr().err
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert main(["info", "reach.csv", "--rate", "777"]) == 0
    assert re.search(r"info: +\d+%.*\r\x1b\[Kmyograph: warning: ", capsys.readouterr().err)


@pytest.mark.parametrize("module", ["emg_core.errors", "numpy"])
def test_ctrl_c_during_the_imports_ends_quietly(module):
    script = f"""
import signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.addaudithook(lambda event, about: event == "import" and about[0] == {module!r} and signal.raise_signal(2))
from myograph.cli import main
sys.exit(main(["info", "missing.csv"]))
"""
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False)
    assert (ended.returncode, ended.stderr) == (130, "")


@settings(max_examples=10)
@given(st.sampled_from(["intent", "trajectory"]), st.lists(st.integers(1, 900), min_size=1, max_size=5))
def test_block_size_never_changes_a_decision(models, kind, sizes):
    model, subject = load_model(models[kind]), simulate("reaches", 7, 2)
    assert list(decode(model, recording_of(*recut(subject, sizes)))) == list(decode(model, subject))


def modules_after(commands):
    script = f"""
import contextlib, sys
from myograph.cli import main
for command in {commands!r}:
    with contextlib.suppress(SystemExit):
        assert main(command.split()) == 0
print(*sys.modules)
"""
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    return set(printed.splitlines()[-1].split())


def test_offline_commands_never_import_ros(folder):
    commands = [
        "convert reach.csv bag",
        "info bag",
        "train trajectory bag -o m",
        "decode m bag -o o.csv",
        "evaluate intent bag",
    ]
    modules = modules_after(commands)
    assert "rosbags" in modules
    assert not {"rclpy", "emg_msgs"} & modules


def test_help_imports_nothing_slow():
    modules = modules_after(["--help", "run --help", "train --help"])
    assert "argparse" in modules
    assert not {"numpy", "scipy", "rclpy"} & modules
