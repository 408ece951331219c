"""Prints all that pyproject.toml requires: to build, to run, and for every extra."""

import sys
from pathlib import Path

toml = __import__("tomllib" if sys.version_info >= (3, 11) else "tomli")
config = toml.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())
project = config["project"]
for group in (config["build-system"]["requires"], project["dependencies"], *project["optional-dependencies"].values()):
    print(*group, sep="\n")
