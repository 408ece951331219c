// The cues that are no gesture.

import { colour, freshContext } from "../canvas.js";

const DIRECTIONS = { left: [0, 1, 0], right: [0, -1, 0], up: [0, 0, 1], down: [0, 0, -1], forward: [1, 0, 0] };
const HEAD_HEIGHT = 40;

function circle(context, [x, y], radius) {
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
}

function room(canvas, covered) {
  const { context, width, height } = freshContext(canvas);
  const free = Math.max(40, height - covered - HEAD_HEIGHT - 14);
  Object.assign(context, { textAlign: "center", textBaseline: "middle" });
  return { context, middle: [width / 2, HEAD_HEIGHT + free / 2], size: Math.min(width, free) };
}

/** The targets as the wearer sees them, and a ball for the hand to follow. Forward runs into the picture. */
function drawReach(canvas, { name, steps, offset_m: offset, reach_m: reach, phase }, covered) {
  const { context, middle, size } = room(canvas, covered);
  const at = ([x, y, z]) => [middle[0] + 0.37 * size * (0.5 * x - y), middle[1] - 0.37 * size * (0.5 * x + z)];
  const radius = ([x]) => 0.085 * size * (1 - 0.35 * x);
  const shade = colour(phase === "preparing" ? "amber" : "green");
  for (const direction of [...new Set(steps), "start"]) {
    const point = DIRECTIONS[direction] ?? [0, 0, 0];
    Object.assign(context, { strokeStyle: direction === name ? shade : colour("line"), lineWidth: 2 });
    context.setLineDash([3, 7]);
    context.stroke(new Path2D(`M${middle}L${at(point)}`));
    context.setLineDash([]);
    circle(context, at(point), radius(point));
    Object.assign(context, { fillStyle: colour("panel"), strokeStyle: direction === name ? shade : colour("dim"), lineWidth: direction === name ? 4 : 1 });
    context.fill();
    context.stroke();
    context.fillStyle = colour("dim");
    const [x, y] = at(point);
    context.fillText(direction, x, direction === "forward" ? y - radius(point) - 10 : y);
  }
  const hand = offset.map((part) => part / reach);
  circle(context, at(hand), 0.72 * radius(hand));
  context.fillStyle = colour("blue");
  context.fill();
}

/** A gauge of the effort that is asked for. */
function drawEffort(canvas, { effort_percent: level, phase }, covered) {
  const { context, middle, size } = room(canvas, covered);
  const arc = (share, shade) => {
    Object.assign(context, { strokeStyle: colour(shade), lineWidth: 0.07 * size, lineCap: "round" });
    context.beginPath();
    context.arc(...middle, 0.36 * size, 0.75 * Math.PI, (0.75 + 1.5 * share) * Math.PI + 0.001);
    context.stroke();
  };
  arc(1, "line");
  arc(level / 100, phase === "preparing" ? "amber" : "green");
  Object.assign(context, { fillStyle: colour("dim"), font: `${0.05 * size}px ${colour("font")}`, lineCap: "butt" });
  context.fillText("of your strongest effort", middle[0], middle[1] + 0.13 * size);
  Object.assign(context, { fillStyle: colour("text"), font: `600 ${0.2 * size}px ${colour("font")}` });
  context.fillText(`${level}%`, ...middle);
}

export const BOARDS = { reach: drawReach, effort: drawEffort };
