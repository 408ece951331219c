"""The command `myograph robot` writes a first robot file for a URDF, and reports a robot's reach and clearance."""

import os
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from emg_core.atomic import replacing
from emg_core.errors import MyographError, listing, printable
from emg_core.settings import parse_settings
from myograph.graph.arguments import GraphArguments, arguments_help, split_assignments

if TYPE_CHECKING:
    from servo_bridge.robot import Robot

_ARGUMENTS = ("base", "tip", "robot_args", "discovery")


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.epilog = arguments_help(_ARGUMENTS)
    parser.add_argument(
        "file", metavar="URDF", help="or a xacro file or robot_description; a robot file is only reported"
    )
    parser.add_argument(
        "words", nargs="*", default=[], metavar="name:=value", help="base and tip are guessed by default"
    )
    parser.add_argument("-o", "--output", metavar="ROBOT.yaml", help="the new file; by default the URDF's name, here")


def run(arguments: Namespace) -> None:
    """Write the file unless a robot file is given, and print the report of what was written."""
    from myograph.graph.description import localhost_environment
    from servo_bridge.description import is_description, load_description, split_robot_args
    from servo_bridge.first_file import first_robot_file, guess_chain
    from servo_bridge.robot import load_robot

    words = split_assignments(arguments.words)
    if others := [name for name in words if name not in _ARGUMENTS]:
        raise MyographError(f"{others[0]} means nothing here; choose from: {listing(_ARGUMENTS)}")
    given, file = parse_settings(GraphArguments, words, "myograph robot"), arguments.file
    os.environ.update(localhost_environment() if given.discovery == "localhost" else {})
    if not is_description(file):
        if arguments.output:
            raise MyographError(f"{file} is a robot file already; leave -o out")
        _report(load_robot(file, given.base, given.tip, robot_args=given.robot_args))
        return
    output = Path(arguments.output or f"{Path(file).name.partition('.')[0]}.yaml")
    if output.exists():
        raise MyographError(f"{output} exists, and may hold your changes; name another file with -o")
    xacro_arguments = split_robot_args(given.robot_args)
    base, tip = guess_chain(load_description(file, Path(), xacro_arguments), given.base, given.tip)
    robot = load_robot(file, base, tip, robot_args=given.robot_args)
    with replacing(output) as draft:
        draft.write_text(first_robot_file(robot, file, xacro_arguments, output.resolve().parent), "utf-8")
    _report(load_robot(output))
    print(printable(f"Wrote {output}. Correct its guesses, then try: myograph demo robot:={output}"))


def _report(robot: "Robot") -> None:
    from servo_bridge.inputs.trajectory import TrajectorySource
    from servo_bridge.parameters import BridgeSettings

    lines = [f"joints     {len(robot.joints)}, of which {len(robot.used_joint_names)} are used"]
    lines.append(f"classes    {listing(robot.motions)}")
    if chain := robot.chain:
        workspace = TrajectorySource(robot, BridgeSettings()).workspace
        centre, side_m = (
            workspace.offset,
            0.5 * workspace.scales[2],
        )  # without a model, the person's range is a cube of 0.5 m
        lines += [
            f"chain      {len(chain.joints)} joints and {chain.length_m:.2f} m from {robot.base} to {chain.tip}",
            f"facing     {robot.forward}",
            f"reach      a cube of {side_m:.2f} m around {', '.join(f'{value:.2f}' for value in centre)}",
        ]
    if clearance := robot.surroundings.clearance:
        distances, links = clearance.measure(robot.home).distances, set(robot.urdf.links)
        nearest: dict[str, str] = {}
        for index in distances.argsort():
            link, other = clearance.names[index]
            what = "itself" if other in links else other
            nearest.setdefault(what, f"{100 * distances[index]:.1f} cm from {link} to {other}, at home")
        lines += [f"clearance  {text}" for text in nearest.values()]
    else:
        lines.append("clearance  nothing is watched")
    print(*map(printable, lines + [f"note       {note}" for note in robot.surroundings.notes]), sep="\n")
