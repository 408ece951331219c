import numpy as np
from scipy import signal

from emg_acquisition.programs import AcquisitionSettings
from emg_acquisition.simulated_subject import simulate
from emg_acquisition.sources import open_source
from support.recordings import column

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
    assert poll(1058) == []
    assert poll(1070) == [(0, 50, 1059), (1, 60, 1069)]
    assert not source.exhausted
