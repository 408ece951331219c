"""The command `myograph devices` lists the sources that can be used here, or tries one."""

import json
import os
import time
from argparse import ArgumentParser, Namespace
from contextlib import closing
from typing import Any

import numpy as np

from emg_acquisition.live.source import LiveSource
from emg_acquisition.parameters import AcquisitionSettings
from emg_acquisition.silent_channels import SilentChannels
from emg_acquisition.source_registry import BUILT_IN_SOURCES, PACED_SOURCES, SOURCES
from emg_acquisition.sources import connect_function, source_module
from emg_core.errors import MyographError, printable
from emg_core.recording import Block
from emg_core.settings import parse_settings
from myograph.cli._text_table import print_table
from myograph.graph.arguments import split_assignments

_EPILOG = """Without a SOURCE, no device is opened and nothing is sent on the network.
With one, it is read for two seconds and its channels are shown:

  myograph devices trigno address:=trigno-pc"""

_TRIAL_S = 2.0


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.epilog = _EPILOG
    parser.add_argument("source", nargs="?", metavar="SOURCE", help="the amplifier to try")
    parser.add_argument("words", nargs="*", default=[], metavar="name:=value", help="parameters of emg_acquisition")
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(arguments: Namespace) -> None:
    """List the sources, or read the named one for two seconds and describe its channels."""
    result = {"sources": [_state(name) for name in SOURCES]} if arguments.source is None else _try(arguments)
    if arguments.json:
        print(json.dumps(result, indent=2))
    elif arguments.source is None:
        rows = [(s["name"], "yes" if s["usable"] else "no", s["summary"]) for s in result["sources"]]
        print_table(("source", "usable", "what it is"), rows)
        notes = [printable(f"{source['name']}: {source['note']}") for source in result["sources"] if source["note"]]
        print("", *notes, "No device was opened; 'myograph devices SOURCE' tries one.", sep="\n")
    else:
        _print_trial(result)


def _state(name: str) -> dict[str, Any]:
    usable, note = True, ""
    try:
        if name not in PACED_SOURCES:
            connect_function(name)
        if name in ("nidaq", "serial"):
            note = source_module(name).limitation()
    except MyographError as error:
        usable, note = False, str(error)
    summary = BUILT_IN_SOURCES.get(name, "added by another package")
    return {"name": name, "usable": usable, "summary": summary, "note": note}


def _try(arguments: Namespace) -> dict[str, Any]:
    if arguments.source in PACED_SOURCES:
        raise MyographError(f"{arguments.source} is not a device; 'myograph info FILE' describes a recording")
    given = {name.removeprefix("emg_acquisition."): text for name, text in split_assignments(arguments.words).items()}
    given |= {"source": arguments.source, "wiring": os.path.expanduser(given.get("wiring", ""))}  # noqa: PTH111
    settings = parse_settings(AcquisitionSettings, given, "devices", "parameter")
    with closing(LiveSource(connect_function(settings.source), settings)) as source:
        blocks = _read(source)
        silent = SilentChannels()
        for block in blocks:
            silent.add(block)
        samples, layout = np.concatenate([block.samples for block in blocks]), blocks[0].layout
        return {
            "description": source.description,
            "rate": layout.rate_hz,
            "samples": len(samples),
            "lost_samples": blocks[-1].end_sample - len(samples),
            "warning": source.error or source.last_fault or silent.warning or source.warning,
            "channels": [
                {"name": channel.name, "kind": channel.kind, "unit": channel.unit, **_levels(values)}
                for channel, values in zip(layout.channels, samples.T, strict=True)
            ],
        }


def _read(source: LiveSource) -> list[Block]:
    blocks: list[Block] = []
    end_s = time.monotonic()
    while not blocks or time.monotonic() < end_s:
        if not blocks:
            end_s = time.monotonic() + _TRIAL_S
            if source.last_fault:
                raise MyographError(source.last_fault)
        blocks += [block for block, _ in source.poll(time.monotonic_ns())]
        time.sleep(0.02)
    return blocks


def _levels(values: Any) -> dict[str, float | None]:
    finite = values[np.isfinite(values)]
    return {name: float(f(finite)) if len(finite) else None for name, f in (("mean", np.mean), ("deviation", np.std))}


def _print_trial(trial: dict[str, Any]) -> None:
    counts = f"{trial['samples']} samples at {trial['rate']:g} Hz, {trial['lost_samples']} lost"
    print(printable(f"{trial['description']}: {counts}"), end="\n\n")
    columns = ("name", "kind", "unit", "mean", "deviation")
    print_table(("channel", *columns[1:]), [[channel[c] for c in columns] for channel in trial["channels"]])
    if trial["warning"]:
        print(f"\nwarning: {printable(trial['warning'])}")
