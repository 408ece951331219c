"""The tables of docs/amplitude.md: python benchmarks/amplitude.py [FOLDER OF THE RECORDINGS]"""

import sys
import time
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
from real_recordings import people

from emg_core.recording import split_blocks
from emg_features.amplitude.settings import AmplitudeSettings
from emg_features.amplitude.stream import EffortStream
from emg_features.amplitude.training import train_amplitude
from myograph.api import MyographError

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "test"))
from support.efforts import FAULTS, calibration, contractions, efforts_of, quality, readings

DETECTORS = ("square", "absolute")
VETTING_S = 0.03  # as in the presets
NAMES = ("emg1", "emg2", "emg3", "emg4")


def row(title, form, values):
    print(f"| {title} | {' | '.join(form.format(value) for value in values)} |", flush=True)


def standard_model():
    """Four electrodes, each calibrated on 10 s of rest and 10 s at 50% MVC, hold each level for 60 s."""
    levels = (0, 0.02, 0.05, 0.25, 0.5, 0.75)
    blocks = {level: contractions([level], 60, 4, seed=seed) for seed, level in enumerate(levels)}

    def results(levels, **settings):
        model = train_amplitude(
            [calibration(channels=4)], AmplitudeSettings(step_s=0.05, vetting_s=VETTING_S, **settings)
        )
        return {level: readings(model, blocks[level]) for level in levels}

    def steadiness(values):
        return np.mean([quality(column) for column in values.T])

    whitened = [results(levels, detector=name) for name in DETECTORS]
    plain = [results(levels, detector=name, whiten=False) for name in DETECTORS]
    grouped = [results([0.25], detector=name, muscles={"all": NAMES}) for name in DETECTORS]
    print(f"| measure | {' | '.join(DETECTORS)} |\n|---|---|---|")
    for title, its in (("", whitened), (", `plain`", plain)):
        biases = [max(np.abs(by[level].mean(axis=0) - level).max() for level in levels[2:]) for by in its]
        row(f"worst bias from 5% to 75% MVC{title}", "{:.2%} MVC", biases)
    row("mean reading at rest", "{:.2%} MVC", [by[0].mean() for by in whitened])
    row("highest reading at rest", "{:.2%} MVC", [by[0].max() for by in whitened])
    row("quality at 25% MVC", "{:.1f}", [steadiness(by[0.25]) for by in whitened])
    for title, level, firsts, seconds in (
        ("against `plain`, at 25% MVC", 0.25, whitened, plain),
        ("against `plain`, at 2% MVC", 0.02, whitened, plain),
        ("four electrodes against one", 0.25, grouped, whitened),
    ):
        row(
            title,
            "{:.2f}×",
            [steadiness(a[level]) / steadiness(b[level]) for a, b in zip(firsts, seconds, strict=True)],
        )


def load():
    """Processor time over the signal's own duration, without ROS."""
    blocks = list(split_blocks([contractions([0.25], 10, 16)], 4))
    print("\n| 16 channels at 2 kHz, in 2 ms blocks | of one core | a block, 99th percentile |\n|---|---|---|")
    for step_s in (AmplitudeSettings.step_s, 0.002):
        stream = EffortStream(
            train_amplitude([calibration(3, channels=16)], AmplitudeSettings(step_s=step_s, vetting_s=VETTING_S))
        )
        spent_s = []
        for block in blocks:
            start_s = time.process_time()
            list(stream.push(block))
            spent_s.append(time.process_time() - start_s)
        row(f"`step_s: {step_s:g}`", "{}", [f"{sum(spent_s) / 10:.1%}", f"{1e3 * np.quantile(spent_s, 0.99):.2f} ms"])


def faults():
    """Each fault strikes one electrode, which is a muscle by itself, at rest and during an effort of 25% MVC."""
    models = [train_amplitude([calibration()], AmplitudeSettings(vetting_s=its)) for its in (VETTING_S, 0)]
    print("\n| fault | highest reading at rest | at 25% MVC | the same without vetting | left out after | back after |")
    print("|---" * 6 + "|")
    for name, spoil in (FAULTS | {"×1000": lambda samples: 1000 * samples}).items():
        highest, out_s = [], []
        for model, level in ((models[0], 0), (models[1], 0.25), (models[0], 0.25)):
            block = contractions([level], 4)
            block.samples[2000:4000, 0] = spoil(block.samples[2000:4000, 0])
            efforts = efforts_of(model, block)
            out_s = [effort.times_s[0] for effort in efforts if effort.health.excluded]
            highest.append(f"{max(e.fractions[0] for e in efforts if 0.98 < e.times_s[0] < 2.3):.0%}")
        row(name, "{}", [*(highest[i] for i in (0, 2, 1)), f"{out_s[0] - 1:.2f} s", f"{out_s[-1] - 2:.2f} s"])
    print("\n| a step from rest to 50% MVC reads | after | without vetting |\n|---|---|---|")
    rises = [
        [readings(model, contractions([0, 0.5], 1, seed=seed))[-100:, 0] for seed in range(20)] for model in models
    ]
    for level in (0.05, 0.25, 0.4):
        row(
            f"{level:.0%} MVC", "{:.0f} ms", [10 * ((np.array(its) > level).argmax(axis=1) + 1).mean() for its in rises]
        )


def held_gestures():
    """Each gesture is calibrated as mvc_50 on its strongest electrode, and scored on its trials after the break."""
    qualities, left_out = [], Counter()
    for person in people("3dc"):
        blocks = list(person.train)
        samples, labels = (np.concatenate([getattr(b, field) for b in blocks]) for field in ("samples", "labels"))
        for gesture in sorted(set(labels) - {"rest", ""}):
            rises = samples[labels == gesture].std(axis=0) / samples[labels == "rest"].std(axis=0)
            muscles = {gesture: (person.train.layout.names[rises.argmax()],)}
            relabelled = [replace(b, labels=np.where(b.labels == gesture, "mvc_50", b.labels)) for b in blocks]
            recording = replace(person.train, read=relabelled.copy)
            trials = [block for block in person.test if (block.labels == gesture).all()]
            try:
                models = [
                    train_amplitude(
                        [recording],
                        AmplitudeSettings(muscles, detector=name, whiten=whiten, step_s=0.02, vetting_s=VETTING_S),
                    )
                    for name in DETECTORS
                    for whiten in (False, True)
                ]
            except MyographError as error:
                print(f"skipped {gesture}: {error}", file=sys.stderr)
                continue
            results = [efforts_of(model, *trials) for model in models]
            left_out.update(effort.health.faults[0] for effort in results[1])
            qualities.append([_mean_qualities(efforts) for efforts in results])
    (plain, whitened), (plain_quick, whitened_quick) = np.array(qualities).reshape(-1, 2, 2, 2).T
    print(f"\n| {len(qualities)} held gestures | {' | '.join(DETECTORS)} |\n|---|---|---|")
    row("median quality, `plain`", "{:.1f}", np.median(plain, axis=1))
    row("median quality, whitened", "{:.1f}", np.median(whitened, axis=1))
    row("median gain", "{:.2f}×", np.median(whitened / plain, axis=1))
    row("gestures that gain", "{:.0%}", (whitened > plain).mean(axis=1))
    row("median gain, drift apart", "{:.2f}×", np.median(whitened_quick / plain_quick, axis=1))
    print("\nleft out:", *(f"{fault} {count / left_out.total():.2%}" for fault, count in left_out.items() if fault))


def _mean_qualities(efforts):
    """Over the trials, from 1 s into each: against the deviation, and against the change over one smoothing length."""
    trials, starts_s = {}, {}
    for effort in efforts:
        if (
            effort.times_s[0] - starts_s.setdefault(effort.segment, effort.times_s[0]) >= 0.7
            and not effort.health.excluded
        ):
            trials.setdefault(effort.segment, []).append(effort.fractions[0])
    held = [np.array(values) for values in trials.values() if len(values) > 50 and np.ptp(values)]
    return np.mean([(quality(its), 2**0.5 * its.mean() / (its[13:] - its[:-13]).std()) for its in held], axis=0)


if __name__ == "__main__":
    standard_model()
    load()
    faults()
    held_gestures()
