import http.client
import json
from contextlib import closing

import numpy as np
import pytest

from emg_console.scene import shape_poses
from emg_console.traces import Traces
from emg_console.web.server import PageServer
from emg_core.errors import MyographError
from servo_bridge.robot import load_robot
from support.paths import ROBOTS
from support.recordings import block_of, recut


@pytest.fixture
def server():
    with closing(PageServer(0, {"/state": lambda: {"answer": 1}})) as running:
        yield running


@pytest.mark.parametrize(
    ("path", "headers", "status"),
    [
        ("/", {}, 200),
        ("/state", {"Host": "localhost:9000", "Origin": "http://localhost:9000"}, 200),
        ("/state", {"Host": "site.invalid"}, 403),
        ("/state", {"Origin": "http://site.invalid"}, 403),
        ("/../server.py", {}, 404),
    ],
)
def test_only_the_page_itself_is_served(path, headers, status, server):
    assert server.server_address[0] == "127.0.0.1"
    with closing(http.client.HTTPConnection(*server.server_address)) as connection:
        connection.request("GET", path, headers=headers)
        with connection.getresponse() as response:
            assert response.status == status


def test_a_taken_port_is_named(server):
    with pytest.raises(MyographError, match=f"port {server.server_port}"):
        PageServer(server.server_port, {})


def test_shapes_follow_their_joints_and_mimics():
    robot = load_robot(ROBOTS / "hand.yaml")
    opened, closed = (np.array(shape_poses(robot, {"fingers_flexion": angle})) for angle in (0.0, 1.0))
    moved = {shape.link for shape, change in zip(robot.urdf.shapes, closed - opened, strict=True) if change.any()}
    assert moved == {finger + part for finger in ("middle", "ring", "little") for part in ("", "_tip")}


def test_traces_keep_peaks_and_mark_invalid_samples():
    samples = np.zeros((100, 1))
    samples[25], samples[70] = 3, np.nan
    traces = Traces()
    for block in recut([block_of(samples)], [7]):
        traces.add(block)
    (channel,) = json.loads(json.dumps(traces.document(), allow_nan=False))["channels"]
    assert (channel["span"], channel["highs"]) == (3, [0, 100, 0, None, 0])
