"""The command line's words and flags. Each module declares related commands in `add_commands`, and loads quickly."""

import argparse
from typing import Protocol


class AddCommand(Protocol):
    def __call__(self, name: str, summary: str, epilog: str | None = None) -> argparse.ArgumentParser: ...
