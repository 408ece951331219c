from pathlib import Path

import pytest

from emg_core.ros.network_profile import network_environment

PROFILE, TRANSPORTS = "FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_BUILTIN_TRANSPORTS"
RANGE = "ROS_AUTOMATIC_DISCOVERY_RANGE"


@pytest.mark.parametrize(
    ("environment", "added"),
    [
        ({}, {PROFILE, TRANSPORTS}),
        ({RANGE: "SUBNET", PROFILE: "mine.xml"}, {TRANSPORTS}),
        ({RANGE: "SUBNET", TRANSPORTS: "LARGE_DATA"}, {PROFILE}),
        ({RANGE: "LOCALHOST", "ROS_STATIC_PEERS": ""}, set()),
        ({RANGE: "LOCALHOST", "ROS_STATIC_PEERS": "robot"}, {PROFILE, TRANSPORTS}),
        ({"ROS_DISTRO": "humble"}, {PROFILE}),
        ({"ROS_DISTRO": "humble", "ROS_LOCALHOST_ONLY": "1"}, set()),
        ({"ROS_DISTRO": "kilted"}, {TRANSPORTS}),
    ],
)
def test_dds_is_tuned_only_beyond_this_machine_and_never_over_the_users_choice(environment, added):
    result = network_environment(environment)
    assert set(result) == added
    assert PROFILE not in result or Path(result[PROFILE]).is_file()
