import socket
import time
from contextlib import closing

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from emg_acquisition.sources._trigno_commands import CommandPort, find_channels
from emg_core.errors import MyographError
from emg_core.layout import Channel
from support.amplifiers import PATIENCE_S, Tap, wiring_file
from support.trigno_server import Sensor, TrignoServer, ramp


@pytest.fixture
def server():
    with closing(TrignoServer()) as running:
        yield running


@pytest.fixture
def tap_of(server):
    return lambda **settings: Tap(source="trigno", address=server.address, **settings)


def rows_of(tap):
    """The row numbers of one connection, whatever gap a stalled test machine may have made."""
    return np.arange(len(tap.sample_counts))


@pytest.mark.parametrize(("upsample", "emg_rows", "aux_rows"), [(True, 27, 2), (False, 17, 5)])
def test_each_emg_sample_gets_the_auxiliary_sample_of_its_time(server, tap_of, upsample, emg_rows, aux_rows):
    with tap_of(trigno_upsample=upsample) as tap:
        tap.read(0.3)
    assert tap.layout.rate_hz == pytest.approx(emg_rows / 0.0135)
    assert tap.layout.channels == (
        *(Channel(name, "emg", "V") for name in ("emg1", "emg3")),
        *(Channel(f"acc_{slot}_{axis}", "acc", "g") for slot in (1, 3) for axis in "xyz"),
        *(Channel(f"gyro_3_{axis}", "gyro", "deg/s") for axis in "xyz"),
    )
    rows = rows_of(tap)
    assert np.array_equal(tap.column("emg3"), ramp(2, rows))
    for name, column in (("acc_1_y", 1), ("acc_3_x", 18), ("gyro_3_z", 23)):
        assert np.array_equal(tap.column(name), ramp(column, rows * aux_rows // emg_rows))
    assert server.commands[-2:] == ["STOP", "QUIT"]


def test_columns_follow_the_start_index_and_the_wiring_names_them(server, tap_of, tmp_path):
    server.sensors = {1: Sensor(1, emg_count=4), 2: Sensor(5), 9: Sensor(9, is_active=False)}
    wiring = wiring_file(tmp_path, "channels: {triceps: EMG2, biceps: emg1_3, tilt: acc_2_z}")
    with tap_of(wiring=wiring) as tap:
        tap.read()
    assert [(c.name, c.kind) for c in tap.layout.channels] == [("triceps", "emg"), ("biceps", "emg"), ("tilt", "acc")]
    assert tap.blocks[0].samples[0].tolist() == [5, 3, 39]


@pytest.mark.parametrize(("upsample", "rate_hz"), [(True, 2000), (False, 1925.926)])
def test_the_legacy_ports(server, tap_of, upsample, rate_hz):
    server.sensors = {2: Sensor(2, is_legacy=True)}
    with tap_of(trigno_legacy_ports=True, trigno_upsample=upsample) as tap:
        tap.read()
    assert tap.layout.rate_hz == pytest.approx(rate_hz)
    assert tap.blocks[0].samples[0].tolist() == [2, 4, 5, 6]


@pytest.mark.parametrize(
    ("cause", "counted"),
    [
        (TrignoServer.stall, "stalls"),
        (TrignoServer.stall_aux, "stalls"),
        (TrignoServer.cut, "disconnections"),
        (TrignoServer.press_stop, "disconnections"),
        (lambda server: setattr(server, "bytes_to_lose", 8), "short_packets"),
    ],
)
def test_a_fault_is_counted_and_no_value_lands_on_another_channel(server, tap_of, cause, counted):
    with tap_of(stall_s=0.5) as tap:
        tap.read()
        cause(server)
        tap.recover()
    assert tap.faults == {counted: 1}
    assert len(tap.gaps) == 1
    assert (np.floor(tap.column("emg3")) == 3).all()
    tap.assert_time_is_kept()


@pytest.mark.parametrize("is_lost", [True, False])
def test_lost_frames_are_a_gap_and_delayed_ones_are_not(server, tap_of, is_lost):
    with tap_of(trigno_aux=False, stall_s=5) as tap:
        tap.read(0.5)
        server.is_delayed = not is_lost
        if is_lost:
            server.stall()
        time.sleep(0.3)
        server.is_delayed, server.silent_ports = False, set()
        tap.read(0.8)
    sent = np.round((tap.column("emg1") - 1) * 65536)
    assert len(tap.gaps) == is_lost
    assert np.array_equal(np.diff(sent) > 1, np.diff(tap.sample_counts) > 1)
    assert np.abs(sent - tap.sample_counts).max() <= (60 if is_lost else 0)
    assert not tap.faults


def test_a_sensor_that_is_gone_after_a_reconnection_is_nan(server, tap_of):
    with tap_of() as tap:
        tap.read()
        server.cut()
        server.sensors[1].is_active = False
        tap.recover()
    assert tap.blocks[-1].layout == tap.layout
    assert np.isnan(tap.column("emg1")[-1])
    assert np.floor(tap.column("emg3")[-1]) == 3


def test_another_programs_collection_is_left_running(server, tap_of):
    server.started_s = time.monotonic()
    with tap_of() as tap, pytest.raises(MyographError, match="stop the other program"):
        tap.read()
    assert server.started_s


def test_a_base_without_the_sensor_is_refused(server, tap_of, tmp_path):
    tap = tap_of(wiring=wiring_file(tmp_path, "channels: {biceps: emg2}"))
    with tap, pytest.raises(MyographError, match=r"biceps is wired to emg2, but Trigno at .* has emg1, emg3"):
        tap.read()
    server.sensors = {1: Sensor(1, is_active=False)}
    with tap_of() as tap, pytest.raises(MyographError, match="no active EMG sensor"):
        tap.read()


def test_the_first_connection_is_tried_again_when_asked(server, tap_of):
    server.sensors = {1: Sensor(1, is_active=False)}
    with tap_of(connect_s=60) as tap:
        tap.wait_for(lambda: tap.errors)
        server.sensors[1].is_active = True
        tap.read()
    assert (tap.faults, tap.counts["reconnections"], tap.blocks[0].first_sample) == ({}, 0, 0)


def test_a_start_that_takes_longer_than_any_other_reply_is_awaited(server, tap_of, monkeypatch):
    monkeypatch.setattr("emg_acquisition.sources.trigno._REPLY_S", 1.0)
    server.start_reply_s = 1.5
    with tap_of() as tap:
        tap.read()
    assert (tap.faults, server.commands[-3:]) == ({}, ["START", "STOP", "QUIT"])


@pytest.mark.parametrize("gives_up", [True, False])
def test_an_unanswered_start_is_stopped_all_the_same(server, tap_of, gives_up, monkeypatch):
    server.start_reply_s = 1.2
    with tap_of() as tap:
        if gives_up:
            monkeypatch.setattr("emg_acquisition.sources.trigno._START_S", 0.1)
            with pytest.raises(MyographError, match=r"has not started after 0\.1 s"):
                tap.read()
        else:
            tap.wait_for(lambda: "START" in server.commands)
    deadline_s = time.monotonic() + PATIENCE_S
    while "STOP" not in server.commands[server.commands.index("START") :]:
        assert time.monotonic() < deadline_s
        time.sleep(0.02)


def test_sensors_on_the_emg_port_that_are_not_emg_keep_their_own_kind_and_unit(server, tap_of):
    server.sensors = {1: Sensor(1, unit="Volts", aux_units=()), 2: Sensor(2, 2, ("%", "g"), unit="?")}
    server.sensors[4] = Sensor(4, aux_units=(), type="K")
    with tap_of() as tap:
        tap.read()
    assert [(c.name, c.kind, c.unit) for c in tap.layout.channels] == [
        ("emg1", "emg", "V"),
        ("aux_2_1", "aux", "deg"),
        ("aux_2_2", "aux", "deg"),
        ("aux_4_1", "aux", "V"),
        ("aux_2_3", "aux", "%"),
        ("acc_2_x", "acc", "g"),
    ]
    assert tap.blocks[0].samples[0].tolist() == [1, 2, 3, 4, 10, 11]


def test_a_closed_port_is_named():
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{unheard.getsockname()[1]}"
        with Tap(source="trigno", address=address) as tap, pytest.raises(MyographError, match=f"reach .* at {address}"):
            tap.read()


def test_a_port_that_does_not_answer_is_named(server, monkeypatch):
    monkeypatch.setattr("emg_acquisition.sources.trigno._REPLY_S", 0.2)
    host, port = server.address.split(":")
    tap = Tap(source="trigno", address=f"{host}:{int(port) + 3}")
    with tap, pytest.raises(MyographError, match="does not answer; check that this is its command port"):
        tap.read()


@given(
    st.lists(st.sampled_from([b"YES", b"NO", b"1", b"16", b"0", b"g", b"STOPPED", b"nan"]) | st.binary(), max_size=80)
)
def test_any_replies_give_channels_inside_the_rows_or_a_clear_error(replies):
    ours, theirs = socket.socketpair()
    with ours, theirs:
        theirs.sendall(b"".join(reply + b"\r\n\r\n" for reply in (b"banner", b"YES", *[b"NO"] * 15, b"YES", *replies)))
        theirs.shutdown(socket.SHUT_WR)
        try:
            columns = find_channels(CommandPort(ours, "the base"), 9)
        except MyographError as error:
            assert str(error).startswith("the base")  # noqa: PT017
        else:
            assert set(columns.emg) <= set(range(16))
            assert set(columns.aux) <= set(range(144))
