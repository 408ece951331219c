import { cross, dot, place } from "./vectors.js";

const DISTANCE = 6; // in radii of the robot

/** Circles a robot. In its frame x is right, y is up, and it looks along −z. */
export class Camera {
  constructor(shapes, poses, [yaw, pitch]) {
    const points = shapes.flatMap(({ corners }, index) => {
      const stride = 6 * Math.ceil(corners.length / 6000);
      return Array.from({ length: corners.length / stride }, (_, i) => place(poses[index], corners.subarray(i * stride, i * stride + 3)));
    });
    const [low, high] = [Math.min, Math.max].map((pick) => [0, 1, 2].map((i) => points.reduce((most, point) => pick(most, point[i]), points[0]?.[i] ?? 0)));
    this.focus = low.map((value, i) => (value + high[i]) / 2);
    this.radius = Math.hypot(...low.map((value, i) => high[i] - value)) / 2 || 0.25;
    // Whichever way it is turned about its upright axis, with some room to move.
    this.halfWidth = Math.max(0.5 * this.radius, Math.hypot(high[0] - low[0], high[1] - low[1]) / 2);
    this.halfHeight = Math.max(0.75 * this.radius, (high[2] - low[2]) / 2);
    this.floor = Math.min(low[2], this.focus[2] - 0.6 * this.radius);
    this.start = { yaw, pitch, zoom: 1 };
    this.reset();
  }

  reset() {
    Object.assign(this, this.start);
  }

  turn(right, down) {
    this.yaw -= right / 150;
    this.pitch = Math.max(-1.5, Math.min(1.5, this.pitch + down / 150));
  }

  magnify(factor) {
    this.zoom = Math.max(0.3, Math.min(4, this.zoom * factor));
  }

  /** The pose from the base's frame to the camera's, and the lens. `covered` pixels at the bottom are kept free. */
  view(width, height, covered) {
    const towards = [Math.cos(this.pitch) * Math.cos(this.yaw), Math.cos(this.pitch) * Math.sin(this.yaw), Math.sin(this.pitch)];
    const right = [-Math.sin(this.yaw), Math.cos(this.yaw), 0];
    const distance = DISTANCE * this.radius;
    const pose = [right, cross(towards, right), towards].flatMap((axis, i) => [...axis, -dot(axis, this.focus) - (i === 2 ? distance : 0)]);
    const focal = distance * this.zoom * Math.min((0.46 * width) / this.halfWidth, (0.4 * (height - covered)) / this.halfHeight);
    const centre = [width / 2, (height - covered) / 2];
    const toScreen = (point) => {
      const [x, y, z] = place(pose, point);
      return [centre[0] - (focal * x) / z, centre[1] + (focal * y) / z];
    };
    return { pose, focal, centre, width, height, near: distance / 20, far: 4 * distance, toScreen };
  }
}
