import shutil

from emg_core import topics
from support.graphs import diagnostics_by_node, myograph


def swap(observer, path):
    return [observer.set_parameter(node, "model", str(path)) for node in ("intent_features", "intent_decoder")]


def test_a_graph_starts_idle_and_takes_only_models_that_run(models, gesture_model, observer, start, tmp_path):
    intents, diagnostics = observer.collect(topics.INTENT), observer.collect(topics.DIAGNOSTICS)
    start(myograph("run", "hand", "console:=true", "console_port:=0"))
    observer.wait_for(lambda: {"intent_decoder", "intent_features"} <= set(diagnostics_by_node(diagnostics)))
    assert "idle without a model" in diagnostics_by_node(diagnostics)["intent_decoder"].message

    path = tmp_path / "mine.model"
    shutil.copy(models["hand"], path)
    assert all(result.successful for result in swap(observer, path))
    assert "pronation" in observer.wait_for_more(intents, 1)[-1].classes

    path.write_text("half a file")
    assert all("is damaged" in result.reason for result in swap(observer, path))
    assert all("not intent" in result.reason for result in swap(observer, models["trajectory"]))
    for unreadable in ("~no such user/model", "x" * 5000):
        assert not any(result.successful for result in swap(observer, unreadable))
    gesture_model.save(path)
    assert "needs the channels" in observer.set_parameter("intent_features", "model", str(path)).reason
    assert "pronation" in observer.wait_for_more(intents, 20)[-1].classes

    shutil.copy(models["intent"], path)  # the same path is read anew
    assert all(result.successful for result in swap(observer, path))
    observer.wait_for(lambda: "pronation" not in intents[-1].classes)


def test_the_arm_follows_a_trajectory_model_that_comes_later(models, observer, start):
    targets = observer.collect(topics.TARGET)
    start(myograph("run", "arm", "console:=true", "console_port:=0"))
    assert "not trajectory" in observer.set_parameter("servo_bridge", "trajectory_model", str(models["hand"])).reason
    path = str(models["trajectory"])
    assert observer.set_parameter("servo_bridge", "trajectory_model", path).successful
    for node in ("trajectory_features", "trajectory_kalman"):
        assert observer.set_parameter(node, "model", path).successful
    heights = [target.pose.position.z for target in observer.wait_for_more(targets, 30)]
    assert max(map(abs, heights)) < 0.3
