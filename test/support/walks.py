"""Simulated walks, and ways to change them."""

import functools
from dataclasses import replace

from emg_core.layout import Layout
from emg_core.recording import join_blocks
from emg_sim.walker.course import Body
from emg_sim.walker.sensors import simulate_walker
from myograph.training import train

SHORT_COURSE = (("stand", 1), ("walk", 5), ("stair_ascent", 2), ("walk", 2), ("stand", 60))
SHORT_ROUTE = tuple(mode for mode, _ in SHORT_COURSE)


@functools.cache
def walk(seed=0, duration_s=38, course=None, task="walk", **body):
    """In one block. The default is a little over one lap."""
    simulated = simulate_walker(task, seed, duration_s, Body(**body), course)
    return replace(simulated, read=[join_blocks(list(simulated))].copy)


def short_walk(**body):
    return walk(0, 14, SHORT_COURSE, **body)


@functools.cache
def leg_model():
    return train("intent", [walk(1, 75)], preset="leg")


def changed(recording, change=lambda columns: None, without=(), **channels):
    """`change` alters the columns, by name, in place. `channels` gives some a new `Channel`."""
    (block,) = recording
    samples, layout = block.samples.copy(), recording.layout
    change(dict(zip(layout.names, samples.T, strict=True)))
    kept = [column for column, name in enumerate(layout.names) if not name.startswith(without)]
    layout = Layout(tuple(channels.get(layout.names[c], layout.channels[c]) for c in kept), layout.rate_hz)
    return replace(recording, layout=layout, read=[replace(block, layout=layout, samples=samples[:, kept])].copy)
