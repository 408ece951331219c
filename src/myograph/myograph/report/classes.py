"""Writes the report on motion classes."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from emg_core.arrays import Floats, runs
from emg_core.model import Model
from emg_core.recording import WAKE
from emg_features.extractor import FeatureExtractor
from emg_features.features.spatial import of_eigenvalues
from emg_features.settings import FeatureSettings
from intent_decoder.fitting import lda_of
from intent_decoder.settings import IntentSettings
from myograph.report.page import label, plot, section, table, write_page
from myograph.scores.decisions import Decisions
from myograph.scores.wording import Scores, class_details, class_summary, hold_reasons, transitions

_MOST_POINTS = 3000


def write_class_report(path: Path, model: Model, files: Sequence[str], decisions: Decisions, scores: Scores) -> None:
    """Write the page for an intent model that was scored on the named `files`."""
    step_s = model.layout.rounded_s(FeatureSettings.of_model(model).step_s)
    rows_in = 0.3 * len(decisions.classes)
    has_classes = bool(scores["decisions"])
    sections = []
    if has_classes:
        sections += [
            section(
                "Separability and performance",
                "High separability with low performance means that the signal has changed since training.",
                table(("measure", "on", "accuracy"), _accuracies(model, decisions, scores)),
            ),
            plot(
                "Confusion matrix",
                "Percent of each true class's windows, before rejection and smoothing.",
                2.5 + rows_in,
                partial(_confusion, scores),
            ),
            section("Recall", "The share of each class's windows that were right.", table(*class_details(scores))),
        ]
    sections.append(
        plot(
            "Decisions over time",
            "All trials end to end. Grey is the label, blue the class to follow, and red a wrong raw class. Orange "
            "marks where the robot held, and black where a wake gesture was reported.",
            2 + rows_in,
            partial(_over_time, decisions, step_s),
        )
    )
    if scores["reasons"]:
        explanation = "The share of all decisions, labelled or not. On rows labelled ignore, holding is right."
        sections.append(section("Why the robot held", explanation, table(*hold_reasons(scores))))
    if scores.get("transitions"):
        explanation = "A negative time means that the change was decided after its critical gait event."
        sections.append(section("Transitions", explanation, table(*transitions(scores))))
    if has_classes:
        sections += [
            plot(
                "Feature correlation",
                "Between all values of the feature vector. Features that correlate strongly add little to each other.",
                7,
                partial(_correlation, model, decisions),
            ),
            plot(
                "Decision regions",
                "The windows by true class, in the plane that best separates the trained classes. Each region is "
                "nearest to one class's mean in this plane; the classifier also uses the other directions.",
                6,
                partial(_regions, model, decisions),
            ),
        ]
    write_page(path, model, files, scores, class_summary(scores), sections)


def _accuracies(model: Model, decisions: Decisions, scores: Scores) -> list[tuple[str, str, str]]:
    found = (
        ("separability", "the training windows themselves", scores["separability"]),
        (
            "cross-validation",
            f"held-out {model.measured.get('held_out')} of the training data",
            model.measured.get("accuracy"),
        ),
        ("performance", "these recordings" + ", each trial left out in turn" * decisions.left_out, scores["accuracy"]),
    )
    return [(name, data, f"{share:.1%}") for name, data, share in found if isinstance(share, float)]


def _confusion(scores: Scores, figure: Figure) -> None:
    counts = np.array([list(row.values()) for row in scores["confusion"].values()])
    percents = 100 * counts / counts.sum(axis=1, keepdims=True)
    axes = figure.subplots()
    axes.imshow(percents, cmap="Blues", vmin=0, vmax=100, aspect="auto")
    decided = [label(name) for name in next(iter(scores["confusion"].values()))]
    axes.set_xticks(range(len(decided)), decided, rotation=35, ha="right")
    axes.set_yticks(range(len(counts)), [label(name) for name in scores["confusion"]])
    axes.set(xlabel="decided", ylabel="true")
    for row, column in zip(*np.nonzero(percents >= 0.05), strict=True):
        percent = percents[row, column]
        axes.text(column, row, f"{percent:.1f}", ha="center", va="center", color="white" if percent > 60 else "black")


def _over_time(decisions: Decisions, step_s: float, figure: Figure) -> None:
    names = sorted({*decisions.classes, *decisions.labels, WAKE if decisions.wakes.any() else ""} - {""})
    wrong = np.where((decisions.truth != "") & (decisions.raw != decisions.truth), decisions.raw, "")
    axes = figure.subplots()
    for series, offset, height, colour in (
        (decisions.labels, -0.42, 0.84, "#d5d9df"),
        (np.where(decisions.acted, decisions.smoothed, ""), -0.3, 0.3, "#2166ac"),
        (wrong, 0.05, 0.3, "#d6402b"),
    ):
        stretches = runs(series)
        for row, name in enumerate(names):
            bars = [(start * step_s, (end - start) * step_s) for start, end in stretches if series[start] == name]
            axes.broken_barh(bars, (row + offset, height), color=colour, linewidth=0.3, rasterized=True)
    acted = decisions.acted
    holds = [(start * step_s, (end - start) * step_s) for start, end in runs(acted) if not acted[start]]
    axes.broken_barh(holds, (len(names) - 0.2, 0.4), color="#e0a030", linewidth=0, rasterized=True)
    if len(reports_s := np.flatnonzero(decisions.wakes) * step_s):
        axes.plot(reports_s, np.full(len(reports_s), names.index(WAKE)), "v", color="black", markersize=5)
    axes.set_yticks(range(len(names) + 1), [*map(label, names), "(held)"])
    axes.set(xlabel="seconds", xlim=(0, len(wrong) * step_s), ylim=(len(names) + 0.5, -0.5))


def _correlation(model: Model, decisions: Decisions, figure: Figure) -> None:
    values = decisions.values[~decisions.excluding] if (~decisions.excluding).sum() > 1 else decisions.values
    spreads = values.std(axis=0)
    standardised = (values - values.mean(axis=0)) / np.where(spreads > 0, spreads, np.inf)
    axes = figure.subplots()
    image = axes.imshow(standardised.T @ standardised / len(values), cmap="RdBu_r", vmin=-1, vmax=1)
    figure.colorbar(image, shrink=0.6)
    features = np.array([value.feature for value in FeatureExtractor(model).values])
    middles, names = zip(
        *(((start + end - 1) / 2, label(features[start])) for start, end in runs(features)), strict=True
    )
    axes.set_xticks(middles, names, rotation=50, ha="right")
    axes.set_yticks(middles, names)
    for start, _ in runs(features)[1:]:
        axes.axhline(start - 0.5, color="black", linewidth=0.4)
        axes.axvline(start - 0.5, color="black", linewidth=0.4)


def _regions(model: Model, decisions: Decisions, figure: Figure) -> None:
    shown = np.flatnonzero((decisions.truth != "") & ~decisions.excluding)
    shown = shown[:: len(shown) // _MOST_POINTS + 1]
    means, points = _in_plane(model, decisions.values[shown])
    colours = [colormaps["tab20"]((2 * index + index // 10) % 20) for index in range(len(means))]
    corners = np.vstack([means, np.quantile(points, (0.002, 0.998), axis=0) if len(points) else means])
    low, high = corners.min(axis=0) - 2, corners.max(axis=0) + 2
    grid = np.stack(np.meshgrid(*np.linspace(low, high, 500).T), axis=-1)
    nearest = (grid @ means.T - (means**2).sum(axis=1) / 2).argmax(axis=-1)
    axes = figure.subplots()
    extent = (low[0], high[0], low[1], high[1])
    axes.imshow(ListedColormap(colours)(nearest, alpha=0.22), extent=extent, origin="lower", aspect="auto")
    handles = []
    for name, colour in zip(model.outputs, colours, strict=True):
        x, y = points[decisions.truth[shown] == name].T
        handles.append(axes.scatter(x, y, s=5, color=colour, linewidths=0, rasterized=True))
    # The space keeps a name that starts with _ in the legend.
    axes.legend(
        handles, [f" {label(name)}" for name in model.outputs], markerscale=3, loc="upper left", bbox_to_anchor=(1, 1)
    )
    axes.set(xlim=extent[:2], ylim=extent[2:], xlabel="first discriminant", ylabel="second discriminant")


def _in_plane(model: Model, values: Floats) -> tuple[Floats, Floats]:
    """Return the class means and the values along LDA's two strongest directions, in within-class deviations."""
    means, spreads = model.arrays["class_means"], np.sqrt(np.diag(model.arrays["covariance"]))
    spreads = np.where(spreads > 0, spreads, 1)
    precision = lda_of(model.arrays, model.parse(IntentSettings, model.decoder)).precision.matrix
    whitener = of_eigenvalues(np.sqrt, precision * np.outer(spreads, spreads), least=0) / spreads[:, None]
    whitened = [np.pad((part - means.mean(axis=0)) @ whitener, ((0, 0), (0, 1))) for part in (means, values)]
    # Two classes span one direction only; the windows' own spread then gives the second.
    _, directions = np.linalg.eigh(
        whitened[0].T @ whitened[0] + 1e-6 * whitened[1].T @ whitened[1] / max(1, len(values))
    )
    return whitened[0] @ directions[:, :-3:-1], whitened[1] @ directions[:, :-3:-1]
