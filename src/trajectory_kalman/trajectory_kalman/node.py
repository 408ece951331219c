"""Publishes the filtered state of the end effector."""

import numpy as np
from nav_msgs.msg import Odometry

from emg_core import topics
from emg_core.decoder import Rows
from emg_core.model import Model
from emg_core.recording import AXES
from emg_core.ros.messages import header, set_stamp
from emg_core.ros.node import Placement
from emg_features.batch import FeatureBatch
from emg_features.decoder_node import DecoderNode
from trajectory_kalman.decoder import TrajectoryDecoder


class TrajectoryNode(DecoderNode[TrajectoryDecoder]):
    """Publishes one `Odometry` for each window, and none during a hold."""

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

    def publish(self, decoder: TrajectoryDecoder, batch: FeatureBatch, rows: Rows) -> None:
        pose, twist, count = self._message.pose, self._message.twist, len(decoder.axes)
        for index in (index for index, reason in enumerate(rows.reasons) if not reason):
            state, covariance = rows.columns["states"][index].tolist(), rows.columns["covariances"][index]
            for axis, position, velocity in zip(decoder.axes, state[:count], state[count:], strict=True):
                setattr(pose.pose.position, axis, position)
                setattr(twist.twist.linear, axis, velocity)
            pose.covariance[self._in_covariance] = covariance[:count, :count]
            twist.covariance[self._in_covariance] = covariance[count:, count:]
            set_stamp(self._message, batch.stamp_ns(index))
            self.count_output(batch.stamp_ns(index))
            self._state.publish(self._message)
        if not decoder.hold:
            decoder.prepare_next()
