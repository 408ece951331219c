import { byId, percent, setText, show } from "../dom.js";

export const CUE_HEIGHT = 110;

function ofSession({ paused, phase, instruction, title: name, left_s: left, share }) {
  if (paused) return { mood: "paused", instruction: "paused, next is", name, count: "‖", share: 0 };
  return { mood: ["preparing", "ending"].includes(phase) ? "wait" : "go", instruction, name, count: Math.ceil(left) || "", share: 1 - share };
}

function ofTest({ goal, held, left_s: left, attempts, rules }) {
  const name = `Posture ${attempts.length + 1} of ${rules.targets}`;
  if (goal && held) return { mood: "go", instruction: "hold it", name, count: "✓", share: held };
  if (goal) return { mood: "wait", instruction: "match the posture", name, count: Math.ceil(left), share: left / rules.timeout_s };
  const last = attempts.at(-1);
  return { mood: "paused", instruction: !last ? "get ready" : last.completion_s === null ? "out of time" : "reached", name, count: "", share: 0 };
}

/** What to do now, large enough to read from a distance. */
export function showCue({ session, test }) {
  const cue = session ? ofSession(session) : test?.running && ofTest(test);
  show("cue", cue);
  if (!cue) return;
  byId("cue").dataset.mood = cue.mood;
  byId("ring").style.setProperty("--share", percent(cue.share, 1));
  setText("count", String(cue.count));
  setText("instruction", cue.instruction);
  setText("cue-name", cue.name);
}
