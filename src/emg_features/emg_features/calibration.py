"""Learns from the training recordings what the features and the fault checks are measured against."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from emg_core.arrays import Floats
from emg_core.errors import MyographError
from emg_core.layout import MECHANICAL_KINDS, Layout
from emg_core.recording import Block, is_rest
from emg_features.features.compiled import Compiled
from emg_features.features.feature_input import FeatureInput, covariances_of
from emg_features.features.spatial import of_eigenvalues
from emg_features.health.baseline import learn_baseline, warn_of_bad_channels
from emg_features.health.signs import SignMeter, Signs
from emg_features.labelled_windows import LabelledWindows, labelled_windows
from emg_features.ring import Ring
from emg_features.settings import FeatureSettings
from emg_features.window_views import WindowViews

_QUIETEST_SHARE = 0.1  # stands in for rest where no row is labelled so

Walk = Callable[[], Iterator[LabelledWindows]]


def calibrate(
    recordings: Sequence[Sequence[Block]],
    layout: Layout,
    settings: FeatureSettings,
    ring: Ring | None,
    follows_posture: bool,
) -> dict[str, Floats]:
    """Give the arrays that the feature stage reads from a model.

    The fault checks learn from every window, whatever its label: daily activity and a snap are sound EMG too.
    They are stricter for a decoder that `follows_posture`, which moves with every disturbance.
    """
    # Windows that overlap more than this add time, and nothing new.
    sparse = replace(settings, step_s=max(settings.step_s, min(0.05, settings.window_s / 2)))

    def walk() -> Iterator[LabelledWindows]:
        return labelled_windows(recordings, layout, sparse)

    emg = layout.columns("emg")
    deviations, scales = _levels(walk, layout, settings)
    arrays = {"rest_deviations": deviations, "scales": scales}
    if ring:
        # Features must mean the same at every place of the ring, to be compared after a turn.
        scales[emg] = np.exp(np.log(scales[emg]).mean())
        arrays["ring"] = np.array(ring.present, float)
    arrays["references"] = _references(walk, layout, settings, scales, ring)
    if settings.detect_faults:
        meter = SignMeter(layout, settings, scales[emg], deviations[emg], aliases=True)
        signs = Signs.of(np.concatenate([meter.measure(part.raw, part.emg) for part in walk()]), len(emg))
        warn_of_bad_channels(
            signs,
            layout.only("emg").names,
            meter.span,
            lambda channel: np.concatenate([block.samples[:, emg[channel]] for its in recordings for block in its]),
        )
        arrays |= learn_baseline(signs, layout.rate_hz, meter.span, scales[emg], deviations[emg], ring, follows_posture)
    return arrays


def _levels(walk: Walk, layout: Layout, settings: FeatureSettings) -> tuple[Floats, Floats]:
    """Give each channel's deviation at rest, and its usual one."""
    parts = [(np.hstack([_deviations(part.emg), _deviations(part.mechanical)]), part.labels) for part in walk()]
    if not parts:
        raise MyographError(
            f"no trial lasts one window of {settings.window_s:g} s of valid samples; record longer trials"
        )
    emg = layout.columns("emg")
    deviations = np.concatenate([part[0] for part in parts])[:, np.argsort([*emg, *layout.columns(*MECHANICAL_KINDS)])]
    # The mean steps in where a channel is silent for most of the time.
    scales = np.maximum(np.median(deviations, axis=0), 0.1 * deviations.mean(axis=0))
    scales[scales == 0] = 1
    resting = np.array([is_rest(label) for _, labels in parts for label in labels])
    if not resting.any():
        efforts = (deviations / scales)[:, emg].sum(axis=1)
        resting = efforts <= np.quantile(efforts, _QUIETEST_SHARE)
    return np.maximum(np.median(deviations[resting], axis=0), 1e-3 * scales), scales


def _deviations(frames: WindowViews) -> Floats:
    ones = np.ones(frames.channels)
    return Compiled("deviation")(FeatureInput(frames, 1, ones, ones, ones > 0, ones))


def _references(walk: Walk, layout: Layout, settings: FeatureSettings, scales: Floats, ring: Ring | None) -> Floats:
    """Give the log-Euclidean mean of the windows' covariances, among the EMG and among the mechanical channels."""
    references = np.array([np.eye(len(scales))] * 2)
    for group, names, kinds in (("emg", settings.emg, ("emg",)), ("mechanical", settings.mechanical, MECHANICAL_KINDS)):
        columns = layout.columns(*kinds)
        if "tangent_covariance" not in names or not len(columns):
            continue
        total, count = np.zeros((2, len(columns), len(columns))), 0
        for part in walk():
            frames: WindowViews = getattr(part, group)
            covariances = covariances_of(frames.at(frames.ends[::2]), scales[columns], slice(0, len(columns)))
            total = total + of_eigenvalues(np.log, covariances).sum(axis=0)
            count += len(covariances)
        mean = ring.averaged(total / count) if ring and group == "emg" else total / count
        references[:, columns[:, None], columns] = of_eigenvalues(np.exp, mean, least=-np.inf)
    return references
