import { colour, freshContext } from "../canvas.js";
import { byId, counted, make, percent, rebuild, setText, show } from "../dom.js";

const RECENT_COLUMNS = 25;
const SHRINKING = 0.998; // of the EMG's common scale at each update, once the signals have calmed
const LOW_TRUST = 0.5;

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

  constructor() {
    byId("leave-review").onclick = () => (this.reviewed = null);
  }

  update({ signals, receiving, health, gone, session }) {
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
    const trust = judged ? `electrode trust ${percent(judged.trust)}` : this.reviewed || gone ? "" : "a running model judges the electrodes";
    setText("trust", trust, !judged ? "" : judged.trust < LOW_TRUST ? "error" : "good");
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
      const title = [name, fault, verdict && `trust ${verdict.trust.toFixed(2)}`].filter(Boolean).join(", ");
      setText(label.firstChild, fault);
      setText(scale, `±${Number(scales[row].toPrecision(2))} ${unit}`);
      if (list.children[row].title !== title) {
        list.children[row].title = title;
        dot.className = fault ? "error" : !verdict ? "" : verdict.trust < LOW_TRUST ? "warning" : "good";
        dot.style.setProperty("--trust", percent(fault ? 1 : Math.max(0, verdict?.trust ?? 0)));
      }
      return fault;
    });
  }

  #draw({ columns, width: fullCount, settled = 0 }, measures, scales, faults) {
    const { context, width, height } = freshContext(byId("traces"));
    const [rowHeight, step] = [height / measures.length, width / fullCount];
    // Whole device pixels are several times cheaper to fill than smoothed ones.
    const snap = (value) => Math.round(value * devicePixelRatio) / devicePixelRatio;
    measures.forEach(({ middle }, row) => {
      const y = (value) => snap((row + 0.5 - (0.48 * (value - middle)) / scales[row]) * rowHeight);
      let shade = "";
      columns.forEach((column, i) => {
        const [low, high] = column[row];
        const isInvalid = low === null || high === null;
        const wanted = isInvalid || faults[row] ? "red" : i < settled ? "dim" : "blue";
        if (wanted !== shade) context.fillStyle = colour((shade = wanted));
        const [left, right] = [0, 1].map((edge) => snap((fullCount - columns.length + i + edge) * step));
        const [top, bottom] = isInvalid ? [y(middle) - 2, y(middle) + 2] : [y(high), y(low)];
        context.fillRect(left, top, Math.max(right - left, 1 / devicePixelRatio), Math.max(1, bottom - top));
      });
    });
  }
}
