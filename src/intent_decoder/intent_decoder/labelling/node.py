"""Publishes the labels of a walk while it goes on."""

from collections.abc import Iterator

from emg_msgs.msg import Annotation, EmgBlock

from emg_core import topics
from emg_core.block_messages import block_from_message
from emg_core.errors import MyographError
from emg_core.ros.messages import header
from emg_core.ros.node import GraphNode, Placement
from intent_decoder.labelling.labeller import Labeller
from intent_decoder.labelling.route import LabelledSpan
from intent_decoder.parameters import LabellerSettings


class LabellerNode(GraphNode[LabellerSettings]):
    """Labels the samples of `emg/raw` along the route, and publishes the labels as annotations.

    After a mistake it gives no further label. It does not end the graph, which may be driving the leg.
    """

    def __init__(self, placement: Placement) -> None:
        super().__init__(placement, LabellerSettings)
        self._labeller: Labeller | None = None
        self._annotation = self.output(topics.ANNOTATION)
        self._label, self._sample_ns = "", 0
        self.meter.note = "calibrating: walk on level ground"
        self.listen(topics.RAW, self._on_block)

    def close(self) -> None:
        if self._labeller and not self.meter.error:
            try:
                list(self._labeller.finish())
            except MyographError as error:
                self.get_logger().error(str(error))

    def _on_block(self, message: EmgBlock) -> None:
        if self.meter.error:
            return
        try:
            block = block_from_message(message)
            self._labeller = self._labeller or Labeller(block.layout, self.settings)
            self._sample_ns = round(1e9 / block.layout.rate_hz)
            self._publish(self._labeller.push(block))
        except MyographError as error:
            self.refuse_input(MyographError(f"labelling has stopped: {error}"))
        self.meter.count_output(None)

    def _publish(self, stretches: Iterator[LabelledSpan]) -> None:
        for stretch in stretches:
            start, end = stretch.start, stretch.end
            if stretch.label != self._label:
                self._label = self.meter.note = stretch.label
                self.get_logger().info(f"{stretch.label} from {start}")
            self._annotation.publish(
                Annotation(
                    header=header(max(0, end.stamp_ns - self._sample_ns)),
                    segment=start.segment,
                    first_sample=start.sample,
                    sample_count=end.sample - start.sample,
                    label=stretch.label,
                )
            )
