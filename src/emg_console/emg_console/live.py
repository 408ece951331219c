"""Turns the graph's newest messages into what the page shows."""

import math
import threading
import time
from typing import Any

from emg_console.newest import Newest
from emg_console.parameters import TERMINAL_NAME
from emg_console.reasons import Holds
from emg_core import topics
from emg_core.hold import ELECTRODES
from emg_core.recording import is_rest

# Nodes report once a second, and judge electrodes five times a second.
_SILENT_NODE_S, _FORGOTTEN_NODE_S = 2.5, 60.0
_STALE_HEALTH_S = 1.0
_LEVELS = ("ok", "warning", "error", "silent")


class Reports:
    """Collects the diagnostics and the electrode health that each node of one namespace sends."""

    def __init__(self, namespace: str, holds: Holds) -> None:
        self.holds = holds
        self._prefix = f"{namespace.strip('/')}/".lstrip("/")
        self._lock = threading.Lock()
        self._nodes: dict[str, tuple[float, Any]] = {}
        self._judges: dict[str, tuple[float, Any]] = {}

    def add_diagnostics(self, message: Any) -> None:
        """Take a DiagnosticArray message."""
        now_s = time.monotonic()
        with self._lock:
            for status in message.status:
                name = status.name.removeprefix(self._prefix)
                is_own = status.name.startswith(self._prefix) and "/" not in name
                if is_own and status.hardware_id == "myograph" and name != TERMINAL_NAME:  # that one comes and goes
                    self._nodes[name] = now_s, status
            self._nodes = {name: its for name, its in self._nodes.items() if now_s - its[0] < _FORGOTTEN_NODE_S}

    def add_health(self, message: Any) -> None:
        """Take a ChannelHealth message."""
        now_s = time.monotonic()
        with self._lock:
            self._judges = {name: its for name, its in self._judges.items() if now_s - its[0] < _STALE_HEALTH_S}
            self._judges[message.judged_by] = now_s, message

    def nodes(self) -> list[dict[str, Any]]:
        """Return each node's level, message, latency and lost samples."""
        with self._lock:
            found = sorted(self._nodes.items())
        return [_node(name, status, time.monotonic() - at_s) for name, (at_s, status) in found]

    def health(self) -> dict[str, Any] | None:
        """Return each electrode's fault and trust. Where several nodes judge one, the worst verdict counts.

        Trust can be high while the signal as a whole is refused, so it is None during a hold.
        """
        with self._lock:
            messages = [its for at_s, its in self._judges.values() if time.monotonic() - at_s < _STALE_HEALTH_S]
        verdicts = [
            {"name": name, "fault": fault, "trust": _finite(trust)}
            for its in messages
            for name, fault, trust in zip(its.channel_names, its.faults, its.trust, strict=False)
        ]
        verdicts.sort(key=lambda its: (bool(its["fault"]), -its["trust"]))
        if not messages:
            return None
        channels = list({its["name"]: its for its in verdicts}.values())
        if hold := self.holds.document(time.monotonic()):
            is_whole = hold["cause"] != ELECTRODES
            return {"channels": [its | {"trust": None} for its in channels] if is_whole else channels, "trust": None}
        return {"channels": channels, "trust": min(_finite(its.system_trust) for its in messages)}


def live_parts(newest: Newest, effort_target: float) -> dict[str, Any]:
    """Return the decoders' outputs and the bridge's status. A part that has gone stale is None."""
    target, path, intent, status, effort, gait = map(
        newest.fresh,
        (topics.TARGET, topics.PATH, topics.INTENT, topics.BRIDGE_STATUS, topics.AMPLITUDE, topics.GAIT_PHASE),
    )
    return {
        "target": target and _point(target),
        "path": path and [_point(pose) for pose in path.poses],
        "status": status and {"state": status.state, "reason": status.reason},
        "locked": is_locked(newest),
        "intent": intent and _intent(intent),
        "effort": effort and _effort(effort, effort_target),
        "gait": gait and {"phase": gait.phase},
        "receiving": newest.fresh(topics.RAW) is not None,
    }


def is_locked(newest: Newest) -> bool | None:
    """Return whether the robot is locked, or None if the bridge has not said so lately."""
    message = newest.fresh(topics.BRIDGE_LOCKED)
    return message and message.data


def doubt_of(newest: Newest) -> dict[str, str] | None:
    """Return why the intent decoder's newest decision may not be acted on, or None if it may."""
    intent = newest.fresh(topics.INTENT)
    return {"reason": intent.doubt or "the decoder doubts its input"} if intent and not intent.act else None


def followed_gesture(newest: Newest) -> str:
    """Return the gesture that the intent decoder asks the robot to follow now, or "" for rest and on doubt."""
    intent = newest.fresh(topics.INTENT)
    return intent.motion_class if intent and intent.act and not is_rest(intent.motion_class) else ""


def joint_positions(newest: Newest) -> dict[str, float] | None:
    """Return each joint's position by name, or None if the report has gone stale."""
    if not (joints := newest.fresh(topics.JOINT_STATES)):
        return None
    return {name: value for name, value in zip(joints.name, joints.position, strict=False) if math.isfinite(value)}


def _node(name: str, status: Any, age_s: float) -> dict[str, Any]:
    if age_s > _SILENT_NODE_S:
        return {"name": name, "level": "silent", "message": "has stopped reporting"}
    values = {pair.key: pair.value for pair in status.values}
    level = min(status.level[0] if isinstance(status.level, bytes) else status.level, len(_LEVELS) - 1)
    figures = {key: _number(values.get(key)) for key in ("latency_median_ms", "latency_max_ms", "lost_samples")}
    return {"name": name, "level": _LEVELS[level], "message": status.message, **figures}


def _intent(message: Any) -> dict[str, Any]:
    probabilities = dict(zip(message.classes, message.probabilities, strict=False))
    return {
        "name": message.motion_class,
        "speed": _finite(message.speed),
        "classes": list(probabilities),
        "probabilities": [_finite(its) for its in probabilities.values()],
        "rotation": _finite(message.rotation),
    }


def _effort(message: Any, target: float) -> dict[str, Any]:
    """While a muscle has no electrode, a zero may be that muscle's, and is not shown as rest."""
    efforts = dict(zip(message.muscles, message.mvc_fractions, strict=False))
    return {
        "muscles": list(efforts),
        "fractions": [
            _finite(its) if math.isfinite(its) and (message.act or its) else None for its in efforts.values()
        ],
        "excluded": list(message.excluded),
        "target": target,
    }


def _point(pose: Any) -> list[float]:
    position = pose.pose.position
    return [_finite(position.x), _finite(position.y), _finite(position.z)]


def _number(text: str | None) -> float:
    try:
        return _finite(float(text or 0))
    except ValueError:
        return 0.0


def _finite(value: float) -> float:
    """JSON has no NaN."""
    return round(value, 5) if math.isfinite(value) else 0.0
