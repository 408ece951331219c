#!/usr/bin/env bash
# Writes constraints.txt from the versions in .venv. Options such as --upgrade go to `uv pip compile`.
set -euo pipefail
cd "$(dirname "$0")/.."
python=.venv/bin/python
if [ ! -x $python ] || grep -qsvx wheels .venv/ros-distro; then
  echo "constraints: run make setup first, in a shell where no ROS 2 is sourced" >&2
  exit 1
fi
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT

$python -m pip install --quiet uv
$python scripts/requirements.py > "$scratch/requirements.in"
# uv keeps the first version in its output file that fits, and looks for another only where a Python needs one.
{ $python -m pip list --format=freeze --exclude-editable; cat constraints.txt; } > "$scratch/pins.txt"
# setuptools comes with the interpreter, and the one of Python 3.11 does not run on 3.12.
$python -m uv pip compile "$scratch/requirements.in" --output-file "$scratch/pins.txt" --quiet \
  --universal --python-version 3.10 --no-emit-package setuptools --no-annotate --no-header "$@"
{
  echo '# The versions that `make setup` installs on the ROS wheels. `make constraints` writes this file.'
  cat "$scratch/pins.txt"
} > constraints.txt
