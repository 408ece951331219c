"""Lists the public surface as plain data. As a program it prints the file that pins a release in test/surface/."""

import contextlib
import dataclasses
import importlib
import inspect
import io
import json
import re

from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from emg_core import topics
from emg_core.settings import rules
from emg_features.amplitude.settings import AmplitudeSettings
from emg_features.settings import FeatureSettings
from intent_decoder.settings import IntentSettings
from myograph.cli import main
from myograph.graph.arguments import GraphArguments
from myograph.graph.description import NODE_KINDS
from support.paths import ROOT
from trajectory_kalman.settings import TrajectorySettings


def surface():
    """Every leaf is a promise of its own, so a later release may add leaves but not change or drop one."""
    stored = {"features": FeatureSettings, "intent": IntentSettings, "trajectory": TrajectorySettings}
    return {
        "commands": {name: _flags(name) for name in re.findall(r"^    (\w+)", _help(), re.MULTILINE)},
        "arguments": _settings(GraphArguments),
        "parameters": {name: _settings(kind.settings_type) for name, kind in NODE_KINDS.items()},
        "settings": {name: _settings(kind) for name, kind in (stored | {"amplitude": AmplitudeSettings}).items()},
        "topics": {topic.name: topic.type_name for topic in all_topics()},
        "messages": _messages(),
        "python": {name: _signatures(name) for name in ("myograph.api", "emg_acquisition.amplifier")},
        "executables": {
            name: setup.parent.name
            for setup in sorted(ROOT.glob("src/*/setup.py"))
            for name in re.findall(r'"(\w+) = [\w.]+:', setup.read_text())
        },
        "files": {
            str(path.relative_to(ROOT)): True
            for pattern in ("launch/*.py", "config/*/*.*")
            for path in sorted(ROOT.glob(pattern))
        },
    }


def all_topics():
    return [*(value for value in vars(topics).values() if isinstance(value, topics.Topic)), *topics.FEATURES.values()]


def _help(*words):
    with contextlib.redirect_stdout(io.StringIO()) as printed, contextlib.suppress(SystemExit):
        main([*words, "--help"])
    return printed.getvalue()


def _flags(command):
    """Each flag, and whether it takes a value."""
    usage = _help(command).partition("\n\n")[0]
    long_forms = re.findall(r"^  -\w[^-\n]*, (--[\w-]+)( [A-Z])?", _help(command), re.MULTILINE)
    return {
        flag: bool(value) for flag, value in re.findall(r"[\[ ](--?[a-z][\w-]*)(\s+[^-|\s\[])?", usage) + long_forms
    }


def _settings(kind):
    defaults = {f.name: {} if f.default is dataclasses.MISSING else f.default for f in dataclasses.fields(kind)}
    return {
        name: {"default": defaults[name], "range": [rule.low, rule.high]}
        | ({"live": True} if rule.live else {})
        | ({"choices": dict.fromkeys(rule.choices, True)} if rule.choices else {})
        for name, rule in rules(kind).items()
    }


def _messages():
    store, found = get_typestore(Stores.ROS2_JAZZY), {}
    for path in sorted(ROOT.glob("src/emg_msgs/msg/*.msg")):
        store.register(get_types_from_msg(path.read_text(), name := f"emg_msgs/msg/{path.stem}"))
        constants = {constant: value for constant, _, value in store.fielddefs[name][0]}
        found[name] = {"hash": store.hash_rihs01(name), "constants": constants}
    return found


def _signatures(module_name):
    def parameters(function):
        if isinstance(function, type) and not inspect.isfunction(function.__init__):
            return {"exists": True}
        return {
            name: f"{'keyword' if its.kind >= its.KEYWORD_ONLY else place}"
            + ("" if its.default is its.empty else f" = {its.default!r}")
            for place, (name, its) in enumerate(inspect.signature(function).parameters.items())
        }

    module = importlib.import_module(module_name)
    return {name: parameters(getattr(module, name)) for name in module.__all__}


def leaves(tree, path=""):
    if not isinstance(tree, dict) or (not tree and path.endswith(" default")):
        return {path.strip(): json.loads(json.dumps(tree))}
    return {key: leaf for name, branch in tree.items() for key, leaf in leaves(branch, f"{path} {name}").items()}


if __name__ == "__main__":
    lines = (f"{json.dumps(name)}: {json.dumps(value)}" for name, value in leaves(surface()).items())
    print("{", ",\n".join(lines), "}", sep="\n")
