"""Declares a node's settings as ROS parameters."""

import dataclasses
from collections.abc import Sequence
from typing import Any

from rcl_interfaces.msg import FloatingPointRange, IntegerRange, ParameterDescriptor
from rclpy.node import Node
from rclpy.parameter import Parameter

from emg_core.errors import MyographError
from emg_core.settings import Rule, S, parse_settings, rules

_OWNED_BY_ROS = ("use_sim_time", "start_type_description_service", "qos_overrides.")


def declare_settings(node: Node, kind: type[S]) -> S:
    """Check the parameters that `node` was started with, and declare them anew with their rules.

    The node must have declared its overrides automatically: that is rclpy's only public way to
    see a misspelt name, or an integer given for a float, before it fails or ignores them.
    """
    given = {
        name: parameter.value
        for name, parameter in node.get_parameters_by_prefix("").items()
        if not name.startswith(_OWNED_BY_ROS)
    }
    settings = parse_settings(kind, given, node.get_name(), "parameter")
    for name in given:
        node.undeclare_parameter(name)
    for name, rule in rules(kind).items():
        value = _ros_value(settings, name)
        node.declare_parameter(name, value, _descriptor(rule, value), ignore_override=True)
    return settings


def change_settings(settings: S, changes: Sequence[Parameter], node_name: str) -> tuple[S, list[Parameter]]:
    """Return the settings after `changes`, and those changes converted to their declared types.

    A change to a setting that is not `live` is refused. Parameters that are not settings pass through.
    """
    declared = rules(type(settings))
    given = {change.name: change.value for change in changes if change.name in declared}
    if fixed := [name for name in given if not declared[name].live]:
        raise MyographError(f"{fixed[0]} is read at the start; restart {node_name} to change it")
    changed = parse_settings(type(settings), dataclasses.asdict(settings) | given, node_name, "parameter")
    return changed, [Parameter(c.name, value=_ros_value(changed, c.name)) if c.name in given else c for c in changes]


def _ros_value(settings: S, name: str) -> Any:
    value = getattr(settings, name)
    # ROS cannot tell the type of an empty list, so lists are shown as comma-separated text.
    return ",".join(map(str, value)) if isinstance(value, tuple) else value


def _descriptor(rule: Rule, value: Any) -> ParameterDescriptor:
    descriptor = ParameterDescriptor(description=rule.description, read_only=not rule.live)
    if rule.choices:
        descriptor.additional_constraints = f"one of: {', '.join(rule.choices)}"
    if rule.low is not None and rule.high is not None:
        if isinstance(value, float):
            descriptor.floating_point_range = [
                FloatingPointRange(from_value=float(rule.low), to_value=float(rule.high))
            ]
        elif isinstance(value, int):
            descriptor.integer_range = [IntegerRange(from_value=int(rule.low), to_value=int(rule.high))]
    return descriptor
