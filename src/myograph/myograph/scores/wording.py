"""Words the scores as lines and tables, for the terminal and the report alike."""

from typing import Any

Scores = dict[str, Any]
Table = tuple[tuple[str, ...], list[tuple[str, ...]]]

SIMULATED = "SIMULATED EMG: these figures say nothing about a real person."
_MOST_REASONS = 8


def headed(lines: list[tuple[str, str]]) -> Table:
    """Make a table of a summary, with its first line as the heading."""
    return lines[0], list(lines[1:])


def effort_summary(scores: Scores) -> list[tuple[str, str]]:
    """Return the main figures of an amplitude model, each with its name."""
    unheld = "unknown: no contraction is labelled"
    return [
        ("quality", f"{_number(scores['quality'], '{:.1f}', unheld)} over {scores['decisions']} estimates"),
        ("worst bias", _number(scores["worst_bias"], "{:+.2%} MVC", unheld)),
        ("highest reading at rest", _number(scores["at_rest"], "{:.2%} MVC", "unknown: no row is labelled rest")),
        ("with a channel left out", f"{scores['excluding']:.1%}"),
    ]


def path_summary(scores: Scores) -> list[tuple[str, str]]:
    """Return the main figures of a trajectory model, each with its name."""
    return [
        ("R²", f"{_number(scores['r2'], '{:.3f}')} over {scores['decisions']} estimates"),
        ("truth inside the 95% region", f"{scores['coverage']:.1%}"),
    ]


def class_summary(scores: Scores) -> list[tuple[str, str]]:
    """Return the main figures of an intent model, each with its name."""
    lines = [("accuracy", "unknown: no row is labelled with a class")]
    if scores["decisions"]:
        lines = [
            ("accuracy", f"{_with_interval(scores)} over {scores['decisions']} decisions"),
            ("after rejection and smoothing", f"{scores['smoothed_accuracy']:.1%}"),
            ("rejected or held", f"{scores['rejected']:.1%}"),
            ("wrong motions", f"{scores['wrong_motion']:.1%}"),
            ("wrong motions during rest", _at_rest(scores)),
        ]
    lines += [
        *_motion_lines(scores),
        *(_wake_lines(scores["wake"]) if scores["wake"] else ()),
        ("delay that smoothing adds", f"{1e3 * scores['smoothing_delay_s']:.0f} ms"),
        ("with a channel left out", _number(scores["excluding"], "{:.1%}", "unknown")),
    ]
    if "transitions" in scores and scores["decisions"]:
        lines[2:2] = [
            ("in steady states", _number(scores["steady_accuracy"], "{:.1%}", "unknown: there is none")),
            ("missed transitions", f"{scores['missed_transitions']} of {len(scores['transitions'])}"),
            ("median prediction time", _number(scores["prediction_s"], "{:+.2f} s", "unknown: none was decided")),
        ]
    if scores["rotation"] is not None:
        lines.append(("rotation of the ring", f"{scores['rotation']:+g} electrodes"))
    if (trials := scores.get("per_trial")) and trials["trials"]:
        lines.append(("one decision per trial", f"{_with_interval(trials)} over {trials['trials']} trials"))
    return lines


def _motion_lines(scores: Scores) -> list[tuple[str, str]]:
    lines = []
    if scores["followed"] is not None:
        lines.append(("gestures followed, once settled", f"{scores['followed']:.1%}"))
    if scores["wrong"] is not None:
        lines.append(("wrong motions, once settled", f"{scores['wrong']:.1%}"))
    if scores["followed"] is not None or scores["onset_s"] is not None:
        lines.append(("median onset", _number(scores["onset_s"], "{:.2f} s", "none: half or more were never followed")))
    if scores["unintended"] is not None:
        starts = f"{scores['unintended_starts_per_minute']:.1f} starts a minute"
        lines.append(("moving on rows labelled ignore", f"{scores['unintended']:.1%} of the time, {starts}"))
    return lines


def _wake_lines(wake: Scores) -> list[tuple[str, str]]:
    found = "unknown: no row is labelled wake"
    if wake["gestures"]:
        found = f"{wake['found']:.1%} of {wake['gestures']}"
        found += _number(wake["delay_s"], ", at a median of {:+.2f} s from the label's end", "")
    false = f"{wake['false']} in {wake['other_s']:.0f} s" + _number(wake["false_per_hour"], ", or {:.1f} an hour", "")
    return [("wake gestures found", found), ("false wake gestures", false)]


def hold_reasons(scores: Scores) -> Table:
    """Return a row for each of the commonest reasons why nothing could move, with its share of all decisions."""
    shares = list(scores["reasons"].items())
    if len(rare := shares[_MOST_REASONS:]) > 1:
        shares[_MOST_REASONS:] = [(f"{len(rare)} other reasons", sum(share for _, share in rare))]
    return ("held for", "because"), [(f"{share:.1%}" if share >= 0.001 else "<0.1%", why) for why, share in shares]


def effort_details(scores: Scores) -> Table:
    """Return a row for each muscle and level of effort."""
    return ("muscle", "level", "mean", "bias", "deviation", "quality"), [
        (
            muscle,
            f"{100 * its['level']:g}%" if its["level"] else "rest",
            f"{its['mean']:.2%}",
            f"{its['bias']:+.2%}",
            f"{its['deviation']:.2%}",
            _number(its["quality"], "{:.1f}", ""),
        )
        for muscle, levels in scores["muscles"].items()
        for its in levels
    ]


def class_details(scores: Scores) -> Table:
    """Return a row for each class."""
    return ("class", "recall"), [(name, f"{recall:.1%}") for name, recall in scores["recall"].items()]


def path_details(scores: Scores) -> Table:
    """Return a row for each axis."""
    return ("axis", "fit (R²)", "RMS error", "stated deviation", "lag", "RMS jerk", "true jerk"), [
        (
            axis,
            _number(its["fit"], "{:.3f}"),
            f"{1e3 * its['rms_error_m']:.1f} mm",
            f"{1e3 * its['deviation_m']:.1f} mm",
            _number(its["lag_s"], "{:.3f} s"),
            f"{its['rms_jerk_m_s3']:.3g} m/s³",
            f"{its['true_rms_jerk_m_s3']:.3g} m/s³",
        )
        for axis, its in scores["axes"].items()
    ]


def transitions(scores: Scores) -> Table:
    """Return a row for each change of a leg's mode."""
    return ("trial", "time", "change", "critical event", "decided before it by"), [
        (
            its["trial"],
            f"{its['time_s']:.2f} s",
            f"{its['from']} to {its['to']}",
            its["event"].replace("_", " "),
            _number(its["prediction_s"], "{:+.2f} s", "MISSED"),
        )
        for its in scores.get("transitions", ())
    ]


def _number(value: float | None, form: str, otherwise: str = "undefined (no motion)") -> str:
    return otherwise if value is None else form.format(value)


def _with_interval(scores: Scores) -> str:
    low, high = scores["accuracy_interval"]
    return f"{scores['accuracy']:.1%} (95% interval {low:.1%} to {high:.1%})"


def _at_rest(scores: Scores) -> str:
    if scores["motion_at_rest"] is None:
        return "unknown: no row is labelled rest"
    return f"{scores['motion_at_rest']:.1%} of the time, {scores['motions_per_minute_at_rest']:.1f} a minute"
