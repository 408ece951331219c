"""The presets on public recordings. benchmarks/accuracy.py gives the full table."""

import pytest

from myograph.api import evaluate, open_recording, train

pytestmark = pytest.mark.filterwarnings("ignore::emg_core.errors.MyographWarning")


@pytest.mark.parametrize(
    ("person", "kind", "preset", "score", "lowest"),
    [
        ("3dc/p02", "intent", "hudgins", "accuracy", 0.77),
        ("3dc/p02", "intent", None, "accuracy", 0.93),
        ("myo/p01", "intent", None, "accuracy", 0.975),
        ("shoulder/p01", "trajectory", None, "r2", 0.96),
        ("myo/p01", "intent", "hudgins", "accuracy", 0.88),
        ("legs/p01", "intent", "hudgins", "accuracy", 0.9),
        ("legs/p01", "intent", "leg", "accuracy", 0.95),
        ("shoulder/p01", "trajectory", "mlr", "r2", 0.75),
    ],
)
def test_a_preset_decodes_a_real_person(person, kind, preset, score, lowest, real_data):
    model = train(kind, [open_recording(real_data / person / "train.csv.gz")], preset=preset)
    assert evaluate(model, [open_recording(real_data / person / "test.csv.gz")])[score] > lowest
