"""Prints the tables of docs/electrodes.md, in about three minutes.

usage: faults.py [FOLDER]

FOLDER is as for accuracy.py. In the middle of each trial the fault moves to other electrodes, with a strength and
frequency drawn anew.
"""

import time
from dataclasses import replace

import numpy as np
from joblib import Parallel, delayed
from real_recordings import Person, decoded, people, score, score_rows, trials

from emg_core.model import Model
from emg_core.recording import Recording
from emg_sim.fault_injection import TAP_PERIOD_S, FaultInjector
from emg_sim.fault_spec import Fault
from intent_decoder.class_model import ClassModel
from intent_decoder.settings import IntentSettings
from myograph.api import train

# Strengths, in multiples of the electrode's RMS, and frequencies.
VARIANTS = {
    "flat": ((1, 1), (0,)),
    "saturation": ((4, 12), (0,)),
    "hum": ((1, 20), (50, 60, 49.6, 60.3)),
    "noise": ((1, 20), (0, 100, 300)),
    "tap": ((3, 30), (4, 8, 15, 30)),
    "non_finite": ((1, 1), (0,)),
}
GROSS = 8.0

Onset = tuple[int, float, Fault]  # the trial, the time in it, and the fault


def with_faults(person: Person, kinds: list[str], count: int) -> tuple[Recording, list[Onset]]:
    random, injector = np.random.default_rng(0), FaultInjector(person.test.layout)
    for block in person.train:
        injector.apply(block, [])  # so that it knows each electrode's RMS from the start
    blocks, onsets, faults = [], [], []
    for trial in trials(person.test):
        middle = len(trial) // 2 + int(random.integers(25))
        blocks.append(injector.apply(trial.cut(0, middle), faults))
        faults = []
        for channel in random.choice(trial.layout.names, count, replace=False):
            strengths, frequencies = VARIANTS[kind := random.choice(kinds)]
            strength = np.exp(random.uniform(*np.log(strengths)))
            faults.append(Fault(str(channel), kind, strength, random.choice(frequencies)))
        blocks.append(injector.apply(trial.cut(middle, len(trial)), faults))
        onsets += [(int(trial.trial), trial.time_s[middle], fault) for fault in faults]
    return replace(person.test, read=blocks.copy), onsets


def without_recovery(model: Model) -> Model:
    return replace(model, features={**model.features, "detect_faults": False})


def delays_s(rows, onsets: list[Onset]) -> list[tuple[Fault, float]]:
    """From each onset, and each later tap in its trial, to the first row without that electrode; inf if missed."""
    found = []
    for trial, start_s, fault in onsets:
        its = rows[rows["trial"] == trial]
        seen_s = its["time"][[fault.channel in names.split(";") for names in its["excluded"]]].to_numpy()
        for onset_s in np.arange(start_s, its["time"].max() - 0.25, TAP_PERIOD_S if fault.kind == "tap" else np.inf):
            after_s = seen_s[(seen_s >= onset_s) & (seen_s < onset_s + 0.25)] - onset_s
            found.append((fault, after_s.min(initial=np.inf)))
    return found


def measure(set_name: str, index: int, kind: str) -> dict:
    person = people(set_name)[index]
    model = train(kind, [person.train])
    rows = decoded(model, person.test)
    clean, clean_without = score_rows(person, rows), score(without_recovery(model), person)
    found = {"clean": (clean_without - clean, np.mean(rows["excluded"] != "")), "delays": []}
    cases = {name: ([name], 1) for name in VARIANTS} | {"two at once, of any kind": (list(VARIANTS), 2)}
    for name, (kinds, count) in cases.items():
        recording, onsets = with_faults(person, kinds, count)
        rows = decoded(model, recording)
        found[name] = (
            clean - score_rows(person, rows),
            clean - score_rows(person, decoded(without_recovery(model), recording)),
        )
        found["delays"] += delays_s(rows, onsets) if count == 1 else []
    return found


def switch_ms(preset: str) -> float:
    model = train("intent", [people("3dc")[0].train], preset=preset)
    classes, times_s = ClassModel(model, model.parse(IntentSettings, model.decoder).shrinkage), []
    for name in model.layout.names * 50:
        start_s = time.perf_counter()
        classes.leave_out((name,))
        times_s.append(time.perf_counter() - start_s)
    return 1e3 * float(np.median(times_s))


def main() -> None:
    jobs = [delayed(measure)("3dc", index, "intent") for index in range(len(people("3dc")))]
    *each, shoulder = Parallel(n_jobs=-1)([*jobs, delayed(measure)("shoulder", 0, "trajectory")])
    delays = [delay for found in each for delay in found["delays"]]
    print(
        "| fault | points lost | without recovery | R² lost | without recovery | ms to exclude: median, 95% |\n"
        + "|---" * 6
        + "|"
    )
    for name in list(shoulder)[2:]:
        lost, lost_without = np.mean([found[name] for found in each], axis=0)
        gross = [1e3 * s for f, s in delays if f.kind == name and (f.strength >= GROSS or VARIANTS[name][0] == (1, 1))]
        timing = f"{np.median(gross):.0f}, {np.quantile(gross, 0.95, method='higher'):.0f}" if gross else ""
        r2_lost = " | ".join(f"{loss:.3f}" for loss in shoulder[name])
        print(f"| {name} | {lost:.1f} | {lost_without:.1f} | {r2_lost} | {timing} |")
    lost, excluding = np.mean([found["clean"] for found in each], axis=0)
    print("\n| measure | result |\n|---|---|")
    for low, high in ((GROSS, VARIANTS["tap"][0][1]), (VARIANTS["tap"][0][0], GROSS)):
        taps = [np.isfinite(delay_s) for f, delay_s in delays if f.kind == "tap" and low <= f.strength < high]
        print(f"| taps of {low:g} to {high:g} times the RMS detected, of {len(taps)} | {np.mean(taps):.1%} |")
    print(f"| windows with a channel left out, on the clean files | {excluding:.2%} |")
    print(f"| points lost on the clean files | {lost:.2f} |")
    for preset in ("hudgins", "covariance"):
        print(f"| switch to the reduced `{preset}` model | {switch_ms(preset):.2f} ms |")


if __name__ == "__main__":
    main()
