"""Trains a gesture model on one recording, saves it, and scores it on another."""

from argparse import ArgumentParser

from myograph.api import MyographError, evaluate, open_recording, train

parser = ArgumentParser(description=__doc__)
parser.add_argument("training", nargs="?", default="train.csv")
parser.add_argument("test", nargs="?", default="test.csv")
parser.add_argument("--model", default="gestures.model")
arguments = parser.parse_args()

try:
    model = train("intent", [open_recording(arguments.training)])
    model.save(arguments.model)
    scores = evaluate(model, [open_recording(arguments.test)])
except MyographError as error:  # its text names the cause, and often the cure
    raise SystemExit(error) from None

print(f"wrote {arguments.model}, with the classes {', '.join(model.outputs)}")
print(f"accuracy on {arguments.test}: {scores['accuracy']:.1%}")
