"""A running servo bridge, as another process sees and commands it."""

import time

import numpy as np
from sensor_msgs.msg import JointState
from std_srvs.srv import SetBool, Trigger

from emg_core import topics
from support.graphs import diagnostics_by_node


class Bridge:
    def __init__(self, observer):
        self._observer = observer
        self.statuses = observer.collect(topics.BRIDGE_STATUS)
        self.joint_states = observer.collect(topics.JOINT_STATES)
        self._diagnostics = observer.collect(topics.DIAGNOSTICS)
        self._jogs, self._jogged_s = observer.publisher(topics.JOG), 0.0

    def wait_until(self, state, reason="", meanwhile=lambda: None):
        self.statuses.clear()
        self._observer.wait_for(lambda: any(s.state == state and reason in s.reason for s in self.statuses), meanwhile)

    def wait_for_error(self, text, meanwhile=lambda: None):
        def is_reported():
            status = diagnostics_by_node(self._diagnostics).get("servo_bridge")
            return status and status.level == status.ERROR and text in status.message

        self._observer.wait_for(is_reported, meanwhile)

    def is_still(self, meanwhile=lambda: None):
        # The first few may have been sent before the status that was waited for.
        recent = self._observer.wait_for_more(self.joint_states, 25, meanwhile)[10:]
        return not np.ptp([message.position for message in recent], axis=0).any()

    def enable(self):
        return self._observer.call(SetBool, "servo_bridge/enable", data=True)

    def enable_when_ready(self):
        self.wait_until("stopped", "waiting for servo_bridge/enable")
        assert self.enable().success

    def stop(self):
        assert self._observer.call(Trigger, "servo_bridge/stop").success

    def lock(self, is_locked):
        assert self._observer.call(SetBool, "servo_bridge/lock", data=is_locked).success

    def jogging(self, joint, velocity):
        """For `meanwhile`."""

        def jog():
            if time.monotonic() - self._jogged_s > 0.02:
                self._jogged_s = time.monotonic()
                self._jogs.publish(JointState(name=[joint], velocity=[velocity]))

        return jog
