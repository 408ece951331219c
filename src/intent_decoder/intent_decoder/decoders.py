"""Chooses the decoder that an intent model was trained for."""

from emg_core.model import Model
from emg_features.settings import FeatureSettings
from intent_decoder.decoder import IntentDecoder
from intent_decoder.legs.decoder import ModeDecoder

AnyDecoder = IntentDecoder | ModeDecoder


def decoder_of(model: Model) -> AnyDecoder:
    return ModeDecoder(model) if FeatureSettings.of_model(model).gait else IntentDecoder(model)
