from dataclasses import replace

import numpy as np

from emg_core import topics
from emg_features.gait.phases import PHASES
from intent_decoder.labelling.labeller import label_recording
from intent_decoder.labelling.settings import LabelSettings
from myograph.api import decode, open_recording, write_recording
from support.graphs import diagnostics_by_node, myograph
from support.recordings import column
from support.walks import SHORT_ROUTE, leg_model, short_walk


def test_a_replay_is_decoded_and_labelled_as_it_is_offline(graph_command, observer, start, tmp_path):
    leg_model().save(tmp_path / "leg.model")
    write_recording(short_walk(), tmp_path / "walk.mat")
    intents, phases = observer.collect(topics.INTENT), observer.collect(topics.GAIT_PHASE)
    route = f"route:={','.join(SHORT_ROUTE)}"
    graph = start(graph_command("leg", "recording:=walk.mat", "intent_model:=leg.model", route, "record:=bag"))
    observer.wait_for(lambda: graph.has_ended)
    assert graph.wait() == 0

    rows = {row["time"]: row for row in decode(leg_model(), short_walk())}
    assert min(len(intents), len(phases)) > 0.8 * len(rows)
    assert all(rows[round(message.time_s, 9)]["class"] == message.motion_class for message in intents)
    assert all(rows[round(message.time_s, 9)]["phase"] == message.phase for message in phases)
    offline, _ = label_recording(replace(short_walk(), has_labels=False), LabelSettings(SHORT_ROUTE))
    assert np.array_equal(column(open_recording(tmp_path / "bag"), "labels"), column(offline, "labels"))


def test_the_demo_lifts_the_toes_for_stairs(observer, start):
    intents, phases = observer.collect(topics.INTENT), observer.collect(topics.GAIT_PHASE)
    joints, diagnostics = observer.collect(topics.JOINT_STATES), observer.collect(topics.DIAGNOSTICS)
    graph = start(myograph("demo", "leg", "--headless", "route:=stand,walk,stair_descent"))
    observer.wait_for(lambda: intents and intents[-1].motion_class == "stair_ascent")
    ankle = joints[-1].name.index("ankle_dorsiflexion")
    observer.wait_for(lambda: joints[-1].position[ankle] > 0.1)
    assert set(PHASES[:4]) <= {message.phase for message in phases}

    # A wrong route ends the labels, and not the leg's control.
    observer.wait_for(lambda: "does not match" in diagnostics_by_node(diagnostics)["route_labeller"].message)
    observer.wait_for_more(intents, 10)
    assert not graph.has_ended
