"""Polls a live source as the node does, and keeps what comes."""

import itertools
import time

import numpy as np

from emg_acquisition.parameters import AcquisitionSettings
from emg_acquisition.sources import open_source

PATIENCE_S = 40.0


class Tap:
    def __init__(self, **settings):
        self.source = open_source(AcquisitionSettings(**settings))
        self.blocks, self.stamps_s, self.errors = [], [], set()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.source.close()

    def wait_for(self, condition):
        deadline_s = time.monotonic() + PATIENCE_S
        while not condition():
            assert time.monotonic() < deadline_s, (self.errors, self.source.diagnostics())
            for block, stamp_ns in self.source.poll(time.monotonic_ns()):
                self.blocks.append(block)
                self.stamps_s.append(stamp_ns / 1e9)
            self.errors |= {self.source.error} - {""}
            time.sleep(0.005)

    def read(self, duration_s=0.2):
        """Waits for that much more signal."""
        start = len(self.blocks)
        self.wait_for(lambda: sum(len(block) / block.layout.rate_hz for block in self.blocks[start:]) >= duration_s)
        return self

    def recover(self):
        """Waits for the next reconnection, and for samples after it."""
        before = self.counts["reconnections"]
        self.wait_for(lambda: self.counts["reconnections"] > before)
        self.read()

    @property
    def counts(self):
        return self.source.diagnostics()

    @property
    def faults(self):
        """The kinds of fault that were counted."""
        kinds = ("overflows", "stalls", "short_packets", "disconnections")
        return {kind: self.counts[kind] for kind in kinds if self.counts[kind]}

    @property
    def layout(self):
        return self.blocks[0].layout

    @property
    def gaps(self):
        """The length of each gap, in samples."""
        steps = (after.first_sample - before.end_sample for before, after in itertools.pairwise(self.blocks))
        return [step for step in steps if step]

    @property
    def sample_counts(self):
        return np.concatenate([np.arange(block.first_sample, block.end_sample) for block in self.blocks])

    def column(self, name):
        return np.concatenate([block.samples[:, block.layout.names.index(name)] for block in self.blocks])

    def assert_time_is_kept(self):
        """The sample count and the stamps tell the same time, across every gap."""
        counted_s = np.array([block.end_sample for block in self.blocks]) / self.layout.rate_hz
        assert (np.diff(self.stamps_s) > 0).all()
        assert np.ptp(self.stamps_s - counted_s) < 0.15


def wiring_file(folder, text):
    (folder / "wiring.yaml").write_text(text)
    return str(folder / "wiring.yaml")
