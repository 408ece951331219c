import { fit } from "../canvas.js";

const VERTEX = `
  attribute vec3 position, normal;
  uniform vec4 pose[3], lens;
  uniform vec2 depth;
  varying vec3 facing;
  void main() {
    vec4 corner = vec4(position, 1.0);
    vec3 seen = vec3(dot(pose[0], corner), dot(pose[1], corner), dot(pose[2], corner));
    facing = vec3(dot(pose[0].xyz, normal), dot(pose[1].xyz, normal), dot(pose[2].xyz, normal));
    gl_Position = vec4(lens.xy * seen.xy - lens.zw * seen.z, depth.x * seen.z + depth.y, -seen.z);
  }`;
const FRAGMENT = `
  precision mediump float;
  uniform vec4 colour;
  varying vec3 facing;
  void main() {
    vec3 n = normalize(gl_FrontFacing ? facing : -facing);
    float key = max(dot(n, vec3(0.25, 0.62, 0.74)), 0.0);
    float gloss = pow(max(dot(n, vec3(0.13, 0.33, 0.93)), 0.0), 40.0);
    float rim = pow(1.0 - min(abs(n.z), 1.0), 3.0);
    vec3 lit = colour.rgb * (vec3(0.4, 0.43, 0.49) + 0.1 * n.y + vec3(0.52, 0.49, 0.43) * key) + 0.14 * gloss + vec3(0.05, 0.08, 0.13) * rim;
    gl_FragColor = vec4(min(lit, 1.0), 1.0) * colour.a;
  }`;

/** Paints solids with WebGL. */
export class GlPainter {
  #buffers = new Map();

  constructor(gl, onRestored) {
    this.gl = gl;
    gl.canvas.addEventListener("webglcontextlost", (event) => event.preventDefault());
    gl.canvas.addEventListener("webglcontextrestored", () => {
      this.#prepare();
      onRestored();
    });
    this.#prepare();
  }

  /** Each solid has `corners`, `rgb` and a `pose` in the camera's frame. `ghosts` are seen through. */
  paint(solids, ghosts, opacity, { focal, centre, width, height, near, far }) {
    const { gl } = this;
    fit(gl.canvas, Math.min(devicePixelRatio, 2));
    gl.viewport(0, 0, gl.canvas.width, gl.canvas.height);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    gl.uniform4f(this.uniforms.lens, (2 * focal) / width, (2 * focal) / height, (2 * centre[0]) / width - 1, 1 - (2 * centre[1]) / height);
    gl.uniform2f(this.uniforms.depth, (far + near) / (near - far), (2 * far * near) / (near - far));
    gl.disable(gl.BLEND);
    this.#draw(solids, 1);
    gl.enable(gl.BLEND);
    // The first pass only finds the nearest surface, so that a ghost does not show its own insides.
    this.#draw(ghosts, 0);
    this.#draw(ghosts, opacity);
  }

  #prepare() {
    const { gl } = this;
    const program = gl.createProgram();
    for (const [kind, source] of [[gl.VERTEX_SHADER, VERTEX], [gl.FRAGMENT_SHADER, FRAGMENT]]) {
      const shader = gl.createShader(kind);
      gl.shaderSource(shader, source);
      gl.compileShader(shader);
      gl.attachShader(program, shader);
    }
    ["position", "normal"].forEach((name, index) => {
      gl.bindAttribLocation(program, index, name);
      gl.enableVertexAttribArray(index);
    });
    gl.linkProgram(program);
    gl.useProgram(program);
    this.uniforms = Object.fromEntries(["pose", "lens", "depth", "colour"].map((name) => [name, gl.getUniformLocation(program, name)]));
    gl.enable(gl.DEPTH_TEST);
    gl.depthFunc(gl.LEQUAL);
    gl.blendFunc(gl.ONE, gl.ONE_MINUS_SRC_ALPHA);
    this.#buffers.clear();
  }

  #draw(solids, opacity) {
    const { gl } = this;
    for (const { corners, rgb, pose } of solids) {
      const isNew = !this.#buffers.has(corners);
      if (isNew) this.#buffers.set(corners, gl.createBuffer());
      gl.bindBuffer(gl.ARRAY_BUFFER, this.#buffers.get(corners));
      if (isNew) gl.bufferData(gl.ARRAY_BUFFER, corners, gl.STATIC_DRAW);
      for (const index of [0, 1]) gl.vertexAttribPointer(index, 3, gl.FLOAT, false, 24, 12 * index);
      gl.uniform4fv(this.uniforms.pose, pose);
      gl.uniform4f(this.uniforms.colour, ...rgb, opacity);
      gl.drawArrays(gl.TRIANGLES, 0, corners.length / 6);
    }
  }
}
