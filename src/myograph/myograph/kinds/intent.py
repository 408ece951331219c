"""Describes the models that decode motion classes, or the locomotion modes of a leg."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from emg_core import topics
from emg_core.errors import listing
from emg_core.model import Model, has_wake_gesture
from emg_core.recording import Recording
from emg_features.parameters import INTENT_FEATURES
from emg_features.settings import FeatureSettings
from intent_decoder.decoder import IntentDecoder
from intent_decoder.parameters import INTENT_DECODER
from intent_decoder.selection import train_with_selection
from intent_decoder.settings import IntentSettings
from intent_decoder.training import train_intent
from myograph.kinds.base import ModelKind, TrainingValues
from myograph.scores.classes import score_classes
from myograph.scores.decisions import collect_decisions
from myograph.scores.motion import score_motion
from myograph.scores.transitions import score_transitions
from myograph.scores.trials import score_trials
from myograph.scores.wake import score_wake
from myograph.scores.wording import Scores, Table, class_details, class_summary, headed, hold_reasons, transitions


class IntentKind(ModelKind):
    """An intent model learns from the column `label`."""

    name, default_preset, topic = "intent", "covariance", topics.INTENT
    nodes = (INTENT_FEATURES, INTENT_DECODER)
    options = ("ring", "select", "leave_one_out", "per_trial")

    def train(self, recordings: Sequence[Recording], values: TrainingValues, **options: Any) -> Model:
        features = values.parse(FeatureSettings, "features", ring=options.get("ring"))
        training = train_with_selection if options.get("select") else train_intent
        return training(recordings, features, values.parse(IntentSettings, "decoder"))

    def describe_training(self, model: Model) -> list[str]:
        measured, lines = model.measured, []
        if gait := measured.get("gait"):
            lines.append(f"gait phases from {gait['channel']}, with strides of {gait['stride_s']:.2f} s")
            if few := gait["pooled_phases"]:
                lines[-1] += f"; too few windows of {listing(few)} for their own classifier"
        lines.append(f"accuracy {measured['accuracy']:.1%} on held-out {measured['held_out']} of the training data")
        if (share := measured.get("untrained_motion")) is not None:
            lines.append(f"a gesture that is left out of training moves the robot {share:.0%} of the time")
        if taken := [
            f"{name} for {other}" for name, (other, its) in measured.get("untrained", {}).items() if its > 0.5
        ]:
            lines[-1] += f"; these would mostly be taken for another: {listing(taken)}"
        for name, other, share in measured.get("alike", ()):
            lines.append(
                f"{name} and {other} are too alike: {share:.0%} of {name} is taken for {other}; change or drop one"
            )
        if wake := measured.get("wake"):
            lines.append(
                f"wake gesture: {wake['found']} of {wake['examples']} held-out examples found, "
                f"and {wake['false']} false in {wake['other_s']:.0f} s of other activity"
            )
        return lines

    def decoder(self, model: Model) -> IntentDecoder:
        return IntentDecoder(model)

    def evaluate(self, model: Model, recordings: Sequence[Recording], report: Path | None, **options: Any) -> Scores:
        decisions = collect_decisions(model, recordings, "leave_one_out" in options)
        is_leg = FeatureSettings.of_model(model).gait
        scores = score_classes(model, decisions) | score_motion(decisions, is_leg=is_leg)
        scores["wake"] = score_wake(decisions) if has_wake_gesture(model) else None
        if is_leg:
            scores |= score_transitions(model, decisions)
        if "per_trial" in options:
            scores["per_trial"] = score_trials(model, recordings, decisions)
        if report:
            from myograph.report.classes import write_class_report

            write_class_report(report, model, [recording.name for recording in recordings], decisions, scores)
        return scores

    def score_tables(self, scores: Scores) -> list[Table]:
        details = [class_details(scores), hold_reasons(scores), transitions(scores)]
        return [headed(class_summary(scores)), *(table for table in details if table[1])]


KIND = IntentKind()
