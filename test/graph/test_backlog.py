"""A process that stalls leaves no queue of old commands to be followed."""

import signal

import pytest

from emg_core import topics
from support.bridge import Bridge
from support.graphs import figures_of, myograph, stamp_s


@pytest.mark.parametrize("stalled", ["trajectory_features", "servo_bridge"])
def test_nothing_that_queued_during_a_stall_moves_the_arm(stalled, models, observer, start):
    bridge, blocks = Bridge(observer), observer.collect(topics.RAW)
    targets, diagnostics = observer.collect(topics.TARGET), observer.collect(topics.DIAGNOSTICS)
    others = {"emg_acquisition", "trajectory_features", "trajectory_kalman", "servo_bridge"} - {stalled}
    arguments = "run", "arm", f"trajectory_model:={models['trajectory']}"
    slow = start(myograph(*arguments, f"only:={stalled}"))
    start(myograph(*arguments, f"only:={','.join(others)}"))
    bridge.wait_until("moving")
    observer.wait_for(lambda: figures_of(diagnostics, "servo_bridge"))
    before = figures_of(diagnostics, "servo_bridge")

    slow.signal_group(signal.SIGSTOP)
    try:
        # The others go on, however far behind this consumer is.
        waited = observer.wait_for_more(blocks, 240)
    finally:
        slow.signal_group(signal.SIGCONT)
    observer.wait_for(lambda: stamp_s(targets[-1]) > stamp_s(waited[-1]) + 0.5)
    assert not [target for target in targets if stamp_s(waited[30]) < stamp_s(target) < stamp_s(waited[-40])]

    def discarded():
        now = figures_of(diagnostics, "servo_bridge")
        return sum(now[key] - before[key] for key in ("dropped_messages", "stale_inputs"))

    observer.wait_for(lambda: discarded() >= 50)
    assert figures_of(diagnostics, "trajectory_features")["lost_samples"] == 0
