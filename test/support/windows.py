"""The batches of a feature stream, taken apart into single windows."""

from types import SimpleNamespace

from emg_features.stream import FeatureStream


def feature_windows(model, blocks):
    stream = FeatureStream(model)
    return [
        SimpleNamespace(
            segment=batch.segment,
            sample=sample,
            time_s=batch.times_s[index],
            values=batch.values[index],
            levels=batch.levels[index],
            excluded=batch.health.excluded,
            faults=batch.health.faults,
            channel_trusts=batch.health.trusts,
            trust=batch.health.system_trust,
            hold=batch.health.hold,
        )
        for block in blocks
        for batch in stream.push(block)
        for index, sample in enumerate(batch.samples)
    ]
