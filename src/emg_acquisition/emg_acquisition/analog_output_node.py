"""Puts efforts on a DAQ's analog outputs, and zero on any doubt."""

import math
import time

from emg_msgs.msg import Amplitude, BridgeStatus

from emg_acquisition.analog_output import AnalogOutput
from emg_acquisition.parameters import AnalogOutputSettings
from emg_core import topics
from emg_core.block_messages import stamp_ns
from emg_core.errors import MyographError, listing
from emg_core.ros.clock_watch import ClockWatch
from emg_core.ros.node import GraphNode, Placement

# The bridge reports ten times a second.
_BRIDGE_SILENT_S = 1.0


class AnalogOutputNode(GraphNode[AnalogOutputSettings]):
    """Writes each fresh effort to its pin, and zero while the bridge is stopped, locked or silent."""

    def __init__(self, placement: Placement) -> None:
        super().__init__(placement, AnalogOutputSettings)
        if not self.settings.pins:
            raise MyographError("the analog output has no pin; set its parameter 'pins', as in Dev1/ao0=biceps")
        self._muscles = list(self.settings.muscles_by_pin.values())
        self._allowed_until_s = -math.inf if self.settings.stops_with_bridge else math.inf
        self._fault = ""
        self._clock_watch = ClockWatch(self, self.settings.timeout_s)
        self.listen(topics.AMPLITUDE, self._on_amplitude, newest_only=True)
        if self.settings.stops_with_bridge:
            self.listen(topics.BRIDGE_STATUS, self._on_status, newest_only=True)
        self.every(0.2, self._show_errors)
        self._output = AnalogOutput(self.settings)

    def close(self) -> None:
        self._output.close()

    def _on_status(self, message: BridgeStatus) -> None:
        self._allowed_until_s = time.monotonic() + _BRIDGE_SILENT_S
        if message.state == BridgeStatus.STOPPED or message.reason.startswith("locked"):
            self._allowed_until_s = -math.inf
            self._output.zero()

    def _on_amplitude(self, message: Amplitude) -> None:
        self._clock_watch.note_input(topics.AMPLITUDE, stamp_ns(message))
        age_s = (self.now_ns() - stamp_ns(message)) / 1e9
        self._fault = self._fault_of(message)
        doubt = self._fault or self._doubt(message, age_s)
        self.meter.warning = doubt and f"at zero: {doubt}"
        if doubt:
            self._output.zero()
            return
        fractions = [message.mvc_fractions[message.muscles.index(muscle)] for muscle in self._muscles]
        self._output.show(fractions, age_s + self._clock_watch.source.lead_s)
        self.count_output(stamp_ns(message))

    def _fault_of(self, message: Amplitude) -> str:
        if len(message.muscles) != len(message.mvc_fractions) or not all(map(math.isfinite, message.mvc_fractions)):
            return f"{topics.AMPLITUDE.name} needs one finite effort for each muscle"
        missing = [muscle for muscle in self._muscles if muscle not in message.muscles]
        return f"{topics.AMPLITUDE.name} has {listing(message.muscles)}, not {listing(missing)}" if missing else ""

    def _doubt(self, message: Amplitude, age_s: float) -> str:
        if time.monotonic() > self._allowed_until_s:
            return "the servo bridge is stopped, locked or silent"
        if staleness := self._clock_watch.source.staleness(age_s, self.settings.timeout_s):
            return f"{topics.AMPLITUDE.name} {staleness}"
        return "" if message.act else f"a muscle has no sound electrode; refit {listing(message.excluded)}"

    def _show_errors(self) -> None:
        if error := self._output.error or self._fault:
            self.refuse_input(MyographError(error))
        else:
            self.meter.error = ""
