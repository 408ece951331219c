import importlib.util
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from emg_acquisition.sources._lsl_streams import StampCounter, stream_channels
from emg_core.layout import Channel
from support.network_namespace import isolating_prefix
from support.paths import ROOT


def test_with_real_liblsl_in_a_network_namespace(tmp_path):
    if not importlib.util.find_spec("pylsl"):
        pytest.skip("needs pylsl")
    if not (prefix := isolating_prefix()):
        pytest.skip("liblsl listens on every interface, and no network namespace can be made here")
    (tmp_path / "lsl.cfg").write_text("[ports]\nIPv6 = disable\n[multicast]\nResolveScope = machine\n")
    cases = Path(__file__).with_name("isolated_lsl.py")
    result = subprocess.run(
        [*prefix, sys.executable, "-m", "pytest", "-q", f"--basetemp={tmp_path / 'cases'}", cases],
        env=os.environ | {"LSLAPICFG": str(tmp_path / "lsl.cfg")},
        cwd=ROOT,
        capture_output=True,
        text=True,
        timeout=300,
        check=False,
    )
    assert result.returncode == 0, result.stdout + result.stderr


def description(kind, count, *channels):
    entries = "".join(
        f"<channel><label>{c[0]}</label><type>{c[1]}</type><unit>{c[2]}</unit></channel>" for c in channels
    )
    return (
        f"<info><type>{kind}</type><channel_count>{count}</channel_count>"
        f"<desc><channels>{entries}</channels></desc></info>"
    )


def test_channels_take_their_kind_from_name_type_or_stream():
    emg = description("EMG", 4, ("a", "", "Millivolts"), ("sync", "TRIG", ""), ("X", "AccX", "g"), ("force_z", "", "N"))
    assert stream_channels([emg, description("Gyroscope", 1, ("X", "", "deg/s")), description("Mocap", 2)]) == [
        [
            Channel("a", "emg", "mV"),
            Channel("sync", "aux"),
            Channel("acc_1", "acc", "g"),
            Channel("force_z", "force", "N"),
        ],
        [Channel("gyro_1", "gyro", "deg/s")],
        [Channel("aux_2", "aux"), Channel("aux_3", "aux")],
    ]
    assert stream_channels([description("", 2, ("only_one", "", ""))]) == [[Channel("emg1"), Channel("emg2")]]


@given(st.sets(st.integers(600, 1998), max_size=50), st.integers(1, 500))
def test_regular_stamps_show_every_lost_sample(lost, size):
    sent = np.array([count for count in range(2000) if count not in lost])
    counter = StampCounter(1000)
    counts = np.concatenate([counter.counts(1e5 + sent[at : at + size] / 1000) for at in range(0, len(sent), size)])
    assert np.array_equal(counts - counts[0], sent)


def test_stamps_taken_on_sending_make_no_false_gap():
    late_s = np.repeat(np.random.default_rng(0).exponential(0.003, 3000), 10)
    assert (np.diff(StampCounter(1000).counts(np.arange(30000) / 1000 + late_s)) == 1).all()
