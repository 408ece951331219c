"""Sets real-time priority and CPU pinning. A refusal by the system is only a warning: the robot works without them."""

import os
from collections.abc import Callable, Collection
from contextlib import suppress
from pathlib import Path


def apply_scheduling(priority: int, cpus: Collection[int]) -> list[str]:
    """Set the priority and the cores of this process, and return a warning for each that the system refuses.

    They apply to every thread, since those of DDS carry the messages. A priority of 0 or no cores changes nothing.
    """
    warnings = []
    if cpus:
        named = ",".join(map(str, cpus))
        if cause := _for_each_thread(lambda thread: os.sched_setaffinity(thread, cpus)):
            warnings.append(f"cannot pin to the cores {named} ({cause}); running on all of them")
        elif missing := sorted(set(cpus) - os.sched_getaffinity(0)):
            warnings.append(f"of the cores {named}, this process may not use {','.join(map(str, missing))}")
    if priority and (
        cause := _for_each_thread(lambda thread: os.sched_setscheduler(thread, os.SCHED_FIFO, os.sched_param(priority)))
    ):
        warnings.append(
            f"cannot run at real-time priority {priority} ({cause}), so running at the normal one; "
            "raise rtprio in /etc/security/limits.conf"
        )
    return warnings


def never_preempt() -> None:
    """Stop this process from interrupting others when it wakes.

    It keeps its share of the processor. This works only on Linux.
    """
    _for_each_thread(lambda thread: os.sched_setscheduler(thread, os.SCHED_BATCH, os.sched_param(0)))


def _for_each_thread(apply: Callable[[int], None]) -> str:
    """Call `apply` with the id of each thread of this process, and return the cause of a failure, or ""."""
    if not hasattr(os, "sched_setaffinity"):
        return "it needs Linux"
    try:
        for thread in Path("/proc/self/task").iterdir():
            with suppress(ProcessLookupError):  # it has just ended
                apply(int(thread.name))
    except OSError as error:
        return error.strerror or str(error)
    return ""
