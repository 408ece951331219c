import { fit } from "../canvas.js";

const MOST_PIXELS = 700000;

/** Paints as `GlPainter` does, with its own depth buffer, where the browser has no GPU. */
export class PlainPainter {
  #corner = new Float32Array(12); // of three corners: x, y, 1 / distance, brightness

  constructor(canvas) {
    this.canvas = canvas;
    this.context = canvas.getContext("2d");
  }

  paint(solids, ghosts, opacity, view) {
    // More pixels than the screen has smooth the edges.
    const ratio = Math.min(2, Math.sqrt(MOST_PIXELS / (view.width * view.height)));
    fit(this.canvas, ratio);
    const { width, height } = this.canvas;
    if (this.image?.width !== width || this.image.height !== height) {
      this.image = new ImageData(width, height);
      [this.pixels, this.depths] = [new Uint32Array(this.image.data.buffer), new Float32Array(width * height)];
    }
    this.pixels.fill(0);
    this.depths.fill(0);
    for (const solid of solids) this.#draw(solid, view, ratio);
    if (ghosts.length) {
      const behind = this.image.data.slice();
      for (const ghost of ghosts) this.#draw(ghost, view, ratio);
      blend(this.image.data, behind, opacity);
    }
    this.context.putImageData(this.image, 0, 0);
  }

  #draw({ corners, rgb, pose: m }, { focal, centre, near }, ratio) {
    const shades = Uint32Array.from({ length: 256 }, (_, level) => rgb.reduce((sum, part, i) => sum + (Math.round(Math.min(1, Math.max(0, part)) * level) << (8 * i)), 0xff000000));
    const out = this.#corner;
    for (let start = 0; start < corners.length; start += 18) {
      let isInFront = true;
      for (let k = 0, i = start; k < 12; k += 4, i += 6) {
        const x = corners[i], y = corners[i + 1], z = corners[i + 2], u = corners[i + 3], v = corners[i + 4], w = corners[i + 5];
        const distance = -(m[8] * x + m[9] * y + m[10] * z + m[11]);
        isInFront &&= distance > near;
        out[k] = ratio * (centre[0] + (focal * (m[0] * x + m[1] * y + m[2] * z + m[3])) / distance);
        out[k + 1] = ratio * (centre[1] - (focal * (m[4] * x + m[5] * y + m[6] * z + m[7])) / distance);
        out[k + 2] = 1 / distance;
        const up = m[4] * u + m[5] * v + m[6] * w;
        const key = 0.25 * (m[0] * u + m[1] * v + m[2] * w) + 0.62 * up + 0.74 * (m[8] * u + m[9] * v + m[10] * w);
        out[k + 3] = 250 * (0.43 + 0.1 * up + 0.5 * Math.max(key, 0));
      }
      if (isInFront) this.#fill(out, shades);
    }
  }

  /** Row by row, between the triangle's edges. One that faces away is skipped. */
  #fill(c, shades) {
    const area = (c[4] - c[0]) * (c[9] - c[1]) - (c[8] - c[0]) * (c[5] - c[1]);
    if (!(area < 0)) return;
    const { pixels, depths, image: { width, height } } = this;
    const depthX = ((c[6] - c[2]) * (c[9] - c[1]) - (c[10] - c[2]) * (c[5] - c[1])) / area;
    const depthY = ((c[10] - c[2]) * (c[4] - c[0]) - (c[6] - c[2]) * (c[8] - c[0])) / area;
    const lightX = ((c[7] - c[3]) * (c[9] - c[1]) - (c[11] - c[3]) * (c[5] - c[1])) / area;
    const lightY = ((c[11] - c[3]) * (c[4] - c[0]) - (c[7] - c[3]) * (c[8] - c[0])) / area;
    const bottom = Math.min(height, Math.max(c[1], c[5], c[9]));
    for (let y = Math.max(0, Math.ceil(Math.min(c[1], c[5], c[9]))); y < bottom; y++) {
      let left = Infinity, right = -Infinity;
      for (let a = 0, b = 8; a < 12; b = a, a += 4) {
        if (c[a + 1] <= y === c[b + 1] <= y) continue;
        const x = c[a] + ((y - c[a + 1]) * (c[b] - c[a])) / (c[b + 1] - c[a + 1]);
        left = Math.min(left, x);
        right = Math.max(right, x);
      }
      const first = Math.max(0, Math.ceil(left)) | 0, end = (y * width + Math.ceil(Math.min(width, right))) | 0;
      let depth = c[2] + depthX * (first - c[0]) + depthY * (y - c[1]);
      let light = c[3] + lightX * (first - c[0]) + lightY * (y - c[1]);
      for (let i = (y * width + first) | 0; i < end; i++, depth += depthX, light += lightX) {
        if (depth < depths[i]) continue;
        depths[i] = depth;
        pixels[i] = shades[light & 255];
      }
    }
  }
}

function blend(front, behind, opacity) {
  const [now, before] = [front, behind].map((bytes) => new Uint32Array(bytes.buffer));
  for (let pixel = 0; pixel < now.length; pixel++) {
    if (now[pixel] === before[pixel]) continue;
    if (!before[pixel]) front[4 * pixel + 3] = 255 * opacity;
    else for (let i = 4 * pixel; i < 4 * pixel + 3; i++) front[i] = behind[i] + opacity * (front[i] - behind[i]);
  }
}
