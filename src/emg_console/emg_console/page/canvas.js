/** Gives a canvas this many pixels for each CSS pixel, and returns its size in CSS pixels. */
export function fit(canvas, ratio = devicePixelRatio) {
  const { clientWidth: width, clientHeight: height } = canvas;
  const [across, down] = [width, height].map((size) => Math.max(1, Math.round(size * ratio)));
  if (canvas.width !== across || canvas.height !== down) Object.assign(canvas, { width: across, height: down });
  return { width, height };
}

/** Clears a canvas at the screen's resolution, and returns its context and its size in CSS pixels. */
export function freshContext(canvas) {
  const { width, height } = fit(canvas);
  const context = canvas.getContext("2d");
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  context.clearRect(0, 0, width + 1, height + 1);
  Object.assign(context, { globalAlpha: 1, lineWidth: 1, lineJoin: "round", font: `12px ${colour("font")}` });
  return { context, width, height };
}

const variables = {};
export const colour = (name) => (variables[name] ??= getComputedStyle(document.documentElement).getPropertyValue(`--${name}`));
