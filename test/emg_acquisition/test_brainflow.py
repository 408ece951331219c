from contextlib import closing

import numpy as np
import pytest

pytest.importorskip("brainflow")

from brainflow.board_shim import BoardIds, BoardShim, BrainFlowPresets

from emg_core.errors import MyographError
from emg_core.layout import Channel
from support.amplifiers import Tap
from support.cyton import MICROVOLTS_PER_COUNT, Cyton


def test_the_synthetic_board_counts_on_past_its_byte():
    with Tap(source="brainflow", brainflow_board="SYNTHETIC_BOARD") as tap:
        tap.read(1.2)
    assert tap.layout.rate_hz == 250
    assert tap.layout.channels[15:17] == (Channel("emg16", "emg", "uV"), Channel("acc_x", "acc", ""))
    assert tap.column("emg1").std() > 1
    assert not tap.gaps
    assert tap.source.description == "SIMULATED EMG: BrainFlow synthetic"
    assert all(block.simulated for block in tap.blocks)


def test_a_cyton_shows_each_lost_sample_and_is_reconnected():
    with closing(Cyton()) as board:
        options = (f"serial_port={board.port}",)
        with Tap(source="brainflow", brainflow_board="cyton", source_options=options, brainflow_commands=("d",)) as tap:
            tap.read()
            board.samples_to_lose = 3
            tap.read(0.4)
            assert tap.gaps == [3]
            counts = tap.column("emg2") / MICROVOLTS_PER_COUNT - 2000
            assert np.allclose(counts - counts[0], tap.sample_counts, atol=0.01)
            assert np.allclose(tap.column("acc_z"), 1)
            board.is_silent = True
            tap.recover()
    assert board.received.startswith(b"vddb")
    assert tap.faults == {"stalls": 1}
    assert not tap.blocks[0].simulated
    tap.assert_time_is_kept()


def test_motion_sensors_at_their_own_rate_are_aligned(tmp_path):
    options = ["master_board=galea"]
    for option, preset in (("file", BrainFlowPresets.DEFAULT_PRESET), ("file_aux", BrainFlowPresets.AUXILIARY_PRESET)):
        facts = BoardShim.get_board_descr(BoardIds.GALEA_BOARD, preset)
        times_s = np.arange(0, 30, 1 / facts["sampling_rate"])
        np.savetxt(tmp_path / option, np.tile(1 + times_s[:, None], facts["num_rows"]), "%.4f", "\t")
        options.append(f"{option}={tmp_path / option}")
    settings = {"source_options": tuple(options), "brainflow_commands": ("old_timestamps",)}
    with Tap(source="brainflow", brainflow_board="playback_file", **settings) as tap:
        tap.read(0.6)
    behind_s = tap.column("emg1") - tap.column("gyro_z")
    assert np.nanmin(behind_s) == 0
    assert 0.004 < np.nanmedian(behind_s) < 0.02


@pytest.mark.parametrize(("board", "unit"), [("ant_neuro_ee_410", "V"), ("gforce_pro", ""), ("ganglion", "uV")])
def test_each_board_has_its_own_unit(board, unit, tmp_path):
    facts = BoardShim.get_board_descr(BoardIds[f"{board.upper()}_BOARD"])
    times_s = np.arange(3000) / facts["sampling_rate"]
    np.savetxt(tmp_path / "file", np.tile(1 + times_s[:, None], facts["num_rows"]), "%.4f", "\t")
    options = (f"master_board={board}", f"file={tmp_path / 'file'}")
    with Tap(source="brainflow", brainflow_board="playback_file", source_options=options) as tap:
        tap.read(0.05)
    assert tap.layout.channels[0] == Channel("emg1", "emg", unit)


@pytest.mark.parametrize(
    ("board", "options", "words"),
    [
        ("cyten", (), "did you mean 'cyton'"),
        ("cyton", (), "lacks a parameter.*serial_port="),
        ("cyton", ("serial=1",), "unknown BrainFlow option 'serial'"),
        ("cyton", ("timeout=soon",), "timeout must be a whole number"),
        ("cyton", ("serial_port={folder}/none",), "UNABLE_TO_OPEN_PORT.*permissions"),
        ("gforce_pro", (), "does not work on this operating system.*Windows"),
        ("playback_file", (), "lacks a parameter"),
    ],
)
def test_a_mistake_is_named(board, options, words, tmp_path):
    options = tuple(option.format(folder=tmp_path) for option in options)
    tap = Tap(source="brainflow", brainflow_board=board, source_options=options)
    with tap, pytest.raises(MyographError, match=words):
        tap.read()
