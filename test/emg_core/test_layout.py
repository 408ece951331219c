import numpy as np
import pytest

from emg_core.errors import MyographError
from emg_core.layout import Channel, Layout, kind_from_name, match_channels

MODEL = Layout((Channel("biceps", unit="mV"), Channel("triceps", unit="mV")), 1000.0)


def test_channels_are_matched_by_name_and_converted():
    stream = Layout((Channel("Triceps", unit="µV"), Channel("other"), Channel("biceps", unit="V")), 1000.4)
    assert match_channels(MODEL, stream).apply(np.array([[500.0, 9.0, 0.002]])).tolist() == [[2.0, 0.5]]


def test_blanks_and_underscores_in_a_name_are_alike():
    model = Layout((Channel("left_biceps"),), 1000.0)
    assert match_channels(model, Layout((Channel("other"), Channel("Left Biceps")), 1000.0)).columns.tolist() == [1]


@pytest.mark.parametrize(
    ("stream", "message"),
    [
        (Layout(MODEL.channels, 1024.0), "for 1000 Hz, but the stream is at 1024 Hz"),
        (
            Layout((Channel("biceps"), Channel("deltoid")), 1000.0),
            "channels triceps, but the stream has biceps, deltoid",
        ),
        (Layout((Channel("biceps", unit="counts"), Channel("triceps")), 1000.0), "in mV, but .* in counts"),
        (Layout((Channel("biceps", "acc"), Channel("triceps")), 1000.0), "as emg .* as acc"),
    ],
)
def test_a_mismatch_names_both_sides(stream, message):
    with pytest.raises(MyographError, match=message):
        match_channels(MODEL, stream)


def test_only_a_prefix_with_an_underscore_gives_a_kind():
    names = ("acc_x", "Gyro_z", "force_1", "aux_trigger", "accessory", "acc", "emg_acc")
    assert [kind_from_name(name) for name in names] == ["acc", "gyro", "force", "aux", "emg", "emg", "emg"]
