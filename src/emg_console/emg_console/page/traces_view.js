import { colour, freshContext } from "./canvas.js";

const NAME_WIDTH = 160;
const SPAN_WIDTH = 72;

/** One row per channel: its name, the last seconds with the newest on the right, and its scale. */
export function drawTraces(canvas, { channels, columns }) {
  const { context, width, height } = freshContext(canvas);
  const rowHeight = height / channels.length;
  const step = (width - NAME_WIDTH - SPAN_WIDTH) / columns;
  const [dim, blue, red] = ["dim", "blue", "red"].map(colour);
  context.font = `${Math.min(12, rowHeight)}px system-ui, sans-serif`;
  context.textBaseline = "middle";
  channels.forEach(({ name, unit, span, lows, highs }, row) => {
    const middle = (row + 0.5) * rowHeight;
    const scale = (0.45 * rowHeight) / 100;
    context.fillStyle = dim;
    context.textAlign = "left";
    context.fillText(name, 0, middle, NAME_WIDTH - 8);
    context.textAlign = "right";
    context.fillText(`±${Number(span.toPrecision(2))} ${unit}`, width, middle, SPAN_WIDTH - 6);
    lows.forEach((low, i) => {
      const [bottom, top] = low === null ? [-100, 100] : [low, highs[i]];
      context.fillStyle = low === null ? red : blue;
      const x = NAME_WIDTH + (columns - lows.length + i) * step;
      context.fillRect(x, middle - top * scale, step + 0.3, Math.max(1, (top - bottom) * scale));
    });
  });
}
