import numpy as np
import pytest
from scipy import signal

from emg_acquisition.parameters import AcquisitionSettings
from emg_acquisition.sources import open_source
from emg_acquisition.sources._paced import cut_at_windows
from emg_features.settings import FeatureSettings
from emg_features.windowing import WindowStream
from emg_sim.subject import simulate
from support.recordings import block_of, column, recut

MS = 1_000_000


def test_the_seed_alone_decides_the_simulation():
    first, longer, other = (column(simulate("gestures", *settings), "samples") for settings in ((1, 2), (1, 3), (2, 2)))
    assert np.array_equal(first, longer[:2000])
    assert not np.allclose(first, other)


def test_the_simulated_subject_reaches_four_targets_with_noise_and_hum():
    subject = simulate("reaches", 0, 19.6)
    labels, samples = column(subject, "labels"), column(subject, "samples")
    assert len(np.unique(column(subject, "positions")[labels == "power_grip"], axis=0)) == 4
    finger_flexors = samples[:, subject.layout.names.index("sim_forearm2")]
    assert finger_flexors[labels == "power_grip"].std() > 10 * finger_flexors[:1500].std() > 0
    frequencies_hz, power = signal.periodogram(finger_flexors[:1500], 1000)
    assert frequencies_hz[power.argmax()] == 50
    assert all(block.simulated for block in subject)


def test_a_replay_keeps_time_across_gaps_and_loops(tmp_path):
    (tmp_path / "table.csv").write_text(
        "time,emg\n" + "".join(f"{n / 1000},{n}\n" for n in (*range(20), *range(50, 60)))
    )
    source = open_source(AcquisitionSettings(source="file", recording=str(tmp_path / "table.csv"), loop=True))

    def poll(now_ms):
        return [(block.segment, block.first_sample, time_ns // MS) for block, time_ns in source.poll(now_ms * MS)]

    assert poll(1000) == []
    assert poll(1019) == [(0, 0, 1009), (0, 10, 1019)]
    assert poll(1053) == []
    assert poll(1070) == [(0, 50, 1054), (0, 55, 1059), (1, 60, 1069)]  # a window ends on the 25th sample
    assert not source.exhausted


@pytest.mark.parametrize("rate_hz", [200, 1111.111, 2048])
def test_a_block_ends_wherever_a_window_does(rate_hz):
    settings = AcquisitionSettings(windows_s=(0.25, 0.025, 0.512, 0.032))
    trials = [block_of(np.zeros((3000, 1)), rate_hz, segment=index, first_sample=3000 * index) for index in range(2)]
    layout = trials[0].layout
    blocks = list(cut_at_windows(recut(trials, [777]), layout, settings))
    assert max(map(len, blocks)) == layout.samples_in(0.01)
    assert sum(map(len, blocks)) == 6000
    for window_s, step_s in ((0.25, 0.025), (0.512, 0.032)):
        stream = WindowStream(layout, FeatureSettings(window_s, step_s))
        assert {len(batch.block) - row for block in blocks for batch in stream.push(block) for row in batch.rows} == {1}
