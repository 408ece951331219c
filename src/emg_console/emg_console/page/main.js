// Names come from users' files, so they only ever go into textContent or onto a canvas.

import { EffortView } from "./effort_view.js";
import { RobotView } from "./robot_view.js";
import { drawTraces } from "./traces_view.js";

const byId = (id) => document.getElementById(id);
const GONE = { status: { state: "disconnected", reason: "the graph has ended, or cannot be reached" } };

/** The JSON at `path`, or null when the graph does not answer. */
async function load(path) {
  try {
    return await (await fetch(path, { signal: AbortSignal.timeout(1000) })).json();
  } catch {
    return null;
  }
}

/** Asks again only after an answer was drawn, so that a slow or hidden page never builds a backlog. */
async function repeat(periodMs, step) {
  for (;;) {
    await Promise.all([step(), new Promise((resolve) => setTimeout(resolve, periodMs))]);
    await new Promise(requestAnimationFrame);
  }
}

function showIntent(intent) {
  byId("intent").classList.toggle("stale", !intent);
  if (!intent) return;
  byId("intent").hidden = false;
  byId("speed").textContent = `speed ${Math.round(100 * intent.speed)}%`;
  byId("classes").replaceChildren(...intent.classes.map((name, index) => {
    const [row, label, bar] = ["p", "span", "i"].map((tag) => document.createElement(tag));
    label.textContent = name;
    bar.style.width = `${100 * intent.probabilities[index]}%`;
    row.classList.toggle("chosen", name === intent.name);
    row.append(label, bar);
    return row;
  }));
}

const efforts = new EffortView(byId("efforts"), byId("muscles"));

function showEffort(effort) {
  byId("effort").classList.toggle("stale", !effort);
  if (!effort) return;
  byId("effort").hidden = false;
  byId("target").textContent = effort.target ? `target ${Number((100 * effort.target).toFixed(1))}% MVC` : "";
  efforts.show(effort, performance.now());
}

let view = null;
let connected = false;

repeat(25, async () => {
  // A graph that was started anew may have another robot.
  const robot = connected ? null : await load("robot");
  if (robot) {
    view = new RobotView(byId("robot"), robot);
    byId("robot-name").textContent = robot.name;
  }
  const state = ((connected || robot) && (await load("state"))) || GONE;
  connected = state !== GONE;
  const status = state.status ?? { state: "no data", reason: "the servo bridge is silent" };
  byId("state").textContent = byId("state").dataset.state = status.state;
  byId("reason").textContent = status.reason;
  byId("stage").classList.toggle("stale", !state.poses);
  byId("signals").classList.toggle("stale", !state.receiving);
  byId("target-legend").hidden = !state.target;
  showIntent(state.intent);
  showEffort(state.effort);
  view?.draw(state);
});

repeat(60, async () => {
  const signals = await load("signals");
  if (!signals?.channels.length) return;
  byId("simulated").hidden = !signals.simulated;
  byId("rate").textContent = `${signals.channels.length} channels at ${signals.rate_hz} Hz`;
  drawTraces(byId("traces"), signals);
});
