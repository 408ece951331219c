"""Publishes the filtered state of the end effector."""

import numpy as np
from nav_msgs.msg import Odometry

from emg_core import topics
from emg_core.model import Model
from emg_core.recording import AXES
from emg_core.ros.messages import header, set_stamp
from emg_core.ros.node import Placement
from emg_features.batch import Window
from emg_features.decoder_node import DecoderNode
from trajectory_kalman.decoder import TrajectoryDecoder


class TrajectoryNode(DecoderNode[TrajectoryDecoder]):
    def __init__(self, placement: Placement) -> None:
        super().__init__(placement, "trajectory")
        self._state = self.output(topics.STATE, is_result=True)

    def prepare(self, model: Model) -> TrajectoryDecoder:
        return TrajectoryDecoder(model)

    def model_changed(self) -> None:
        super().model_changed()
        # An axis that the model lacks stays zero.
        self._message = Odometry(header=header(0, topics.SUBJECT_FRAME), child_frame_id=topics.SUBJECT_FRAME)
        axes = np.array([AXES.index(axis) for axis in (self.stage.axes if self.stage else ())], np.int64)
        self._in_covariance = 6 * axes[:, None] + axes

    def on_window(self, stage: TrajectoryDecoder, window: Window) -> None:
        self.show_doubt(stage.doubt(window))
        if (estimate := stage.estimate(window)) is None:
            return
        pose, twist, count = self._message.pose, self._message.twist, len(stage.axes)
        for axis, position, velocity in zip(
            stage.axes, estimate.position.tolist(), estimate.velocity.tolist(), strict=True
        ):
            setattr(pose.pose.position, axis, position)
            setattr(twist.twist.linear, axis, velocity)
        pose.covariance[self._in_covariance] = estimate.covariance[:count, :count]
        twist.covariance[self._in_covariance] = estimate.covariance[count:, count:]
        set_stamp(self._message, window.stamp_ns)
        self.count_output(window.stamp_ns)
        self._state.publish(self._message)
        stage.prepare_next()
