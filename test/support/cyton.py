"""An OpenBCI Cyton behind its USB dongle, on a pseudo-terminal."""

import os
import select
import threading
import time
import tty

RATE_HZ = 250
MICROVOLTS_PER_COUNT = 4.5e6 / (2**23 - 1) / 24


class Cyton:
    """Channel n reads 1000 n counts, plus the running number of the sample."""

    def __init__(self):
        self.samples_to_lose = 0
        self.is_silent = False
        self.received = b""
        self._board, self._port = os.openpty()
        tty.setraw(self._port)
        self.port = os.ttyname(self._port)
        self._started_s, self._count, self._is_open = None, 0, True
        self._thread = threading.Thread(target=self._serve)
        self._thread.start()

    def close(self):
        self._is_open = False
        self._thread.join()
        os.close(self._board)
        os.close(self._port)

    def _serve(self):
        while self._is_open:
            if select.select([self._board], [], [], 0.004)[0]:
                self.received += (commands := os.read(self._board, 100))
                for command in commands.decode():
                    self._obey(command)
            while self._started_s and self._count < (time.monotonic() - self._started_s) * RATE_HZ:
                if self.samples_to_lose:
                    self.samples_to_lose -= 1
                elif not self.is_silent:
                    os.write(self._board, self._packet())
                self._count += 1

    def _obey(self, command):
        if command in "vd":
            os.write(self._board, b"ready$$$")
        if command in "bs":
            self._started_s, self._count, self.is_silent = time.monotonic() if command == "b" else None, 0, False

    def _packet(self):
        channels = b"".join((1000 * number + self._count).to_bytes(3, "big") for number in range(1, 9))
        return bytes([0xA0, self._count % 256]) + channels + (8000).to_bytes(2, "big") * 3 + b"\xc0"
