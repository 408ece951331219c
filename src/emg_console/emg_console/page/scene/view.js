import { colour, freshContext } from "../canvas.js";
import { GlPainter } from "./gl_painter.js";
import { PlainPainter } from "./plain_painter.js";
import { compose } from "./vectors.js";

const GHOST = { waiting: [1, 0.69, 0.23], inside: [0.35, 0.82, 0.6], opacity: 0.5 };
const GRID_LINES = 6; // on each side of the centre

/** Without one, WebGL takes more of the processor than `PlainPainter` does, and the decoders may need it. */
function hasGpu() {
  const gl = document.createElement("canvas").getContext("webgl", { failIfMajorPerformanceCaveat: true });
  const info = gl?.getExtension("WEBGL_debug_renderer_info");
  return Boolean(gl) && !(info && /swiftshader|llvmpipe|software/i.test(gl.getParameter(info.UNMASKED_RENDERER_WEBGL)));
}

/** Three layers: the floor, the robot, and the marks that must never be hidden. */
export class SceneView {
  #drawn = {};
  #pointers = new Map();

  constructor(floor, solids, marks) {
    Object.assign(this, { floor, marks });
    const gl = hasGpu() && solids.getContext("webgl");
    this.painter = gl ? new GlPainter(gl, () => (this.#drawn = {})) : new PlainPainter(solids);
    marks.onpointerdown = (event) => {
      marks.setPointerCapture(event.pointerId);
      this.#pointers.set(event.pointerId, event);
    };
    marks.onpointermove = (event) => this.#drag(event);
    marks.onlostpointercapture = (event) => this.#pointers.delete(event.pointerId);
    marks.ondblclick = () => this.camera?.reset();
    marks.onwheel = (event) => {
      event.preventDefault();
      this.camera?.magnify(Math.exp(-event.deltaY / 600));
    };
  }

  /** A layer is painted only when it has changed, so a still robot costs nothing. */
  draw({ shapes, camera }, { poses, ghost, isInside, target, path, covered }) {
    this.camera = camera;
    const view = camera.view(this.marks.clientWidth, this.marks.clientHeight, covered);
    const layer = (name, content, paint) => {
      const key = JSON.stringify([view, devicePixelRatio, content]);
      if (this.#drawn[name] !== key && view.width) paint();
      this.#drawn[name] = key;
    };
    layer("floor", null, () => this.#drawFloor(view));
    layer("marks", [target, path], () => this.#drawMarks(view, target, path ?? []));
    layer("solids", [poses, ghost, isInside], () => {
      const solids = shapes.map((shape, i) => ({ ...shape, pose: compose(view.pose, poses[i]) }));
      const rgb = isInside ? GHOST.inside : GHOST.waiting;
      const isApart = (_, i) => ghost[i].some((value, k) => Math.abs(value - poses[i][k]) > 0.002);
      // Scaled about the camera, a ghost looks the same, but lies just behind a surface that it shares with the robot.
      const behind = (pose) => compose(view.pose, pose).map((value) => 1.001 * value);
      const ghosts = ghost ? shapes.map((shape, i) => ({ ...shape, rgb, pose: behind(ghost[i]) })).filter(isApart) : [];
      this.painter.paint(solids, ghosts, GHOST.opacity, view);
    });
  }

  #drag(event) {
    const before = this.#pointers.get(event.pointerId);
    if (!before) return;
    this.#pointers.set(event.pointerId, event);
    const other = [...this.#pointers.values()].find((its) => its !== event);
    const apart = (its) => Math.hypot(its.clientX - other.clientX, its.clientY - other.clientY) || 1;
    if (other) this.camera?.magnify(apart(event) / apart(before));
    else this.camera?.turn(event.clientX - before.clientX, event.clientY - before.clientY);
  }

  #drawFloor({ toScreen }) {
    const { context } = freshContext(this.floor);
    const { focus: [x, y], radius, floor } = this.camera;
    const at = (i, j) => toScreen([x + (1.6 * radius * i) / GRID_LINES, y + (1.6 * radius * j) / GRID_LINES, floor]);
    context.strokeStyle = colour("dim");
    for (let i = -GRID_LINES; i <= GRID_LINES; i++) {
      for (let j = -GRID_LINES; j < GRID_LINES; j++) {
        context.globalAlpha = 0.3 * Math.max(0, 1 - Math.hypot(i, j + 0.5) / GRID_LINES);
        context.stroke(new Path2D(`M${at(i, j)}L${at(i, j + 1)}M${at(j, i)}L${at(j + 1, i)}`));
      }
    }
  }

  #drawMarks({ toScreen }, target, path) {
    const { context } = freshContext(this.marks);
    if (!target) return;
    const trail = [...path, target].map(toScreen);
    Object.assign(context, { strokeStyle: colour("amber"), lineWidth: 2.5 });
    for (let i = 1; i < trail.length; i++) {
      context.globalAlpha = 0.15 + (0.85 * (i + 1)) / trail.length;
      context.stroke(new Path2D(`M${trail[i - 1]}L${trail[i]}`));
    }
    context.beginPath();
    context.arc(...trail.at(-1), 7, 0, 2 * Math.PI);
    context.stroke();
  }
}
