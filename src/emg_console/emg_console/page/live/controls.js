import { command } from "../api.js";
import { byId, make, setText } from "../dom.js";
import { settingSlider } from "./slider.js";

// A key press or a tap jogs for this long; a pointer that is held down, for as long as it is held.
const NUDGE_MS = 400;

/** The speed gain, and sliders that move a joint only while they are held. */
export class Controls {
  #jog = null;
  #isSending = false;
  #showGain = settingSlider("gain");

  constructor(joints) {
    this.rows = joints.map((joint) => this.#row(joint));
    byId("joints").replaceChildren(...this.rows.filter(({ joint }) => joint.used).map(({ label }) => label));
    for (const name of ["pointerup", "pointercancel"]) addEventListener(name, () => this.#jog && (this.#jog.isHeld = false));
    addEventListener("blur", () => (this.#jog = null));
  }

  update({ gain, joints, status, locked, session, test }) {
    this.#showGain(status ? gain : null);

    const mayJog = Boolean(joints && status && status.state !== "stopped" && !locked && !session && !test?.running);
    const jog = this.#jog;
    if (!mayJog || (jog && !jog.isHeld && performance.now() - jog.atMs > NUDGE_MS)) this.#jog = null;
    setText("jog-hint", mayJog ? "hold a slider to move its joint" : `${locked && status?.state !== "stopped" ? "unlock" : "enable"} the robot first`);
    if (byId("jog").open) this.rows.forEach((row, index) => this.#showRow(row, joints?.[index] ?? null, mayJog));
    this.#send();
  }

  #row(joint) {
    const slider = make("input", { type: "range", min: joint.lower, max: joint.upper, step: "any", disabled: true });
    const output = make("output");
    slider.onpointerdown = () => (this.#jog = { slider, joint, isHeld: true, atMs: -Infinity });
    slider.oninput = () => (this.#jog = { slider, joint, isHeld: this.#jog?.slider === slider && this.#jog.isHeld, atMs: performance.now() });
    return { joint, slider, output, label: make("label", { className: "slider" }, make("span", { title: joint.name }, joint.name), slider, output) };
  }

  #showRow({ joint, slider, output }, position, mayJog) {
    slider.disabled = !mayJog || position === null;
    if (position !== null && this.#jog?.slider !== slider) slider.value = position;
    setText(output, position === null ? "–" : joint.slides ? `${Math.round(1000 * position)} mm` : `${Math.round((180 * position) / Math.PI)}°`);
  }

  async #send() {
    if (!this.#jog || this.#isSending) return;
    this.#isSending = true;
    if (!(await command("jog", { joint: this.#jog.joint.name, position: this.#jog.slider.valueAsNumber }))) this.#jog = null;
    this.#isSending = false;
  }
}
