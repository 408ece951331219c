// Shapes as triangles. Each corner is six floats: its position, and its outward normal.

import { cross, minus } from "./vectors.js";

const AROUND = 32;
const BEVEL = 0.14; // of a box's shortest edge

const steps = (count) => Array.from({ length: count + 1 }, (_, i) => i / count);

/** Joins rings of corners, each with the next. */
function skin(rings) {
  const corners = rings.slice(1).flatMap((ring, j) => ring.slice(1).flatMap((_, i) => {
    const [a, b, c, d] = [rings[j][i], rings[j][i + 1], ring[i + 1], ring[i]];
    return [a, b, c, a, c, d];
  }));
  return new Float32Array(corners.flat());
}

/** Turns an outline about z. Its points are radius, height, and the same two of the normal. */
function lathe(outline) {
  return skin(outline.map(([radius, z, out, up]) => steps(AROUND).map((turn) => {
    const [x, y] = [Math.cos(2 * Math.PI * turn), Math.sin(2 * Math.PI * turn)];
    return [radius * x, radius * y, z, out * x, out * y, up];
  })));
}

function sphere([radius]) {
  return lathe(steps(AROUND / 2).map((share) => {
    const [out, up] = [Math.sin(Math.PI * share), -Math.cos(Math.PI * share)];
    return [radius * out, radius * up, out, up];
  }));
}

function cylinder([radius, length]) {
  const [bevel, z] = [0.08 * Math.min(radius, length), length / 2];
  return lathe([[0, -z, 0, -1], [radius - bevel, -z, 0, -1], [radius, bevel - z, 1, 0], [radius, z - bevel, 1, 0], [radius - bevel, z, 0, 1], [0, z, 0, 1]]);
}

function box(size) {
  const bevel = BEVEL * Math.min(...size);
  const [x, y, z] = size.map((edge) => edge / 2 - bevel);
  // Each upright edge, with the normal of the face before it and then of the face after it.
  const round = [[1, 1, 1, 0], [1, 1, 0, 1], [-1, 1, 0, 1], [-1, 1, -1, 0], [-1, -1, -1, 0], [-1, -1, 0, -1], [1, -1, 0, -1], [1, -1, 1, 0], [1, 1, 1, 0]];
  const lid = (side, reach) => round.map(([sx, sy]) => [reach * sx * x, reach * sy * y, side * (z + bevel), 0, 0, side]);
  const wall = (side) => round.map(([sx, sy, nx, ny]) => [sx * x + bevel * nx, sy * y + bevel * ny, side * z, nx, ny, 0]);
  return skin([lid(-1, 0), lid(-1, 1), wall(-1), wall(1), lid(1, 1), lid(1, 0)]);
}

export const primitive = ({ kind, size }) => ({ box, cylinder, sphere })[kind](size);

/** From the bare corners of a mesh's triangles. */
export function faceted(points) {
  const corners = new Float32Array(2 * points.length);
  for (let start = 0; start < points.length; start += 9) {
    const triangle = [0, 3, 6].map((offset) => points.subarray(start + offset, start + offset + 3));
    const normal = cross(minus(triangle[1], triangle[0]), minus(triangle[2], triangle[0]));
    const unit = normal.map((part) => part / (Math.hypot(...normal) || 1));
    triangle.forEach((point, i) => corners.set([...point, ...unit], 2 * start + 6 * i));
  }
  return corners;
}
