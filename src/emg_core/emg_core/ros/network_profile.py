"""Sets Fast DDS up for a real network, where discovery leaves this machine."""

from collections.abc import Mapping
from pathlib import Path

_PROFILE, _TRANSPORTS = "FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_BUILTIN_TRANSPORTS"


def network_environment(environment: Mapping[str, str]) -> dict[str, str]:
    """Return the variables to add to `environment` before ROS starts. The user's own settings stay."""
    if not reaches_other_hosts(environment):
        return {}
    added = {}
    distribution = environment.get("ROS_DISTRO") or "jazzy"
    # Later ones have Fast DDS 3, which names the profile's elements differently.
    if distribution in ("humble", "jazzy") and not environment.get(_PROFILE):
        added[_PROFILE] = str(Path(__file__).with_suffix(".xml"))
    if distribution != "humble" and not environment.get(_TRANSPORTS):
        # Otherwise a full socket, as after a pulled cable, halts the node that publishes.
        added[_TRANSPORTS] = "DEFAULT?non_blocking=true"
    return added


def reaches_other_hosts(environment: Mapping[str, str]) -> bool:
    """Return whether ROS, started with these environment variables, can discover nodes on other machines."""
    if environment.get("ROS_LOCALHOST_ONLY") == "1":
        return False
    if environment.get("ROS_DISTRO") == "humble":
        return True
    is_confined = environment.get("ROS_AUTOMATIC_DISCOVERY_RANGE") in ("LOCALHOST", "OFF")
    return not is_confined or any(environment.get(name) for name in ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER"))
