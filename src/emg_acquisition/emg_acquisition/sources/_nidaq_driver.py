"""Reaches NI-DAQmx, on this machine or through NI's gRPC device server, and words its errors."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from types import SimpleNamespace
from typing import Any

import nidaqmx
import nidaqmx.system
from nidaqmx import errors

from emg_acquisition.amplifier import DeviceFault, FaultKind
from emg_acquisition.source_registry import missing_library
from emg_acquisition.sources._address import address_text, host_and_port
from emg_core.errors import MyographError

_SERVER_PORT = 31763
_SET_UP_CALL_S = 10.0
_QUICK_CALL_S = 1.0
_QUICK_CALLS = ("Read", "GetRead", "Write", "ClearTask", "GetSystemInfo")
_OWNER_READS_WITHIN_S = 0.3

_LIGHTEN = "lower the rate, or the load on this machine and its link"
_PLUG_IN = "check its cable, and its name in NI MAX or nilsdev"
_ONE_CLOCK = "wire one device's sample clock to the others, and name their terminals under nidaq.clock_inputs"
_FAULTS: dict[int, tuple[FaultKind, str]] = {
    **dict.fromkeys((-200279, -200361, -200019), ("overflow", _LIGHTEN)),
    -200284: ("stall", "check the device, and the wire of its sample clock if it has one"),
    **dict.fromkeys((-88705, -88708, -88709, -201003, -200220, -50405), ("disconnection", _PLUG_IN)),
    -50103: ("disconnection", "close the other program that uses the device"),
}


def check_local_driver(node: str = "emg_acquisition") -> None:
    """Refuse to go on if NI's driver is not installed on this machine."""
    try:
        _ = nidaqmx.system.System.local().driver_version
    except (errors.DaqNotFoundError, errors.DaqNotSupportedError):
        raise MyographError(
            "the NI-DAQmx driver is not installed; run 'python -m nidaqmx installdriver', or give "
            f"{node}.address:=HOST of a machine that runs NI's gRPC device server"
        ) from None


@contextmanager
def worded_errors(device: str, set_up_by: str = "the wiring file") -> Iterator[None]:
    """Raise the client's errors again as one line, and as a fault where a new connection may help."""
    try:
        yield
    except errors.RpcError as error:
        cause = f"NI's gRPC device server for {device} fails ({error.description})"
        raise DeviceFault("disconnection", f"{cause}; check that it runs and listens on that address") from None
    except errors.DaqError as error:
        lines = [line for line in str(error).splitlines() if line.strip() and not line.startswith("Status Code")]
        details = [line for line in lines[1:] if ": " in line and len(line) < 120 and not line.startswith("Task Name")]
        cause = f"{device}: {', '.join([lines[0].rstrip('. '), *details])} (DAQmx error {error.error_code})"
        if error.error_code in _FAULTS:
            kind, cure = _FAULTS[error.error_code]
            raise DeviceFault(kind, f"{cause}; {cure}") from None
        cure = _ONE_CLOCK if error.error_code == -201426 else f"check {set_up_by} against the device's manual"
        raise MyographError(f"{cause}; {cure}") from None


def task_opener(address: str, stack: ExitStack, node: str = "emg_acquisition") -> Callable[[str], Any]:
    """Return a function that makes a named task, which `stack` clears. No address means the local driver."""
    if address:
        channel = stack.enter_context(_server_channel(address))
    else:
        check_local_driver(node)

    def open_task(name: str) -> Any:
        task = _server_task(channel, name) if address else nidaqmx.Task()
        stack.callback(_clear, task)
        return task

    return open_task


def _clear(task: Any) -> None:
    with suppress(errors.Error):
        task.close()


def _server_channel(address: str) -> Any:
    try:
        import grpc
        import nidaqmx._grpc_interpreter  # noqa: F401 - fails here, where the client would fail later without its extra
    except ImportError as error:
        raise missing_library("nidaq", error) from None

    class Deadlines(grpc.UnaryUnaryClientInterceptor):
        """The client sets none, and would wait for many minutes on a pulled network cable."""

        def intercept_unary_unary(self, proceed: Any, details: Any, request: Any) -> Any:
            is_quick = details.method.rpartition("/")[2].startswith(_QUICK_CALLS)
            timeout_s = (_QUICK_CALL_S if is_quick else _SET_UP_CALL_S) + getattr(request, "timeout", 0)
            return proceed(SimpleNamespace(**details._asdict() | {"timeout": timeout_s}), request)

    # A pool of its own keeps a new channel from inheriting the last one's back-off.
    options = [("grpc.enable_http_proxy", 0), ("grpc.use_local_subchannel_pool", 1)]
    target = address_text(*host_and_port(address, _SERVER_PORT))
    return grpc.intercept_channel(grpc.insecure_channel(f"dns:///{target}", options), Deadlines())


def _server_task(channel: Any, name: str) -> Any:
    """The server keeps the task of a client that it has lost, and with it the device. Such a task is cleared."""
    behaviours = nidaqmx.SessionInitializationBehavior

    def task(behaviour: Any) -> Any:
        options = nidaqmx.GrpcSessionOptions(channel, name, initialization_behavior=behaviour)
        return nidaqmx.Task(name, grpc_options=options)

    try:
        return task(behaviours.INITIALIZE_SERVER_SESSION)
    except errors.RpcError as error:
        if error.rpc_code.name != "ALREADY_EXISTS":
            raise
    earlier = task(behaviours.ATTACH_TO_SERVER_SESSION)
    if _is_being_read(earlier):
        raise DeviceFault("disconnection", f"another graph is reading the task {name}; end that graph first")
    _clear(earlier)
    return task(behaviours.INITIALIZE_SERVER_SESSION)


def _is_being_read(task: Any) -> bool:
    try:
        position = task.in_stream.curr_read_pos
        time.sleep(_OWNER_READS_WITHIN_S)
        return task.in_stream.curr_read_pos != position
    except errors.DaqError:
        return False
