import { colour, fit } from "../canvas.js";
import { byId, counted, make, percent, rebuild, setText, show } from "../dom.js";

const RECENT_COLUMNS = 25;
const SHRINKING = 0.998; // of the EMG's common scale at each update, once the signals have calmed
const LOW_TRUST = 0.5;

/** A colour of the page as the four bytes of a pixel. */
const pixelOf = (name) => parseInt(`ff${colour(name).match(/\w\w/g).reverse().join("")}`, 16);

/** The next round figure. */
function roundUp(value) {
  const decade = 10 ** Math.floor(Math.log10(value));
  return decade * [1, 1.5, 2, 3, 5, 7, 10].find((step) => step * decade >= value * 0.999);
}

/** A channel's middle, its largest swing from there, and what is plainly wrong with its newest part. */
function measure(columns, row) {
  const pairs = columns.map((column) => column[row]);
  const valid = pairs.filter((pair) => !pair.includes(null));
  const middle = valid.reduce((sum, [low, high]) => sum + low + high, 0) / (2 * valid.length || 1);
  const swing = valid.reduce((most, [low, high]) => Math.max(most, high - middle, middle - low), 0);
  const recent = pairs.slice(-RECENT_COLUMNS);
  const isFlat = recent.every(([low, high]) => low === high && low === recent[0][0]);
  return { middle, swing, sign: recent.some((pair) => pair.includes(null)) ? "non_finite" : isFlat ? "flat" : "" };
}

/** Every channel's trace, live or from a recorded repetition, with its electrode's health. */
export class Signals {
  end = 0;
  live = null;
  reviewed = null;
  #commonSwings = new Map();
  #image = null;

  constructor() {
    byId("leave-review").onclick = () => (this.reviewed = null);
  }

  update({ signals, receiving, health, hold, gone, session }) {
    if (signals) {
      this.end = signals.end;
      if (signals.channels) this.live = signals;
      else this.live.columns = [...this.live.columns, ...signals.columns].slice(-this.live.width);
      show("simulated", signals.simulated);
    }
    if (session) this.reviewed = null;
    const shown = this.reviewed ?? this.live;
    const isStale = !this.reviewed && !receiving;
    byId("signals").classList.toggle("stale", isStale);
    setText("signals-note", isStale && !gone ? (shown ? "The EMG has stopped arriving" : "Waiting for EMG…") : "");
    setText("signals-title", this.reviewed?.title ?? "Signals");
    show("leave-review", this.reviewed);
    if (!shown) return;
    const seconds = Number((shown.width * shown.column_s).toFixed(1));
    setText("rate", this.reviewed ? "" : `${counted(shown.channels.length, "channel")} at ${Number(shown.rate_hz.toFixed(1))} Hz`);
    setText("span", this.reviewed ? `${seconds} s${shown.settled ? ", unlabelled where grey" : ""}` : `last ${seconds} s`);
    const judged = this.reviewed ? null : health;
    const isHeld = hold && !this.reviewed;
    const trust = isHeld ? `not trusted: ${hold.title}` : typeof judged?.trust === "number" ? `electrode trust ${percent(judged.trust)}` : this.reviewed || gone || judged ? "" : "a running model judges the electrodes";
    setText("trust", trust, isHeld || judged?.trust < LOW_TRUST ? "error" : judged ? "good" : "");
    const measures = shown.channels.map((_, row) => measure(shown.columns, row));
    const scales = this.#scales(shown.channels, measures);
    const faults = this.#showRows(shown.channels, measures, scales, judged);
    this.#draw(shown, measures, scales, faults);
  }

  /** EMG channels share a scale, so that a quiet muscle looks quiet. A louder one gets its own. */
  #scales(channels, measures) {
    const common = new Map();
    for (const unit of new Set(channels.map((channel) => channel.unit))) {
      const swings = measures.filter((_, i) => channels[i].kind === "emg" && channels[i].unit === unit).map((its) => its.swing);
      const usual = swings.sort((a, b) => a - b)[Math.floor(0.7 * (swings.length - 1))] ?? 0;
      common.set(unit, Math.max(usual, SHRINKING * (this.#commonSwings.get(unit) ?? 0)));
    }
    if (!this.reviewed) this.#commonSwings = common;
    return channels.map(({ kind, unit }, i) => roundUp(Math.max(measures[i].swing, kind === "emg" ? common.get(unit) : 0) || 1));
  }

  #showRows(channels, measures, scales, health) {
    const list = byId("channels");
    rebuild(list, channels, () => channels.map(({ name }) => make("li", {}, make("i"), make("span", {}, make("em"), name), make("output"))));
    const verdicts = new Map(health?.channels.map((verdict) => [verdict.name, verdict]));
    return channels.map(({ name, kind, unit }, row) => {
      const [dot, label, scale] = list.children[row].children;
      const verdict = verdicts.get(name);
      const fault = (verdict?.fault || (kind === "emg" ? measures[row].sign : "")).replace("non_finite", "invalid");
      const isJudged = typeof verdict?.trust === "number";
      const title = [name, fault, isJudged && `trust ${verdict.trust.toFixed(2)}`].filter(Boolean).join(", ");
      setText(label.firstChild, fault);
      setText(scale, `±${Number(scales[row].toPrecision(2))} ${unit}`);
      if (list.children[row].title !== title) {
        list.children[row].title = title;
        dot.className = fault ? "error" : !isJudged ? "" : verdict.trust < LOW_TRUST ? "warning" : "good";
        dot.style.setProperty("--trust", percent(fault ? 1 : Math.max(0, verdict?.trust ?? 0)));
      }
      return fault;
    });
  }

  /** Pixel by pixel, which is cheaper than thousands of small rectangles. */
  #draw({ columns, width: fullCount, settled = 0 }, measures, scales, faults) {
    const canvas = byId("traces");
    fit(canvas, Math.min(devicePixelRatio, 2));
    const { width, height } = canvas;
    if (this.#image?.width !== width || this.#image.height !== height) this.#image = new ImageData(width, height);
    const pixels = new Uint32Array(this.#image.data.buffer).fill(0);
    const [rowHeight, step, shift] = [height / measures.length, width / fullCount, fullCount - columns.length];
    const [red, dim, blue] = ["red", "dim", "blue"].map(pixelOf);
    measures.forEach(({ middle }, row) => {
      const [centre, scale] = [(row + 0.5) * rowHeight, (0.48 * rowHeight) / scales[row]];
      for (let i = 0; i < columns.length; i++) {
        const [low, high] = columns[i][row];
        const isInvalid = low === null || high === null;
        const shade = isInvalid || faults[row] ? red : i < settled ? dim : blue;
        const top = Math.floor(isInvalid ? centre - 2 : centre - scale * (high - middle));
        const bottom = Math.floor(isInvalid ? centre + 2 : centre - scale * (low - middle));
        const left = Math.floor((shift + i) * step);
        const right = Math.max(left + 1, Math.floor((shift + i + 1) * step));
        for (let y = top; y <= bottom; y++) for (let x = left; x < right; x++) pixels[y * width + x] = shade;
      }
    });
    canvas.getContext("2d").putImageData(this.#image, 0, 0);
  }
}
