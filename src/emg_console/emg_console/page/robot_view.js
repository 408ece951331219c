// Draws the robot on a 2-D canvas, which works on every machine, with or without a GPU.

import { colour, freshContext } from "./canvas.js";
import { facesOf } from "./faces.js";

const minus = (a, b) => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const place = (m, [x, y, z]) => [0, 4, 8].map((row) => m[row] * x + m[row + 1] * y + m[row + 2] * z + m[row + 3]);

const LIGHT = [-0.4, 0.6, 0.69]; // in the camera's frame: right, up, towards the viewer
const CAMERA_DISTANCE = 3; // in robot sizes
const GRID_LINES = 5; // on each side of the centre

export class RobotView {
  constructor(canvas, robot) {
    this.canvas = canvas;
    this.poses = robot.poses;
    const centres = robot.poses.length ? robot.poses.map((pose) => place(pose, [0, 0, 0])) : [[0, 0, 0]];
    const [low, high] = [Math.min, Math.max].map((pick) => [0, 1, 2].map((i) => pick(...centres.map((c) => c[i]))));
    this.size = 1.25 * Math.hypot(...minus(high, low)) || 0.5;
    this.focus = low.map((value, i) => (value + high[i]) / 2);
    this.floor = Math.min(low[2] - 0.04 * this.size, this.focus[2] - 0.3 * this.size);
    this.shapes = robot.shapes.map((shape) => ({ rgba: shape.rgba, faces: facesOf(shape, this.size) }));
    [this.yaw, this.pitch, this.zoom] = [-1.1, 0.25, 1.2];

    canvas.onpointermove = (event) => {
      if (!event.buttons) return;
      this.yaw -= event.movementX / 150;
      this.pitch = Math.max(-1.5, Math.min(1.5, this.pitch + event.movementY / 150));
    };
    canvas.onwheel = (event) => {
      event.preventDefault();
      this.zoom = Math.max(0.3, Math.min(4, this.zoom * Math.exp(-event.deltaY / 600)));
    };
  }

  /** Without fresh poses the robot stays where it was last seen. */
  draw({ poses, target, path }) {
    this.poses = poses ?? this.poses;
    const { context, width, height } = freshContext(this.canvas);
    const towards = [Math.cos(this.pitch) * Math.cos(this.yaw), Math.cos(this.pitch) * Math.sin(this.yaw), Math.sin(this.pitch)];
    const right = [-Math.sin(this.yaw), Math.cos(this.yaw), 0];
    const up = cross(towards, right);
    const focal = CAMERA_DISTANCE * this.zoom * Math.min(width, height);
    const toCamera = (point) => {
      const offset = minus(point, this.focus);
      return [dot(offset, right), dot(offset, up), dot(offset, towards) - CAMERA_DISTANCE * this.size];
    };
    const toScreen = ([x, y, z]) => [width / 2 - (focal * x) / z, height / 2 + (focal * y) / z];
    const trace = (points) => {
      context.beginPath();
      for (const point of points) context.lineTo(...toScreen(point));
    };
    context.lineJoin = context.lineCap = "round";

    context.strokeStyle = colour("line");
    for (const line of this.gridLines()) {
      trace(line.map(toCamera));
      context.stroke();
    }
    for (const face of this.visibleFaces(toCamera)) {
      context.fillStyle = context.strokeStyle = face.style; // the stroke closes the seams between faces
      trace(face.corners);
      context.closePath();
      context.fill();
      context.stroke();
    }

    context.strokeStyle = colour("amber");
    context.lineWidth = 2.5;
    const trail = target ? [...(path ?? []), target].map(toCamera) : [];
    for (let i = 1; i < trail.length; i++) {
      context.globalAlpha = 0.15 + (0.85 * i) / trail.length;
      trace(trail.slice(i - 1, i + 1));
      context.stroke();
    }
    if (target) {
      context.beginPath();
      context.arc(...toScreen(toCamera(target)), 7, 0, 2 * Math.PI);
      context.stroke();
    }
  }

  *gridLines() {
    const [x, y] = this.focus;
    const half = 0.6 * this.size;
    for (let i = -GRID_LINES; i <= GRID_LINES; i++) {
      const offset = (half * i) / GRID_LINES;
      yield [[x + offset, y - half, this.floor], [x + offset, y + half, this.floor]];
      yield [[x - half, y + offset, this.floor], [x + half, y + offset, this.floor]];
    }
  }

  /** The faces turned to the camera, shaded, farthest first. */
  visibleFaces(toCamera) {
    const visible = [];
    this.shapes.forEach(({ rgba, faces }, index) => {
      for (const face of faces) {
        const corners = face.map((corner) => toCamera(place(this.poses[index], corner)));
        const normal = cross(minus(corners[2], corners[0]), minus(corners[3], corners[1]));
        if (dot(normal, corners[0]) >= 0) continue;
        const brightness = 255 * (0.62 + (0.38 * dot(normal, LIGHT)) / Math.hypot(...normal));
        const style = `rgb(${rgba.slice(0, 3).map((part) => Math.round(part * brightness))})`;
        visible.push({ corners, style, depth: corners[0][2] + corners[2][2] });
      }
    });
    return visible.sort((a, b) => a.depth - b.depth);
  }
}
