import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from emg_acquisition.parameters import AcquisitionSettings
from emg_core.errors import MyographError
from emg_sim.fault_injection import FaultInjector, faults_in
from emg_sim.fault_spec import Fault
from support.recordings import block_of, recut

CLEAN = block_of(7 + 2 * np.random.default_rng(0).normal(size=(4000, 2)))


def injected(text):
    """The second channel's second half, after an injector has seen the first."""
    injector = FaultInjector(CLEAN.layout)
    injector.apply(CLEAN.cut(0, 2000), [])
    blocks = [injector.apply(block, [Fault.parse(text)]) for block in recut([CLEAN.cut(2000, 4000)], [10])]
    samples = np.concatenate([block.samples for block in blocks])
    assert np.array_equal(samples[:, 0], CLEAN.samples[2000:, 0])
    return samples[:, 1]


def test_each_fault_has_its_stated_shape_and_strength():
    clean = CLEAN.samples[2000:, 1]
    assert np.isnan(injected("emg2:non_finite")).all()
    assert np.unique(injected("emg2:flat")) == pytest.approx([7], abs=0.2)
    clipped = injected("emg2:saturation:5")
    assert (clipped.max(), np.mean(clipped == clipped.max())) == (
        pytest.approx(17, rel=0.05),
        pytest.approx(0.5, abs=0.05),
    )
    hum = np.abs(np.fft.rfft(injected("emg2:hum:3:60") - clean)) / 1000
    assert (hum.argmax() / 2, hum.max()) == (60, pytest.approx(6 * np.sqrt(2), rel=0.05))
    for text in ("emg2:noise:3", "emg2:noise:3:100"):
        assert (injected(text) - clean).std() == pytest.approx(6, rel=0.1)
    taps = (injected("emg2:tap") - clean).reshape(2, 1000)
    assert taps.max(axis=1) == pytest.approx([20, 20], rel=0.1)
    assert np.abs(taps[:, 500:]).max() < 0.01
    assert injected("emg2:gain:1000") == pytest.approx(1000 * clean)
    off = injected("emg2:off:3")
    assert (off.std(), np.corrcoef(off, clean)[0, 1]) == pytest.approx((6, 0), rel=0.1, abs=0.07)


def test_a_fault_for_all_strikes_every_electrode():
    assert faults_in(CLEAN.layout, ["all:off:2"]) == [Fault("emg1", "off", 2), Fault("emg2", "off", 2)]


def test_a_channels_name_may_hold_a_colon():
    assert Fault.parse("Sensor 1: EMG:hum:2.5") == Fault("Sensor 1: EMG", "hum", 2.5, 50)


@given(st.text("ab:1.hum", max_size=14))
def test_any_text_is_a_fault_or_a_clear_error(text):
    try:
        assert Fault.parse(text).kind == "hum"
    except MyographError:
        assert not text.endswith("a:hum")


def test_a_wrong_fault_is_refused():
    with pytest.raises(MyographError, match="unknown kind of fault 'humm'; did you mean 'hum'"):
        AcquisitionSettings(faults=("emg1:humm",))
    with pytest.raises(MyographError, match="faults means nothing to source:=trigno"):
        AcquisitionSettings(source="trigno", faults=("emg1:hum",))
    with pytest.raises(MyographError, match="unknown channel 'emg3'"):
        faults_in(CLEAN.layout, ["emg3:hum"])
