import re
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from intent_decoder.classifiers import CLASSIFIERS
from intent_decoder.lda import softmax
from myograph.api import MyographError, MyographWarning, decode, evaluate, load_model, train, write_recording
from support.gestures import changed, config_file, gestures
from support.paths import ROOT
from support.plugins import install_plugin


def trained(folder, decoder):
    config = config_file(folder, "emg: [log_amplitude], step_s: 0.1", decoder)
    with pytest.warns(MyographWarning, match="cannot do without an electrode, so the robot holds"):
        train("intent", [gestures()], config=config).save(folder / "model")
    return load_model(folder / "model")


def test_least_squares_by_hand():
    kind = CLASSIFIERS["least_squares"]
    arrays = kind.fit(np.array([[0.0], [1], [2], [3]]), np.array([0, 0, 1, 1]), {})
    assert arrays["weights"] == pytest.approx(np.array([[-0.4, 0.4], [1.1, -0.1]]))


@pytest.mark.parametrize("class_count", [2, 3])
@pytest.mark.parametrize("name", [name for name in CLASSIFIERS if name != "least_squares"])
def test_stored_arrays_decide_as_scikit_learn_does(name, class_count, monkeypatch):
    kind, random, fitted = CLASSIFIERS[name], np.random.default_rng(0), []
    classes = np.arange(150) % class_count
    values, fresh = random.normal(size=(2, 150, 4)) + 1.5 * np.eye(4)[classes]
    export = kind.export
    monkeypatch.setattr(kind, "export", lambda estimator, *rest: fitted.append(estimator) or export(estimator, *rest))
    scores = kind(kind.fit(values, classes, {})).scores(fresh)
    assert np.mean(scores.argmax(axis=1) == fitted[0].predict(fresh)) > 0.97
    if name in ("logistic_regression", "qda", "naive_bayes", "mlp", "gradient_boosting"):
        assert softmax(scores) == pytest.approx(fitted[0].predict_proba(fresh), abs=1e-6)


@pytest.mark.parametrize(
    "decoder", ["least_squares", "svm, options: {C: 2}", "random_forest, options: {n_estimators: 9}"]
)
def test_another_classifier_decodes_from_its_file_and_holds_on_a_fault(decoder, tmp_path):
    def lift(samples, _):
        samples[:, 0] = 0

    model = trained(tmp_path, f"classifier: {decoder}")
    assert evaluate(model, [gestures(seed=1)])["smoothed_accuracy"] > 0.9
    rows = decode(model, changed(gestures([2], seed=1), lift))
    assert {(row["class"], row["speed"], row["excluded"]) for row in rows} == {("rest", 0, "emg1")}


@pytest.mark.parametrize(
    ("decoder", "message"),
    [
        ("svm, options: {c: 1}", "unknown option of LinearSVC 'c'; did you mean 'C'"),
        ("svm, options: {C: -1}", "LinearSVC cannot be trained"),
        ("rbf_svm, options: {kernel: poly}", "cannot be stored as arrays"),
    ],
)
def test_wrong_options_are_refused(decoder, message, tmp_path):
    with pytest.raises(MyographError, match=message):
        train("intent", [gestures()], config=config_file(tmp_path, "emg: [log_amplitude]", f"classifier: {decoder}"))


def test_a_damaged_tree_is_refused_and_does_not_loop(tmp_path):
    model = trained(tmp_path, "classifier: decision_tree")
    looped = replace(model, arrays={**model.arrays, "classifier_children": 0 * model.arrays["classifier_children"]})
    with pytest.raises(MyographError, match="does not work with its stored arrays"):
        next(decode(looped, gestures([1])))


def test_the_manuals_own_feature_and_classifier_work(tmp_path, monkeypatch, cli_error):
    blocks = dict(re.findall(r"```(\w+)\n(.*?)```", (ROOT / "docs/own_method.md").read_text(), re.DOTALL))
    points = re.sub(r'\[project\.entry-points\."(.*)"\]', r"[\1]", blocks["toml"]).replace('"', "")
    install_plugin(tmp_path, "my_methods", blocks["python"], points)
    (tmp_path / "mine.yaml").write_text(blocks["yaml"])
    write_recording(gestures(length=800), tmp_path / "in.csv")
    monkeypatch.chdir(tmp_path)  # `python -m` finds packages there

    def run(command):
        return subprocess.run([sys.executable, "-m", "myograph", *command.split()], capture_output=True, text=True)

    assert run("train intent in.csv --config mine.yaml -o model").returncode == 0
    assert re.search(r"accuracy +(100|9\d)\.", run("evaluate model in.csv").stdout)
    assert "unknown feature 'crest_factor'" in cli_error("evaluate", "model", "in.csv")
