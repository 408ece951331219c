"""Measures every pair, and writes the table of docs/speed.md. Run it as `make bench`, on an idle machine.

usage: table.py PYTHON_WITH_LIBEMG
"""

import itertools
import os
import re
import sys
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # for both sides, and before numpy loads

from decisions import Pair, decision_pairs, import_pairs
from transport import transport_pairs

from emg_core.atomic import replacing

PAGE = Path(__file__).resolve().parents[2] / "docs/speed.md"
_MARK = "<!-- make bench -->"


def ratio(share: float) -> str:
    return f"{1 / share:.3g}× less" if share < 0.4 else f"{share:.2g}×"


def row(pair: Pair) -> str:
    share = pair.ours / pair.theirs
    ours, theirs = (
        f"{value:.{0 if value >= 100 else 1 if value >= 10 else 2}f} {pair.unit}" for value in (pair.ours, pair.theirs)
    )
    target = ratio(pair.must) + ("" if share <= pair.must else ", **missed**")
    return f"| {pair.measure} | {ours} | {pair.against} | {theirs} | **{ratio(share)}** | {target} |"


def main() -> None:
    lines = ["| measure | Myograph | against | theirs | ratio | target |", "|---" * 6 + "|"]
    print(*lines, sep="\n")
    for pair in itertools.chain(decision_pairs(sys.argv[1]), import_pairs(sys.argv[1]), transport_pairs()):
        lines.append(row(pair))
        print(lines[-1], flush=True)
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    machine = f"{len(os.sched_getaffinity(0))} cores of {model[1] if model else os.uname().machine}"
    lines += ["", f"Medians, on {machine}, with Python {sys.version.split()[0]}."]
    before, _, after = PAGE.read_text("utf-8").split(_MARK)
    with replacing(PAGE) as draft:
        draft.write_text("\n".join([before + _MARK, *lines, _MARK + after]), "utf-8")


if __name__ == "__main__":
    main()
