import time
from contextlib import closing

import pytest

pytest.importorskip("nidaqmx")
pytest.importorskip("grpc")

from emg_acquisition.analog_output import AnalogOutput
from emg_acquisition.parameters import AnalogOutputSettings
from emg_core.errors import MyographError, MyographWarning
from support.amplifiers import PATIENCE_S, Tap, wiring_file
from support.ni_server import UNPLUGGED, NiServer


@pytest.fixture
def server():
    with closing(NiServer()) as running:
        yield running


def output_to(server, *pins, **more):
    return closing(AnalogOutput(AnalogOutputSettings(pins=pins or ("Dev1/ao0=a",), address=server.address, **more)))


def wait_for(condition, meanwhile=lambda: None):
    deadline_s = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline_s
        meanwhile()
        time.sleep(0.005)


def volts(server):
    return {pin: values[-1] for pin, values in list(server.written.items())}


def test_efforts_become_bounded_volts_between_a_zero_at_the_start_and_one_at_the_end(server):
    with output_to(server, "Dev1/ao1=a", "Dev2/ao0=b", "Dev1/ao0=c", mvc_v=4.0, top_v=3.0, timeout_s=5.0) as output:
        assert set(volts(server).values()) == {0}
        output.show([0.25, 1e308, 0.5])
        wait_for(lambda: volts(server) == {"Dev1/ao1": 1, "Dev2/ao0": 3, "Dev1/ao0": 2})
    assert set(volts(server).values()) == {0}
    assert not server.tasks


def test_a_value_lapses_by_itself(server):
    with output_to(server) as output:
        wait_for(lambda: volts(server)["Dev1/ao0"], lambda: output.show([0.5]))
        wait_for(lambda: not volts(server)["Dev1/ao0"])


def test_it_reconnects_at_zero_beside_an_input_on_the_same_device(server, tmp_path):
    wiring = wiring_file(tmp_path, "channels: {biceps: Dev1/ai0}")
    with Tap(source="nidaq", wiring=wiring, address=server.address) as tap, output_to(server) as output:
        tap.read()
        wait_for(lambda: volts(server)["Dev1/ao0"], lambda: output.show([0.5]))
        server.devices.clear()
        server.fail(UNPLUGGED)
        wait_for(lambda: "check its cable" in output.error)
        written = server.written["Dev1/ao0"] = [None]
        server.devices.add("Dev1")
        wait_for(lambda: written[-1] == 1, lambda: output.show([0.2]))
        assert (written[1], output.error) == (0, "")


def test_a_pin_that_could_not_be_zeroed_is_reported(server):
    with pytest.warns(MyographWarning, match="may not be at zero"), output_to(server):  # noqa: PT031
        server.devices.clear()
        server.fail(UNPLUGGED)


def test_a_wrong_pin_is_one_line_and_leaves_no_task(server):
    with pytest.raises(MyographError, match=r"Name: ao7.*check analog_output\.pins"):
        output_to(server, "Dev1/ao7=a")
    assert not server.tasks
