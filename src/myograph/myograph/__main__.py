"""Runs the `myograph` command for `python -m myograph`."""

import sys

from myograph.cli import main

sys.exit(main())
