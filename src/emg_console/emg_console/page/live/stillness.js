import { command } from "../api.js";
import { byId, setText, show } from "../dom.js";
import { titleOf } from "../training/takes.js";
import { settingSlider } from "./slider.js";

const showSlider = settingSlider("stillness");

byId("unmeant").onclick = () => command("unmeant");
byId("undo-unmeant").onclick = () => command("undo_unmeant");

function describe({ take, duration_s: duration, motions }) {
  const decoded = motions.length ? `The decoder saw ${motions.join(", ")} in them.` : "The decoder saw no gesture in them.";
  return `Saved ${duration.toFixed(1)} s as ignore, in ${titleOf({ name: take })}, for the next training. ${decoded}`;
}

/** The two cures for a robot that moves when it should not: a stiller decoder now, and more data for the next one. */
export function showStillness({ stillness, unmeant, intent, gait, receiving, session, other_coach: otherCoach, test, job, gone }) {
  if (intent) show("still", !gait); // a leg's modes are never "not meant"
  showSlider(intent ? stillness : null);
  if (gone) return;
  show("unmeant", unmeant);
  byId("unmeant").disabled = Boolean(!receiving || session || otherCoach || test?.running || ["training", "swapping"].includes(job?.state));
  byId("unmeant").title = unmeant ? `Save the last ${unmeant.span_s} s as ignore, for the next training` : "";
  show("unmeant-saved", unmeant?.saved);
  if (unmeant?.saved) setText("unmeant-note", describe(unmeant.saved));
}
