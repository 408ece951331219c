"""Puts text, tables and figures into HTML. Whatever a user named stays text."""

import base64
import io
import warnings
from collections.abc import Callable, Sequence
from html import escape
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from emg_core.atomic import replacing
from emg_core.errors import listing, printable
from emg_core.model import Model
from myograph.scores.wording import SIMULATED, Scores

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2430; max-width: 62rem; margin: 2rem auto; padding: 0 1rem }
h1 { margin-bottom: 0 } h2 { margin: 2.2rem 0 0 } p { color: #556; margin: .2rem 0 .8rem; overflow-wrap: anywhere }
table { border-collapse: collapse; font-variant-numeric: tabular-nums } div { overflow-x: auto } img { max-width: 100% }
td, th { text-align: left; padding: .25rem 1.5rem .25rem 0; border-bottom: 1px solid #e3e6ea }
.warning { background: #fff3cd; color: #604800; padding: .5rem .8rem }
"""
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_FIGURE_STYLE: Any = {
    "svg.fonttype": "none",  # the browser has more fonts
    "svg.hashsalt": "myograph",
    "text.parse_math": False,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
}


def table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """Return an HTML table of plain texts. An empty `header` leaves that row out."""

    def row(cells: Sequence[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    return (
        f"<div><table>{row(header, 'th') if header else ''}{''.join(row(cells, 'td') for cells in rows)}</table></div>"
    )


def section(title: str, explanation: str, body: str) -> str:
    """Return a heading and a paragraph of plain text, followed by `body`, which is already HTML."""
    return f"<h2>{escape(title)}</h2><p>{escape(explanation)}</p>{body}"


def plot(title: str, explanation: str, height_in: float, draw: Callable[[Figure], None]) -> str:
    """Return a section with the figure that `draw` fills, embedded as an image of that height in inches."""
    image = io.BytesIO()
    with matplotlib.rc_context(_FIGURE_STYLE), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # about glyphs and crowded layouts
        figure = Figure((10, height_in), layout="constrained")
        draw(figure)
        figure.savefig(image, format="svg", dpi=150, metadata={"Date": None})
    source = f"data:image/svg+xml;base64,{base64.b64encode(image.getvalue()).decode()}"
    return section(title, explanation, f'<img alt="{escape(title)}" src="{source}">')


def label(name: str) -> str:
    """Return a user's name in a form that is short and plain enough for an axis."""
    return printable(name if len(name) <= 28 else f"{name[:27]}…")


def write_page(
    path: Path,
    model: Model,
    files: Sequence[str],
    scores: Scores,
    summary: Sequence[tuple[str, str]],
    sections: Sequence[str],
) -> None:
    """Write a whole page atomically: what was scored, the `summary` as a table, and then the `sections`."""
    about = f"{model.name} on {listing(files)}; {len(model.layout.channels)} channels at {model.layout.rate_hz:g} Hz"
    page = [
        '<!DOCTYPE html><html lang="en"><meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        f'<meta name="viewport" content="width=device-width"><title>Myograph report</title><style>{_STYLE}</style>',
        f"<h1>Myograph report</h1><p>{escape(about)}</p>",
        f'<p class="warning">{SIMULATED}</p>' if scores["simulated"] else "",
        table((), summary),
        *sections,
        "</html>\n",
    ]
    with replacing(path) as draft:
        draft.write_text("\n".join(page), "utf-8", "backslashreplace")
