"""Two hosts on one cable: the namespace that this process runs in is the robot's, and it makes the wearer's."""

import json
import subprocess
import sys
import time

from support import network_namespace

# Reserved for documentation, and neither namespace has a route to anything else.
ROBOT_ADDRESS, WEARER_ADDRESS = "192.0.2.1", "192.0.2.2"
_CABLE = "cable"


class Hosts:
    def __init__(self):
        assert network_namespace.is_isolated()
        # With the robot's /dev/shm, Fast DDS could go round the cable. `cat` ends with this process.
        script = "mount -t tmpfs wearer /dev/shm && echo ready && exec cat"
        self._holder = subprocess.Popen(
            ["unshare", "--net", "--mount", sys.executable, network_namespace.__file__, "sh", "-c", script],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        assert self._holder.stdout.readline() == b"ready\n"
        self.on_wearer = ["nsenter", f"--target={self._holder.pid}", "--net", "--mount", "--wd=."]
        self._sides = {ROBOT_ADDRESS: [], WEARER_ADDRESS: self.on_wearer}
        _run("ip", "link", "add", "name", _CABLE, "type", "veth", "peer", "name", _CABLE, "netns", self._holder.pid)
        for address, side in self._sides.items():
            _run(*side, "ip", "address", "add", f"{address}/24", "dev", _CABLE)
            _run(*side, "ip", "link", "set", _CABLE, "up")
        # Linux may take a second to see the carrier, and Fast DDS reads the addresses only once.
        deadline_s = time.monotonic() + 10
        while not all("state UP" in _run(*side, "ip", "link", "show", _CABLE) for side in self._sides.values()):
            assert time.monotonic() < deadline_s, "the cable never came up"

    def lose(self, percent):
        """Drops this share of the packets each way, at random and before fragments are joined. Counts restart."""
        rules = f"""
            flush ruleset
            table ip loss {{
                counter seen {{}}
                counter lost {{}}
                chain arriving {{
                    type filter hook prerouting priority -500
                    iifname {_CABLE} counter name seen numgen random mod 100 <= {percent - 1} counter name lost drop
                }}
            }}
        """
        for side in self._sides.values():
            _run(*side, "nft", "-f", "-", text=rules if percent else "flush ruleset")

    def packets(self):
        """How many have reached the robot's end of the cable, and how many of those were dropped."""
        listed = json.loads(_run("nft", "--json", "list", "counters"))["nftables"]
        counts = {entry["counter"]["name"]: entry["counter"]["packets"] for entry in listed if "counter" in entry}
        return counts["seen"], counts["lost"]

    def close(self):
        _run("ip", "link", "delete", _CABLE)
        self._holder.communicate()


def _run(*words, text=None):
    result = subprocess.run([str(word) for word in words], input=text, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stderr
    return result.stdout
