"""The manual lists the whole public surface."""

import re

from emg_console.training.plan import Plan
from emg_core import topics
from emg_core.settings import rules
from emg_features.amplitude.settings import AmplitudeSettings
from emg_features.settings import FeatureSettings
from intent_decoder.settings import IntentSettings
from myograph import api
from myograph.graph.arguments import GraphArguments
from myograph.graph.description import NODE_KINDS
from support.paths import ROOT
from trajectory_kalman.settings import TrajectorySettings


def undocumented(*kinds):
    lines = [line for page in (ROOT / "docs").glob("*.md") for line in page.read_text().splitlines()]
    return [
        name
        for kind in kinds
        for name, rule in rules(kind).items()
        if not any(f"{name}`" in line and rule.description in line for line in lines)
    ]


def test_every_setting_is_described():
    assert not undocumented(GraphArguments, *(kind.settings_type for kind in NODE_KINDS.values()))
    assert not undocumented(FeatureSettings, IntentSettings, TrajectorySettings, AmplitudeSettings)
    assert undocumented(Plan) == ["kind"]  # it is the first word of the command


def test_every_topic_and_public_name_is_listed():
    reference = (ROOT / "docs/reference.md").read_text()
    for topic in (
        *(value for value in vars(topics).values() if isinstance(value, topics.Topic)),
        *topics.FEATURES.values(),
    ):
        assert f"| `{topic.name}` | `{topic.type_name.replace('/msg', '')}` |" in reference
    assert all(re.search(rf"`{name}[(`]", reference) for name in api.__all__)
