import { byId, fileName, make, percent, rebuild, setText, show } from "../dom.js";
import { openTab } from "../tabs.js";

const PHASES = {
  initial_double_stance: "initial double",
  single_stance: "single stance",
  terminal_double_stance: "terminal double",
  swing: "swing",
  still: "still",
};

byId("phases").append(...Object.values(PHASES).map((name) => make("li", {}, name)));
byId("welcome-record").onclick = () => openTab("record");

function showIntent(intent, doubt, model) {
  byId("intent").classList.toggle("stale", !intent);
  setText("doubt", intent ? doubt?.reason ?? "" : "no decisions are arriving", intent && doubt?.ended ? "hint ended" : "hint warning");
  if (!intent) return;
  show("intent", true);
  setText("intent-model", intent.rotation ? `ring turned by ${intent.rotation}` : fileName(model ?? ""));
  byId("doubt").title = doubt?.reason ?? "";
  const list = byId("classes");
  rebuild(list, intent.classes, () => intent.classes.map((name) => make("p", {}, make("span", { title: name }, name), make("i", {}, make("b")), make("output"))));
  intent.classes.forEach((name, index) => {
    const row = list.children[index];
    row.classList.toggle("chosen", name === intent.name);
    row.querySelector("b").style.width = percent(intent.probabilities[index]);
    setText(row.lastChild, percent(intent.probabilities[index]));
  });
  byId("speed-bar").style.width = percent(intent.speed);
  setText("speed", percent(intent.speed));
}

function showGait(gait) {
  byId("gait").classList.toggle("stale", !gait);
  if (!gait) return;
  show("gait", true);
  show("speed-row", false); // a mode has none
  setText("intent-title", "Mode");
  setText("phase", gait.phase.replaceAll("_", " ") || "unknown");
  Object.keys(PHASES).forEach((phase, index) => byId("phases").children[index].classList.toggle("chosen", phase === gait.phase));
}

export function showDecoding({ intent, doubt, gait, effort, target, models, gone }, kinds) {
  showIntent(intent, doubt, models.intent);
  showGait(gait);
  show("welcome", kinds.length && !(gone || intent || effort || target || Object.values(models).some(Boolean)));
}
