"""Publishes the filtered state of the end effector."""

import numpy as np
from nav_msgs.msg import Odometry

from emg_core import topics
from emg_core.model import Model
from emg_core.recording import AXES
from emg_core.ros.messages import header
from emg_core.ros.node import Placement
from emg_features.decoder_node import DecoderNode
from emg_features.window import Window
from trajectory_kalman.decoder import TrajectoryDecoder


class TrajectoryNode(DecoderNode[TrajectoryDecoder]):
    def __init__(self, placement: Placement) -> None:
        super().__init__(placement, "trajectory")
        self._state = self.output(topics.STATE)

    def prepare(self, model: Model) -> TrajectoryDecoder:
        return TrajectoryDecoder(model)

    def model_changed(self) -> None:
        super().model_changed()
        # Takes the model's axes to x, y and z, leaving an untrained one zero.
        self._to_xyz = np.eye(3)[:, [AXES.index(axis) for axis in (self.stage.axes if self.stage else ())]]

    def on_window(self, stage: TrajectoryDecoder, window: Window) -> None:
        self.show_doubt(stage.doubt(window))
        if (estimate := stage.estimate(window)) is None:
            return
        message = Odometry(header=header(window.stamp_ns, topics.SUBJECT_FRAME), child_frame_id=topics.SUBJECT_FRAME)
        count = len(stage.axes)
        for part, vector, values, covariance in (
            (
                message.pose,
                message.pose.pose.position,
                estimate.position,
                estimate.covariance[:count, :count],
            ),
            (
                message.twist,
                message.twist.twist.linear,
                estimate.velocity,
                estimate.covariance[count:, count:],
            ),
        ):
            vector.x, vector.y, vector.z = (self._to_xyz @ values).tolist()
            part.covariance.reshape(6, 6)[:3, :3] = self._to_xyz @ covariance @ self._to_xyz.T
        self._state.publish(message)
        self.count_output(window.stamp_ns)
