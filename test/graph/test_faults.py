"""Electrode faults that are injected into a running graph."""

from emg_core import topics
from support.bridge import Bridge
from support.graphs import diagnostics_by_node, myograph


def test_the_arm_goes_on_with_one_faulty_electrode_and_holds_with_many(graph_command, arm_models, observer, start):
    bridge = Bridge(observer)
    health, intents, states = map(observer.collect, (topics.HEALTH, topics.INTENT, topics.STATE))
    diagnostics = observer.collect(topics.DIAGNOSTICS)
    start(graph_command("arm", *arm_models))
    bridge.wait_until("moving")

    def inject(faults):
        return observer.set_parameter("emg_acquisition", "faults", faults)

    def both_see(fault):
        newest = {message.judged_by: message for message in health}
        return len(newest) == 2 and all(message.faults[3] == fault for message in newest.values())

    variance = observer.wait_for_more(states, 80)[-1].pose.covariance[7]
    assert inject("sim_pectoralis:hum:10:60").successful
    observer.wait_for(lambda: both_see("hum"))
    assert (health[-1].states[3], health[-1].trust[3] < 0.6 < health[-1].system_trust) == ("excluded", True)
    observer.wait_for(lambda: intents[-1].motion_class == "power_grip" and intents[-1].act)
    assert observer.wait_for_more(states, 5)[-1].pose.covariance[7] > 1.05 * variance
    observer.wait_for(lambda: not bridge.is_still())

    assert "unknown channel 'pectoralis'; did you mean 'sim_pectoralis'" in inject("pectoralis:flat").reason
    assert inject(",".join(f"sim_forearm{number}:flat" for number in range(1, 8))).successful
    observer.wait_for(lambda: "refit sim_forearm1, sim_forearm2" in intents[-1].doubt)
    observer.wait_for(
        lambda: "refit sim_forearm1 (flat)" in diagnostics_by_node(diagnostics)["intent_features"].message
    )
    bridge.wait_until("holding")
    assert bridge.is_still()

    assert inject("").successful
    observer.wait_for(lambda: health[-1].system_trust == 1)
    observer.wait_for(lambda: not bridge.is_still())


def test_the_hands_status_says_which_electrodes_to_refit(models, observer, start):
    faults = ",".join(f"sim_forearm{number}:non_finite" for number in range(1, 8))
    start(myograph("run", "hand", f"intent_model:={models['hand']}", f"emg_acquisition.faults:={faults}"))
    bridge = Bridge(observer)
    bridge.wait_until("holding", "refit sim_forearm1, sim_forearm2")
    assert bridge.is_still()


def test_a_fault_on_an_unknown_channel_ends_the_graph_with_one_line(start):
    graph = start(myograph("run", "hand", "emg_acquisition.faults:=emg1:hum"))
    assert graph.wait() == 1
    assert "myograph: error: unknown channel 'emg1'" in graph.output
