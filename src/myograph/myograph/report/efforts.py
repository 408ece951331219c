"""Writes the report on estimated effort: every stage, and what whitening does to the spectrum."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from scipy import signal

from emg_core.model import Model
from myograph.report.page import plot, section, table, write_page
from myograph.scores.efforts import Efforts
from myograph.scores.wording import Scores, effort_details, effort_summary

_STATED, _SIGNAL, _RESULT = "#1c2430", "#3b7dbf", "#e0701a"
_STAGES = ("1 high-passed", "2 whitened", "3 decorrelated", "4 detected", "5 smoothed", "6 relinearised")
_COLUMNS = 800
_SPECTRUM_S = 0.128


def write_effort_report(file: Path, model: Model, files: Sequence[str], efforts: Efforts, scores: Scores) -> None:
    """Write the page for an amplitude model that was scored on the named `files`."""
    about_quality = "In percent of MVC. Quality is the mean over the deviation: higher is steadier."
    sections = [section("Each muscle and level", about_quality, table(*effort_details(scores)))]
    shown = model.outputs[: efforts.stages.shape[1]]
    seconds = efforts.stages.shape[2] / model.layout.rate_hz
    for index, muscle in enumerate(shown):
        electrode = model.decoder["muscles"][muscle][0]
        sections += [
            plot(
                f"Stages of {muscle}",
                f"The first {seconds:.0f} s of all trials end to end, in units of MVC. Stages 1 to 3 show {electrode}.",
                8,
                partial(_stages, efforts, index),
            ),
            plot(
                f"Spectra of {muscle} before and after whitening",
                "Whitening flattens the spectrum as far up as the effort lifts it above the noise."
                if model.decoder["whiten"]
                else "This model does not whiten, so the two are the same.",
                3.2,
                partial(_spectra, efforts, index, model.layout.rate_hz),
            ),
        ]
    if len(shown) < len(model.outputs):
        sections.append(section("Further muscles", f"Only the first {len(shown)} are plotted.", ""))
    write_page(file, model, files, scores, effort_summary(scores), sections)


def _stages(efforts: Efforts, muscle: int, figure: Figure) -> None:
    panels = figure.subplots(len(_STAGES), sharex=True)
    samples = efforts.stages[:, muscle]
    count = samples.shape[1] // efforts.step_samples
    time_s = np.arange(count) * efforts.step_s
    starts = np.arange(0, samples.shape[1], max(1, samples.shape[1] // _COLUMNS))
    for axes, values in zip(panels, samples, strict=False):
        lows, highs = np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)
        axes.fill_between(starts / efforts.step_samples * efforts.step_s, lows, highs, color=_SIGNAL, linewidth=0.4)
    panels[4].plot(time_s, efforts.smoothed[:count, muscle], color=_SIGNAL, linewidth=1)
    panels[5].plot(time_s, efforts.fractions[:count, muscle], color=_RESULT, linewidth=1, label="estimate")
    panels[5].plot(time_s, efforts.stated[:count, muscle], color=_STATED, linewidth=0.8, label="label")
    panels[5].legend(ncols=2, loc="upper left")
    panels[5].set_xlabel("seconds")
    for axes, name in zip(panels, _STAGES, strict=True):
        axes.set_ylabel(name)
    figure.align_ylabels()


def _spectra(efforts: Efforts, muscle: int, rate_hz: float, figure: Figure) -> None:
    panels = figure.subplots(1, 2, sharey=True)
    stated = np.where(efforts.scored[:, muscle], efforts.stated[:, muscle], np.nan)
    stated = np.repeat(stated, efforts.step_samples)[: efforts.stages.shape[2]]
    points = max(32, round(_SPECTRUM_S * rate_hz))
    levels = [level for level in np.unique(stated[np.isfinite(stated)]) if (stated == level).sum() >= points]
    for axes, title, samples in zip(panels, ("before", "after"), efforts.stages[:, muscle], strict=False):
        for level in levels:
            frequencies_hz, densities = signal.welch(samples[stated == level], rate_hz, nperseg=points)
            name = f"{level:.0%} MVC" if level else "rest"
            axes.plot(frequencies_hz[1:-1], 10 * np.log10(densities[1:-1] + 1e-20), linewidth=1, label=name)
        axes.set(title=title, xlabel="Hz")
    panels[0].set_ylabel("dB of MVC² per Hz")
    if levels:
        panels[0].legend()
