"""Reads single keys from the terminal, and writes text to it."""

import os
import select
import shutil
import sys
import termios
import time
import tty
from contextlib import suppress

from emg_core.errors import printable

_SHADES = {"wait": "\x1b[33m", "go": "\x1b[1;32m"}
_CLEAR_LINE, _PLAIN = "\r\x1b[K", "\x1b[0m"


class Screen:
    """Writes whole lines, and one line that is redrawn. Into a pipe it writes only the whole lines."""

    def __init__(self) -> None:
        self.can_redraw = sys.stdout.isatty() and os.environ.get("TERM") != "dumb"
        self.has_keys = sys.stdin.isatty() and _is_in_foreground()
        self._mode = termios.tcgetattr(sys.stdin) if self.has_keys else None
        if self.has_keys:
            tty.setcbreak(sys.stdin)

    def close(self) -> None:
        """Clear the redrawn line, and give the terminal its earlier mode back."""
        self.redraw("")
        with suppress(termios.error):  # a connection that dropped
            if self._mode:
                termios.tcsetattr(sys.stdin, termios.TCSAFLUSH, self._mode)

    def say(self, text: str) -> None:
        """Write a line that stays."""
        self._write(f"{_CLEAR_LINE * self.can_redraw}{printable(text)}\n")

    def redraw(self, text: str, shade: str = "") -> None:
        """Replace the last line. The shade "wait" is amber, and "go" is green."""
        if self.can_redraw:
            colour = "" if os.environ.get("NO_COLOR") else _SHADES.get(shade, "")
            self._write(f"{_CLEAR_LINE}{colour}{printable(text)[: shutil.get_terminal_size().columns - 1]}{_PLAIN}")

    def key(self, wait_s: float) -> str:
        """Return the next key, or "" after `wait_s`. An arrow comes as its whole sequence, so that it is no letter."""
        with suppress(OSError):
            if not self.has_keys:
                time.sleep(wait_s)
            elif select.select([sys.stdin], [], [], wait_s)[0]:
                typed = os.read(sys.stdin.fileno(), 32).decode(errors="replace")
                self.has_keys = bool(typed)
                return typed if typed.startswith("\x1b") else typed[:1].lower()
        return ""

    def forget_keys(self) -> None:
        """Drop what was typed so far, which is no answer to a question that is asked now."""
        with suppress(termios.error):
            if self.has_keys:
                termios.tcflush(sys.stdin, termios.TCIFLUSH)

    def _write(self, text: str) -> None:
        with suppress(OSError):
            print(text, end="", flush=True)


def _is_in_foreground() -> bool:
    """A background job that touched its terminal would be suspended."""
    try:
        return os.tcgetpgrp(sys.stdin.fileno()) == os.getpgrp()
    except OSError:
        return True  # it is not this process's controlling terminal
