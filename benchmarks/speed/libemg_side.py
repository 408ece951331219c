"""Runs in LibEMG's own venv. Each line that it reads names a job, and it answers with the time and the classes."""

import functools
import json
import sys
import time

import numpy as np
from libemg.emg_predictor import EMGClassifier
from libemg.feature_extractor import FeatureExtractor
from libemg.utils import get_windows
from signals import gestures

HUDGINS = ["MAV", "ZC", "SSC", "WL"]
# All 10,000 windows at once would take it longer, and gigabytes.
WINDOWS_AT_ONCE = 100


@functools.lru_cache(maxsize=1)
def prepared(channels: int, window: int, step: int, count: int) -> tuple[EMGClassifier, np.ndarray]:
    samples, classes = gestures(channels, 140 * window, 10 * window, seed=0)
    labels = get_windows(classes, window, step)[:, 0]
    whole = labels[:, 0] == labels[:, -1]
    features = FeatureExtractor().extract_features(HUDGINS, get_windows(samples, window, step)[whole], array=True)
    classifier = EMGClassifier("LDA")
    classifier.fit({"training_features": features, "training_labels": labels[whole, 0]})
    return classifier, gestures(channels, window + (count - 1) * step, 10 * window, seed=1)[0]


def one_by_one(channels: int, window: int, step: int, count: int) -> tuple[float, list[int]]:
    """As its online classifier works, but cutting the window out of the stream is not timed."""
    (classifier, samples), extractor = prepared(channels, window, step, count), FeatureExtractor()
    times_s, decided = [], []
    for index in range(count):
        newest = get_windows(samples[index * step : index * step + window], window, step)
        start_s = time.perf_counter()
        classes, _ = classifier.run(extractor.extract_features(HUDGINS, newest, array=True))
        times_s.append(time.perf_counter() - start_s)
        decided.append(int(classes[0]))
    return float(np.median(times_s)), decided


def offline(channels: int, window: int, step: int, count: int) -> tuple[float, list[int]]:
    (classifier, samples), extractor = prepared(channels, window, step, count), FeatureExtractor()
    start_s, features = time.perf_counter(), []
    for first in range(0, count * step, WINDOWS_AT_ONCE * step):
        windows = get_windows(samples[first : first + window + (WINDOWS_AT_ONCE - 1) * step], window, step)
        features.append(extractor.extract_features(HUDGINS, windows, array=True))
    classes, _ = classifier.run(np.concatenate(features))
    return time.perf_counter() - start_s, classes.tolist()


for line in sys.stdin:
    job, *sizes = json.loads(line)
    print("result", json.dumps({"one_by_one": one_by_one, "offline": offline}[job](*sizes)), flush=True)
