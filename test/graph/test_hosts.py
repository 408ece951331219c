import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from support.network_namespace import isolating_prefix
from support.paths import ROOT


@pytest.mark.parametrize("case", ["partition", "clock_offset", "two_arms"])
def test_two_hosts(case, tmp_path):
    if not (all(map(shutil.which, ("ip", "nft", "nsenter"))) and (prefix := isolating_prefix())):
        pytest.skip("needs ip, nft and nsenter, and the right to make network namespaces")
    if os.environ.get("ROS_DISTRO") == "humble":
        pytest.skip("Humble has no ROS_STATIC_PEERS")
    cases = Path(__file__).with_name("isolated_hosts.py")
    command = [*prefix, sys.executable, "-m", "pytest", "-q", f"--basetemp={tmp_path / 'cases'}", "-k", case, cases]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=400, check=False)
    assert result.returncode == 0, result.stdout + result.stderr
    if " passed" not in result.stdout:
        pytest.skip(result.stdout)
