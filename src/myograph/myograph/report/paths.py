"""Writes the report on a decoded trajectory."""

import itertools
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from emg_core.arrays import Floats
from emg_core.model import Model
from myograph.report.page import plot, section, table, write_page
from myograph.scores.paths import DecodedPath
from myograph.scores.wording import Scores, path_details, path_summary

_TRUE, _DECODED = "#1c2430", "#e0701a"


def write_path_report(file: Path, model: Model, files: Sequence[str], path: DecodedPath, scores: Scores) -> None:
    """Write the page for a trajectory model that was scored on the named `files`."""
    sections = [
        section("Each axis", "A positive lag means that the decoded path comes late.", table(*path_details(scores))),
        plot(
            "Decoded and true position",
            "All trials end to end. The band is the published covariance's 95% range.",
            0.6 + 2.1 * len(model.axes),
            partial(_over_time, model.axes, path),
        ),
    ]
    if len(model.axes) > 1:
        sections.append(plot("Decoded and true path", "Seen along each axis.", 4, partial(_in_space, model.axes, path)))
    write_page(file, model, files, scores, path_summary(scores), sections)


def _broken(path: DecodedPath, values: Floats) -> Floats:
    """Return the values with NaN between stretches, where a line must not connect."""
    return np.insert(values, np.flatnonzero(np.diff(path.stretches)) + 1, np.nan, axis=0)


def _over_time(names: Sequence[str], path: DecodedPath, figure: Figure) -> None:
    time_s = _broken(path, np.arange(len(path.truth), dtype=np.float64) * path.step_s)
    truth, decoded = _broken(path, path.truth), _broken(path, path.decoded)
    margins = _broken(path, 1.96 * np.sqrt(np.einsum("nii->ni", path.covariances)))
    panels = figure.subplots(len(names), sharex=True, squeeze=False)[:, 0]
    for index, (name, axes) in enumerate(zip(names, panels, strict=True)):
        low, high = (decoded - margins)[:, index], (decoded + margins)[:, index]
        axes.fill_between(time_s, low, high, color=_DECODED, alpha=0.18, linewidth=0, rasterized=True)
        axes.plot(time_s, truth[:, index], color=_TRUE, linewidth=1, label="true")
        axes.plot(time_s, decoded[:, index], color=_DECODED, linewidth=1, label="decoded")
        axes.set_ylabel(f"{name} (m)")
    panels[0].legend(ncols=2, loc="lower right", bbox_to_anchor=(1, 1))
    panels[-1].set_xlabel("seconds")


def _in_space(names: Sequence[str], path: DecodedPath, figure: Figure) -> None:
    planes = list(itertools.combinations(range(len(names)), 2))
    for plane, axes in zip(planes, figure.subplots(1, len(planes), squeeze=False)[0], strict=True):
        for positions, colour in ((path.truth, _TRUE), (path.decoded, _DECODED)):
            axes.plot(*_broken(path, positions)[:, plane].T, color=colour, linewidth=0.8)
        axes.set(xlabel=f"{names[plane[0]]} (m)", ylabel=f"{names[plane[1]]} (m)")
        axes.set_aspect("equal", "datalim")
