import { byId, counted, make, rebuild, setText } from "../dom.js";

const SHADES = { ok: "good", warning: "warning", error: "error", silent: "error" };
// The latest stage that is working tells how long a sample takes to get through.
const STAGES = ["servo_bridge", "intent_decoder", "trajectory_kalman", "emg_amplitude", "emg_acquisition"];

export function showTiming({ nodes, gone }) {
  byId("timing").classList.toggle("stale", !nodes.length);
  if (gone) return;
  const last = STAGES.map((name) => nodes.find((node) => node.name === name)).find((node) => node?.latency_median_ms);
  setText("latency", last ? `${last.latency_median_ms.toFixed(1)} ms` : "–");
  setText("worst", last ? `${last.latency_max_ms.toFixed(1)} ms` : "–");
  byId("latency").title = last ? `The median from a sample to the output of ${last.name}` : "";
  const lost = Math.max(0, ...nodes.map((node) => node.lost_samples ?? 0));
  setText("lost", nodes.length ? String(lost) : "–", lost ? "warning" : "");

  const failing = nodes.filter((node) => SHADES[node.level] === "error");
  const summary = failing.length ? `${failing[0].name}: ${failing[0].message}` : `${counted(nodes.length, "node")} reporting`;
  setText("nodes-summary", summary, failing.length ? "error" : "");
  const rows = nodes.map(({ name, level, message }) => [name, SHADES[level], message]);
  rebuild(byId("nodes"), rows, () => rows.map(([name, className, message]) => make("li", {}, make("b", { className }, name), make("span", { className: "hint" }, message))));
}
