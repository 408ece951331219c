import { command, post } from "./api.js";
import { byId, setText, show } from "./dom.js";

const PLAINER = {
  "stopped through servo_bridge/stop": "press Enable to let it move",
  "waiting for servo_bridge/enable": "press Enable to let it move",
};
const LABEL_MS = 500;
let failedStop = "";

async function stop() {
  try {
    await post("stop", {}, 5000);
    failedStop = "";
  } catch {
    failedStop = "The stop was not confirmed. If the robot moves, cut its power.";
  }
}

// On the press, since a hurried click often ends beside the button. A click without one is the keyboard's.
byId("stop").onpointerdown = stop;
byId("stop").onclick = (event) => event.detail || stop();
addEventListener("keydown", (event) => event.key === "Escape" && !event.repeat && stop(), true);
byId("enable").onclick = () => {
  byId("enable").blur(); // or a later Space would enable again
  command("enable");
};
// A click that comes just after the robot has locked was meant to lock it, as in a double click.
let lock = { isLocked: false, sinceMs: -Infinity };
byId("lock").onclick = () => {
  byId("lock").blur(); // or a later Space would unlock
  if (!lock.isLocked || performance.now() - lock.sinceMs > LABEL_MS) command("lock", { locked: !lock.isLocked });
};

export function showHeader({ status, locked, gone, session, other_coach: otherCoach, job }) {
  const { state, reason } = gone ? { state: "disconnected", reason: "" } : status ?? { state: "no data", reason: "the servo bridge is silent" };
  const isHeld = Boolean(session || otherCoach);
  const badge = locked && state === "holding" ? "locked" : state;
  setText("state", badge);
  byId("state").dataset.state = badge;
  if (Boolean(locked) !== lock.isLocked) lock = { isLocked: Boolean(locked), sinceMs: performance.now() };
  setText("lock", locked ? "Unlock" : "Lock", locked ? "locked" : "");
  byId("lock").disabled = typeof locked !== "boolean" || (locked && isHeld);
  setText("reason", isHeld && state === "stopped" ? "held while you record" : PLAINER[reason] ?? reason.replace("call servo_bridge/lock with false", "press Unlock"));
  byId("reason").title = reason;
  byId("enable").disabled = state !== "stopped" || isHeld || job?.state === "swapping";
  if (state === "stopped") failedStop = "";

  const alarm = [failedStop, gone].filter(Boolean).join(" ");
  const text = alarm || (otherCoach ? `${otherCoach} is recording a take. The robot is held until it ends.` : "");
  setText("banner", text, alarm ? "error" : "good");
  show("banner", text);
  document.body.classList.toggle("gone", Boolean(gone));
  document.querySelector("aside").inert = Boolean(gone);
}
