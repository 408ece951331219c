import { colour, freshContext } from "../canvas.js";
import { byId, make, percent, setText, show } from "../dom.js";

const SPAN_MS = 10000;
const GAP_MS = 500;
const AXIS_WIDTH = 40;
const MARGIN = 8;
const COLOURS = ["#58a9f5", "#5ad19a", "#e58be0", "#f2e37a", "#6fe0e6", "#b3a1ff", "#ff9d7a", "#c5ccd6"];

/** Each muscle's last seconds against the target line. Estimates that may not be acted on leave a gap. */
export class EffortView {
  #history = [];

  update({ effort }) {
    byId("effort").classList.toggle("stale", !effort);
    if (!effort) return;
    const [{ muscles, fractions, target, excluded }, now] = [effort, performance.now()];
    show("effort", true);
    setText("target", target ? `target ${Number((100 * target).toFixed(1))}% MVC` : "");
    this.#history = this.#history.filter((entry) => now - entry.at < SPAN_MS);
    this.#history.push({ at: now, fractions });
    const notes = muscles.map((name, i) => [`${name} ${fractions[i] === null ? "–" : percent(fractions[i])}`, COLOURS[i % COLOURS.length]]);
    if (excluded.length) notes.push([`left out: ${excluded.join(", ")}`, colour("red")]);
    byId("muscles").replaceChildren(...notes.map(([text, shade]) => {
      const note = make("span", {}, text);
      note.style.color = shade;
      return note;
    }));
    this.#draw(muscles, target, now);
  }

  #draw(muscles, target, now) {
    const { context, width, height } = freshContext(byId("efforts"));
    const highest = Math.max(1.5 * target, 0.05, ...this.#history.map((entry) => Math.max(...entry.fractions)));
    const top = [0.1, 0.2, 0.5, 1].find((step) => step >= highest) ?? 1.5;
    const y = (fraction) => height - MARGIN - (Math.min(fraction, top) / top) * (height - 2 * MARGIN);
    const rule = (fraction, shade, dashes) => {
      context.strokeStyle = shade;
      context.setLineDash(dashes);
      context.stroke(new Path2D(`M${AXIS_WIDTH} ${y(fraction)}H${width}`));
      context.setLineDash([]);
    };
    Object.assign(context, { textAlign: "right", textBaseline: "middle", fillStyle: colour("dim") });
    for (const fraction of [0, top / 2, top]) {
      rule(fraction, colour("line"), []);
      context.fillText(percent(fraction), AXIS_WIDTH - 6, y(fraction));
    }
    context.lineWidth = 2;
    if (target) rule(target, colour("amber"), [7, 5]);
    muscles.forEach((_, i) => {
      context.strokeStyle = COLOURS[i % COLOURS.length];
      context.beginPath();
      let previous = -Infinity;
      for (const { at, fractions } of this.#history) {
        const fraction = fractions[i] ?? null;
        if (fraction !== null) context[at - previous < GAP_MS ? "lineTo" : "moveTo"](width - ((now - at) / SPAN_MS) * (width - AXIS_WIDTH), y(fraction));
        previous = fraction === null ? -Infinity : at;
      }
      context.stroke();
    });
  }
}
