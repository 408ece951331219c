"""Writes train.csv and test.csv with made-up EMG, so that the other examples run without an amplifier.

The signal is noise whose strength depends on the gesture. It is far easier to decode than a person's.
"""

import csv
from pathlib import Path

import numpy as np

RATE_HZ = 500
HOLD_S = 1.5
ELECTRODES = ("made_up1", "made_up2", "made_up3", "made_up4")
# The strength of each electrode's signal in each gesture.
LEVELS_MV = {
    "rest": (0.02, 0.02, 0.02, 0.02),
    "hand_open": (0.08, 0.12, 0.35, 0.25),
    "power_grip": (0.35, 0.25, 0.08, 0.12),
}


def write_table(path: str, trials: int, random: np.random.Generator) -> None:
    """Write a table with a row for each sample. Each trial rests, grips, rests and opens the hand."""
    labels = np.repeat(["rest", "power_grip", "rest", "hand_open"], round(HOLD_S * RATE_HZ))
    levels_mv = np.array([LEVELS_MV[label] for label in labels])
    with Path(path).open("w", newline="") as file:
        table = csv.writer(file)
        table.writerow(["trial", "time", "label", *(f"{name} (mV)" for name in ELECTRODES)])
        for trial in range(1, trials + 1):
            samples = random.uniform(0.8, 1.2) * random.normal(0, levels_mv)
            for index, (label, sample) in enumerate(zip(labels, samples.round(4), strict=True)):
                table.writerow([trial, index / RATE_HZ, label, *sample])
    print(f"wrote {path}")


if __name__ == "__main__":
    random = np.random.default_rng(0)
    write_table("train.csv", 4, random)
    write_table("test.csv", 1, random)
