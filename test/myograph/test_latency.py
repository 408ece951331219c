import json
import os
import subprocess
import sys

import pytest

from myograph.latency import summarise
from support.graphs import myograph


def test_a_summary_by_hand():
    summary = summarise([0.00005, 0.001, 0.0011, 0.005, 0.006, 0.2], duration_s=3)
    assert (summary["missed"], summary["between_misses_s"], summary["max_ms"]) == (2 / 6, 1.5, 200)
    assert summary["median_ms"] == pytest.approx(3.05)
    filled = {its["up_to_ms"]: its["results"] for its in summary["histogram"] if its["results"]}
    assert filled == {0.1: 1, 1: 1, 2: 1, 5: 1, 10: 1, None: 1}
    assert summarise([0.001], 1)["between_misses_s"] is None


def test_every_stage_is_timed_beside_an_empty_loop(models, domain):
    command = myograph("latency", f"trajectory_model:={models['trajectory']}", "--duration", "1.5", "--json")
    stages = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)["stages"]
    assert list(stages) == ["emg_acquisition", "trajectory_features", "trajectory_kalman", "servo_bridge", "empty loop"]
    assert stages["trajectory_features"]["median_ms"] < stages["trajectory_kalman"]["median_ms"]
    assert all(sum(its["results"] for its in stage["histogram"]) == stage["results"] > 0 for stage in stages.values())


def test_it_trains_its_own_model_and_warns_of_a_core_that_is_not_there(start):
    measuring = start(myograph("latency", "hand", "--duration", "1", "cpus:=8191"))
    assert measuring.wait() == 0
    assert measuring.output.count("cannot pin to the cores 8191") == 1
    assert all(words in measuring.output for words in ("intent_decoder\n", "###", "over 5 ms", "between misses"))


def in_a_process(script):
    start = "import os, resource, threading\nfrom emg_core.scheduling import apply_scheduling\n"
    return subprocess.run([sys.executable, "-c", start + script], capture_output=True, text=True, check=True).stdout


def test_every_thread_is_pinned():
    core = min(os.sched_getaffinity(0))
    printed = in_a_process(
        "thread = threading.Thread(target=threading.Event().wait, daemon=True)\nthread.start()\n"
        f"print(apply_scheduling(0, [{core}, 8000]), os.sched_getaffinity(thread.native_id))"
    )
    assert printed == f"['of the cores {core},8000, this process may not use 8000'] {{{core}}}\n"


def test_a_priority_is_either_set_or_warned_of():
    report = "print(apply_scheduling(10, ()), os.sched_getscheduler(0) == os.SCHED_FIFO)"
    printed = in_a_process(report)
    assert printed == "[] True\n" or ("cannot run at real-time priority 10" in printed and "False" in printed)
    as_a_user = "resource.setrlimit(resource.RLIMIT_RTPRIO, (0, 0))\nos.getuid() or os.setuid(65534)\n"
    assert "cannot run at real-time priority 10" in in_a_process(as_a_user + report)
