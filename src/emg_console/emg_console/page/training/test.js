import { command } from "../api.js";
import { byId, make, percent, rebuild, setText, show } from "../dom.js";
import { openTab } from "../tabs.js";

const seconds = (value) => (value === null ? "–" : `${value.toFixed(1)} s`);
const share = (value) => (value === null ? "–" : percent(value));

/** The target achievement test: its rules, the way to the posture, and the results. */
export class TestPanel {
  #wasRunning = false;

  constructor(rules) {
    const form = byId("rules");
    for (const [name, value] of Object.entries(rules)) form.elements[name].value = name === "tolerance" ? 100 * value : value;
    form.onsubmit = (event) => {
      event.preventDefault();
      const values = Object.fromEntries(new FormData(form));
      command("test", { ...values, tolerance: values.tolerance / 100 });
    };
    byId("end-test").onclick = () => command("end_test");
  }

  update({ test, status, locked, intent, effort, session }) {
    const isRunning = Boolean(test?.running);
    if (isRunning && !this.#wasRunning) openTab("try");
    this.#wasRunning = isRunning;
    const isStopped = !status || status.state === "stopped";
    const hindrance = session ? "finish the take first" : !(intent || effort) ? "train a model of gestures or effort first" : isStopped ? "enable the robot first" : locked ? "unlock the robot first" : "";
    setText("test-hindrance", hindrance);
    byId("start-test").disabled = Boolean(hindrance);
    show("rules", !isRunning);
    show("testing", isRunning);
    show("results", test && (test.attempts.length || test.ended_by));
    setText("test-progress", isRunning ? `${test.attempts.length + 1} of ${test.rules.targets}` : "");
    if (isRunning) this.#showAxes(test);
    if (test) this.#showResults(test);
  }

  #showAxes({ axes, places, goal, rules }) {
    const list = byId("axes");
    rebuild(list, axes, () => axes.map((ends) => make("div", {},
      make("p", {}, ...ends.map((name) => make("span", {}, name))),
      make("div", { className: "track" }, make("i"), make("b")))));
    list.querySelectorAll(".track").forEach((track, index) => {
      const [band, needle] = track.children;
      track.classList.toggle("inside", Boolean(goal) && Math.abs(goal[index] - places[index]) <= rules.tolerance);
      Object.assign(band.style, { left: percent(goal?.[index] ?? 0, 1), width: percent(goal ? 2 * rules.tolerance : 0, 1) });
      needle.style.left = percent(Math.min(0.99, Math.max(0.01, places[index])), 1);
    });
  }

  #showResults(test) {
    setText("completion", share(test.completion_rate));
    setText("completion-time", seconds(test.completion_s));
    setText("efficiency", share(test.path_efficiency));
    setText("results-file", test.file ? `saved as ${test.file}` : "");
    setText("test-note", test.error ?? (test.ended_by && `ended early: ${test.ended_by}`));
    rebuild(byId("attempts"), test.attempts, () => test.attempts.map((attempt, index) => {
      const time = attempt.completion_s === null ? "missed" : seconds(attempt.completion_s);
      return make("tr", {}, ...[index + 1, time, share(attempt.path_efficiency), attempt.overshoots].map((cell) => make("td", {}, String(cell))));
    }));
  }
}
