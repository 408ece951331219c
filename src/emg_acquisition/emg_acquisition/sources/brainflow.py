"""Reads OpenBCI, Mentalab, gForce and the other boards with EMG channels through BrainFlow."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
from brainflow.board_shim import BoardIds, BoardShim, BrainFlowInputParams, BrainFlowPresets
from brainflow.exit_codes import BrainFlowError, BrainFlowExitCodes

from emg_acquisition.amplifier import Channel, Connection, DeviceFault, Layout, MyographError, Packet
from emg_acquisition.live.alignment import Aligner
from emg_acquisition.parameters import AcquisitionSettings
from emg_core.arrays import Floats
from emg_core.errors import unknown_name
from emg_core.settings import convert

_BOARDS = {board.name.lower().removesuffix("_board"): board.value for board in BoardIds if board.name != "NO_BOARD"}
# Boards whose package number is a byte that rises by this much with each sample. The others count in other ways.
_COUNTER_STEPS = {_BOARDS["synthetic"]: 1, _BOARDS["cyton"]: 1, _BOARDS["cyton_wifi"]: 1, _BOARDS["cyton_daisy"]: 2}
_BUFFER_S = 10

BoardShim.disable_board_logger()  # also loads the native library, so that a broken one fails the import


class _Board(BoardShim):
    def __del__(self) -> None:
        """BoardShim would release the session with the same parameters, which by now may be the next connection's."""


@contextmanager
def connect(settings: AcquisitionSettings) -> Iterator[Connection]:
    """Start the board's stream, and release the board on leaving."""
    board_id, parameters = _board_id(settings.brainflow_board), _parameters(settings.options)
    description = f"BrainFlow {next(name for name, number in _BOARDS.items() if number == board_id)}"
    try:
        board = _Board(board_id, parameters)
        try:
            board.prepare_session()
            reader = _Reader(board, settings, description)
            for command in settings.brainflow_commands:
                board.config_board(command)
            board.start_stream(reader.buffer_rows)
            yield Connection(description, reader.layout, reader.read, board.get_board_id() == _BOARDS["synthetic"])
        finally:
            with suppress(BrainFlowError):
                board.release_session()
    except BrainFlowError as error:
        if error.exit_code == BrainFlowExitCodes.INVALID_ARGUMENTS_ERROR:
            raise MyographError(
                f"{description} lacks a parameter or refuses one ({error}); give what BrainFlow lists for that board, "
                "as in emg_acquisition.source_options:=serial_port=/dev/ttyUSB0"
            ) from None
        if error.exit_code == BrainFlowExitCodes.UNSUPPORTED_BOARD_ERROR:
            raise MyographError(
                f"{description} does not work on this operating system; run BrainFlow with a streamer on one that it "
                "lists for that board, such as Windows for gForce, and read that with brainflow_board:=streaming"
            ) from None
        raise DeviceFault("disconnection", f"{description}: {error}; check its power, port and permissions") from None


def _board_id(name: str) -> int:
    by_name = _BOARDS | {str(number): number for number in _BOARDS.values()}
    if (key := name.lower().removesuffix("_board")) not in by_name:
        raise unknown_name("BrainFlow board", name, _BOARDS)
    return by_name[key]


def _parameters(options: dict[str, str]) -> Any:
    parameters = BrainFlowInputParams()
    known = vars(parameters)
    for name, text in options.items():
        if name not in known:
            raise unknown_name("BrainFlow option", name, known)
        known[name] = _board_id(text) if name == "master_board" else convert(name, text, type(known[name]))
    return parameters


def _emg_unit(board_id: int) -> str:
    """BrainFlow gives microvolts where it can. It passes on ANT Neuro's volts, and gForce's counts, as they are."""
    name = BoardIds(board_id).name
    return "V" if name.startswith("ANT_NEURO") else "" if name.startswith("GFORCE") else "uV"


def _mechanical(facts: dict[str, Any]) -> dict[int, Channel]:
    """By row. BrainFlow states no unit for them."""
    return {
        row: Channel(f"{kind}_{axis}", kind)
        for kind, key in (("acc", "accel_channels"), ("gyro", "gyro_channels"))
        for axis, row in zip("xyz", facts.get(key, ()), strict=False)
    }


class _Reader:
    def __init__(self, board: Any, settings: AcquisitionSettings, description: str) -> None:
        board_id = board.get_board_id()  # of the recorded board, for a playback
        self._facts = BoardShim.get_board_descr(board_id)
        if not (emg_rows := self._facts.get("emg_channels")):
            raise MyographError(f"{description} has no EMG channel; choose another board")
        unit = _emg_unit(board_id)
        self._channels = {row: Channel(f"emg{number}", "emg", unit) for number, row in enumerate(emg_rows, 1)}
        self._channels |= _mechanical(self._facts)
        self._aux_facts: dict[str, Any] = {}
        if not _mechanical(self._facts) and BrainFlowPresets.AUXILIARY_PRESET in BoardShim.get_board_presets(board_id):
            self._aux_facts = BoardShim.get_board_descr(board_id, BrainFlowPresets.AUXILIARY_PRESET)
        self._aux = _mechanical(self._aux_facts)
        others = [Layout(tuple(self._aux.values()), self._aux_facts["sampling_rate"])] if self._aux else []
        rate_hz = settings.rate_hz or float(self._facts["sampling_rate"])
        self.layout = Layout((*self._channels.values(), *self._aux.values()), rate_hz)
        self.buffer_rows = self.layout.samples_in(_BUFFER_S)
        self._board, self._description, self._pause_s = board, description, settings.block_s / 2
        self._aligner = Aligner(others, settings.stall_s)
        self._step = _COUNTER_STEPS.get(board_id)
        self._last_number: float | None = None
        self._count = 0

    def read(self) -> Packet:
        time.sleep(self._pause_s)
        data = self._board.get_board_data()
        if data.shape[1] >= self.buffer_rows:
            raise DeviceFault("overflow", f"{_BUFFER_S} s of {self._description} were not read; lighten the load")
        if self._aux:
            aux = self._board.get_board_data(preset=BrainFlowPresets.AUXILIARY_PRESET)
            self._aligner.add_other(0, aux[self._aux_facts["timestamp_channel"]], aux[list(self._aux)].T)
        rows = np.column_stack([self._counts(data[self._facts["package_num_channel"]]), data[list(self._channels)].T])
        _, rows = self._aligner.add_emg(data[self._facts["timestamp_channel"]], rows)
        return Packet(rows[:, 1:], rows[:, 0].astype(np.int64))

    def _counts(self, numbers: Floats) -> Floats:
        steps = np.ones(len(numbers))
        if self._step and len(numbers):
            before = numbers[0] if self._last_number is None else self._last_number
            steps = np.maximum(1, np.diff(numbers, prepend=before) % 256 // self._step)
            self._last_number = numbers[-1]
        counts = self._count + np.cumsum(steps)
        self._count += int(steps.sum())
        return counts
