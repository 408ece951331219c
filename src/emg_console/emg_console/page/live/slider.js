import { command } from "../api.js";
import { byId, percent, setText } from "../dom.js";

// The node's value takes this long to show a change made here.
const LAG_MS = 1500;

/** Ties the slider `name` to the request of that name. Returns the function that shows the node's value, or null. */
export function settingSlider(name) {
  const slider = byId(name);
  let touchedMs = -Infinity;
  slider.oninput = () => (touchedMs = Infinity);
  slider.onblur = () => (touchedMs = performance.now());
  slider.onchange = () => command(name, { [name]: slider.valueAsNumber }).then(slider.onblur);
  return (value) => {
    slider.disabled = typeof value !== "number";
    if (!slider.disabled && performance.now() - touchedMs > LAG_MS) slider.value = value;
    setText(`${name}-value`, slider.disabled ? "–" : percent(slider.valueAsNumber));
  };
}
