"""Fits the chosen classifier into arrays, and brings it back from them."""

import json
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from emg_core.arrays import Floats, Integers
from emg_core.errors import MyographError
from emg_features.gaussian import Precision
from intent_decoder.classifiers import CLASSIFIERS, LDA
from intent_decoder.gesture_space import fit_directions
from intent_decoder.lda import Lda, fit_lda
from intent_decoder.settings import IntentSettings

_PREFIX = "classifier_"

Scorer = Callable[[Floats], Floats]


def fit(values: Floats, classes: Integers, settings: IntentSettings) -> dict[str, Floats]:
    """Fit the chosen classifier to (windows, features), and return the arrays to store.

    LDA's statistics are always among them, since they tell what is unlike every class.
    """
    means, covariance = fit_lda(values, classes)
    arrays = {"class_means": means, "covariance": covariance}
    if settings.verify:
        arrays["verifier_directions"] = fit_directions(means, lda_of(arrays, settings).precision)
    if settings.classifier != LDA:
        options = {name: _typed(text) for name, text in settings.options.items()}
        own = CLASSIFIERS[settings.classifier].fit(_standardiser(arrays)(values), classes, options)
        for name, array in own.items():
            if (
                not re.fullmatch(r"\w+", name)
                or np.asarray(array).dtype.kind not in "biuf"
                or not np.isfinite(array).all()
            ):
                raise MyographError(
                    f"the classifier {settings.classifier!r} returned {name!r}, which is not a plainly named array of "
                    "finite numbers; mend its fit()"
                )
            arrays[_PREFIX + name] = np.asarray(array, float)
    return arrays


def lda_of(arrays: Mapping[str, Floats], settings: IntentSettings) -> Lda:
    """Build the LDA from the stored class means and covariance."""
    means = arrays["class_means"]
    return Lda(means, Precision.of(arrays["covariance"], means, settings.shrinkage))


def other_scorer(arrays: Mapping[str, Floats], settings: IntentSettings) -> Scorer | None:
    """Return a function from (windows, features) to the chosen classifier's scores, or None if that is LDA."""
    if settings.classifier == LDA:
        return None
    kind, standardise = CLASSIFIERS[settings.classifier], _standardiser(arrays)
    own = {name.removeprefix(_PREFIX): array for name, array in arrays.items() if name.startswith(_PREFIX)}
    means = arrays["class_means"]
    try:
        classifier = kind(own)
        scores = classifier.scores(standardise(means))
        if scores.shape != (len(means), len(means)) or not np.isfinite(scores).all():
            raise ValueError("scores() must give finite numbers, (windows, classes)")
    except Exception as error:  # the arrays may be damaged, and the classifier another package's
        raise MyographError(
            f"the classifier {settings.classifier!r} does not work with its stored arrays ({error!r}); train again"
        ) from None
    return lambda values: classifier.scores(standardise(values))


def _standardiser(arrays: Mapping[str, Floats]) -> Callable[[Floats], Floats]:
    means = arrays["class_means"]
    centre, spread = means.mean(axis=0), np.sqrt(np.diag(arrays["covariance"]) + means.var(axis=0))
    spread[spread <= 1e-12 * np.abs(centre)] = np.inf
    return lambda values: (values - centre) / spread


def _typed(text: str) -> Any:
    """Return an option as the number, flag or list that it spells, or otherwise as text."""
    words = {"true": True, "false": False, "none": None, "null": None}
    if text.lower() in words:
        return words[text.lower()]
    with suppress(ValueError):
        return json.loads(text)
    return text
