"""A board that prints lines through a USB serial adapter, on a pseudo-terminal."""

import os
import threading
import time
import tty
from contextlib import suppress
from pathlib import Path

_ADAPTER_LATENCY_S = 0.016  # an FTDI chip sends what it has gathered this often
_USB_PACKET_BYTES = 62


class SerialBoard:
    """Prints `form` for each sample, in which `n` is a counter byte, `t` the milliseconds, and `a` and `b` the values.

    Both values tell the running number of the sample: see `number_of`. `port` is a link that outlasts unplugging.
    """

    def __init__(self, port, form="{a},{b}\r\n", rate_hz=250):
        self.port, self.form, self.rate_hz = str(port), form, rate_hz
        self.samples_to_lose = 0
        self.samples = None  # (n, channels) to print over and over as `row`
        self._spoilers = []
        self._is_open, self._ends = True, None
        self._lock = threading.Lock()
        self.plug_in()
        self._thread = threading.Thread(target=self._serve)
        self._thread.start()

    def plug_in(self):
        with self._lock:
            self._ends = os.openpty()
            tty.setraw(self._ends[1])
            os.set_blocking(self._ends[0], False)
            Path(self.port).symlink_to(os.ttyname(self._ends[1]))
        self.reset(0.1)

    def unplug(self):
        with self._lock:
            if self._ends:
                Path(self.port).unlink()
                for end in self._ends:
                    os.close(end)
            self._ends = None

    def reset(self, boot_s):
        """Breaks off in mid-line, is silent, and starts again after noise and a banner."""
        with self._lock:
            self._unsent = b"51\xff\x00\xfe\r\nets Jun  8 2016 00:22:57\r\nrst:0x1\r\nGain: 200\r\nEMG ready\r\n"
            self._started_s, self._count = time.monotonic() + boot_s, 0

    def spoil_next(self, change):
        """`change` takes the next line's bytes, and returns what is sent in their place."""
        self._spoilers.append(change)

    def close(self):
        self._is_open = False
        self._thread.join()
        self.unplug()

    def _serve(self):
        while self._is_open:
            time.sleep(_ADAPTER_LATENCY_S)
            with self._lock:
                while self._count < (time.monotonic() - self._started_s) * self.rate_hz:
                    self._unsent += self._line()
                    self._count += 1
                # The last packet's end falls anywhere in a line.
                size = len(self._unsent) - len(self._unsent) % _USB_PACKET_BYTES % 7
                sent, self._unsent = self._unsent[:size], self._unsent[size:]
                with suppress(BlockingIOError):
                    if self._ends:
                        os.write(self._ends[0], sent)

    def _line(self):
        if self.samples_to_lose:
            self.samples_to_lose -= 1
            return b""
        n = self._count
        row = "" if self.samples is None else ",".join(f"{x:.5f}" for x in self.samples[n % len(self.samples)])
        line = self.form.format(
            row=row, n=n % 256, t=round(1000 * n / self.rate_hz), a=n * 389 % 1024, b=n // 1024 - n % 2 * 50
        )
        return self._spoilers.pop(0)(line.encode()) if self._spoilers else line.encode()


def number_of(a, b):
    """The running numbers of the samples with these values."""
    return (a * pow(389, -1, 1024) % 1024 + 1024 * (b + a % 2 * 50)).astype(int)
