import { command, lastWord } from "../api.js";
import { byId, clock, make, rebuild, setText, show } from "../dom.js";
import { openTab } from "../tabs.js";

let current = null;

const act = (action) => command("session", { action });
const togglePause = () => act(current?.paused ? "resume" : "pause");

byId("pause").onclick = togglePause;
byId("back").onclick = () => act("back");
byId("abort").onclick = () => act("abort");
addEventListener("keydown", (event) => {
  const action = { " ": togglePause, ArrowLeft: () => act("back") }[event.key];
  if (!current || !action || event.repeat || event.target.matches("input, textarea, #stop")) return;
  event.preventDefault();
  document.activeElement.blur();
  action();
});
// Cues that nobody sees would give false labels.
document.addEventListener("visibilitychange", () => document.hidden && current && !current.is_free && lastWord("session", { action: "pause" }));

export function showSession({ session }) {
  if (session && !current) openTab("record");
  current = session;
  show("session", session);
  if (!session) return;
  const { steps, step, paused, note, take_left_s: left } = session;
  setText("progress", `Repetition ${step + 1} of ${steps.length}`);
  setText("session-left", `${clock(left)} left`);
  setText("session-note", note);
  setText("pause", paused ? "Resume" : "Pause");
  const cell = (index) => make("i", { className: index < step ? "done" : index === step ? "now" : "" });
  const row = (name) => make("li", {}, make("span", { title: name }, name), make("p", {}, ...steps.map((its, index) => its === name && cell(index))));
  rebuild(byId("steps"), [steps, step], () => [...new Set(steps)].sort().map(row));
}
