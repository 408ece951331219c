"""Turns a device's inputs into the published channels: chosen, named, scaled, and shifted by their delays."""

import numpy as np

from emg_acquisition.amplifier import Connection
from emg_acquisition.live.timeline import SampleChunk
from emg_acquisition.live.wiring import WiredChannel, Wiring
from emg_core.errors import MyographError, listing
from emg_core.layout import Layout


class Router:
    """Applies the wiring. The first connection fixes the layout, so that a bag and a model see one stream."""

    def __init__(self, first: Connection, wiring: Wiring | None) -> None:
        found = first.layout
        table = wiring.channels if wiring else {name: WiredChannel(name) for name in found.names}
        self._device = first.description
        self._inputs = [found.channels[_column(first, name, wired.input)] for name, wired in table.items()]
        self.layout = found
        if wiring:
            channels = map(WiredChannel.channel, table.values(), table, self._inputs)
            self.layout = Layout(tuple(channels), found.rate_hz)
        self._gains = np.array([wired.gain for wired in table.values()])
        self._offsets = np.array([wired.offset for wired in table.values()])
        self._delays = np.array([round(wired.delay_s * found.rate_hz) for wired in table.values()])
        self._waiting = np.zeros((0, len(table)))
        self._end_sample = 0
        self.connect(first)

    def connect(self, connection: Connection) -> None:
        """Check that a connection reaches the same device. An input that has gone is NaN from here on."""
        found = connection.layout
        columns = {channel: column for column, channel in enumerate(found.channels)}
        self._columns = np.array([columns.get(channel, -1) for channel in self._inputs])
        same_device = (connection.description, found.rate_hz) == (self._device, self.layout.rate_hz)
        if not same_device or (self._columns < 0).all():
            raise MyographError(
                f"found {connection.description} with {listing(found.names, 4)} at {found.rate_hz:g} Hz, but the graph "
                f"began on {self._device} with {listing((channel.name for channel in self._inputs), 4)} at "
                f"{self.layout.rate_hz:g} Hz; restore that, or start the graph again"
            )

    def route(self, stretch: SampleChunk) -> SampleChunk:
        """Return the rows whose most delayed channel is in. Rows that still wait at a gap become part of the gap."""
        values = (stretch.samples[:, self._columns] - self._offsets) / self._gains
        values[:, self._columns < 0] = np.nan
        if not (longest := int(self._delays.max())):
            return SampleChunk(stretch.first_sample, values, stretch.newest_s)
        if stretch.first_sample == self._end_sample:
            values = np.vstack([self._waiting, values])
        self._end_sample = stretch.first_sample + len(stretch.samples)
        self._waiting = values[-longest:]
        rows = np.arange(len(values) - longest)[:, None] + self._delays
        return SampleChunk(
            self._end_sample - len(values),
            np.take_along_axis(values, rows, axis=0),
            stretch.newest_s - longest / self.layout.rate_hz,
        )


def _column(connection: Connection, name: str, wanted: str) -> int:
    names = connection.layout.names
    alike = [column for column, found in enumerate(names) if found.casefold() == wanted.casefold()]
    if wanted not in names and len(alike) != 1:
        raise MyographError(
            f"{name} is wired to {wanted}, but {connection.description} has {listing(names, 24)}; "
            "switch that sensor on, or mend the wiring file"
        )
    return names.index(wanted) if wanted in names else alike[0]
