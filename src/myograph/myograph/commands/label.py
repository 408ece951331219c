"""myograph label"""

import math
from argparse import Namespace
from collections import Counter
from dataclasses import replace

from emg_acquisition.files import write_recording
from emg_core.errors import listing, printable
from emg_core.settings import parse_settings, rules
from intent_decoder.labelling.labeller import calibration_of, label_recording
from intent_decoder.labelling.settings import LabelSettings
from myograph.commands._reading import output_path, reading


def run(arguments: Namespace) -> None:
    given = {name: value for name in rules(LabelSettings) if (value := getattr(arguments, name)) is not None}
    settings = parse_settings(LabelSettings, given, "label")
    inputs = [arguments.file, *filter(None, [arguments.calibration])]
    output = output_path(arguments.output, inputs)
    with reading(arguments, inputs) as (recording, *level_walks):
        for level_walk in level_walks:
            found = calibration_of(level_walk, settings)
            settings = replace(settings, waist_m=found.waist_m, step_m=found.step_m)
        labelled, found = label_recording(recording, settings)
        counts = Counter(label for block in labelled if block.labels is not None for label in block.labels)
        write_recording(labelled, output)
    low, high = map(math.degrees, found.allowed_angles)
    print(
        f"waist at {found.waist_m:.2f} m, steps of {found.step_m:.2f} m; the beam may be at {low:.0f}° to {high:.0f}°"
    )
    times = (f"{label or 'unlabelled'} {count / recording.layout.rate_hz:.1f} s" for label, count in counts.items())
    print(printable(f"wrote {output}: {listing(times)}"))
