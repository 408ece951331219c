// Names come from users' files, so they only ever become text nodes, attribute values or paint on a canvas.

export const byId = (id) => document.getElementById(id);

/** An element with these properties. A child that is a string becomes text, and a false one is left out. */
export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.filter(Boolean));
  return element;
}

/** Most texts stay the same from one update to the next, and writing them again would cost a layout. */
export function setText(target, text, className) {
  const element = typeof target === "string" ? byId(target) : target;
  if (element.textContent !== text) element.textContent = text;
  if (className !== undefined && element.className !== className) element.className = className;
}

export function show(id, visible) {
  if (byId(id).hidden !== !visible) byId(id).hidden = !visible;
}

const built = new WeakMap();

/** Fills an element anew only when `key` has changed, so that what the user points at or types in stays. */
export function rebuild(element, key, children) {
  const text = JSON.stringify(key);
  if (built.get(element) === text) return;
  built.set(element, text);
  element.replaceChildren(...children().filter(Boolean));
}

/** Asks for a second click. A dialog would block the stop button. */
export function twiceButton(label, className, action) {
  const button = make("button", { type: "button", className }, label);
  button.onclick = () => {
    if (button.textContent !== label) return action();
    button.textContent = "Really?";
    setTimeout(() => (button.textContent = label), 4000);
  };
  return button;
}

export const percent = (share, digits = 0) => `${(100 * share).toFixed(digits)}%`;
export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : noun.endsWith("s") ? "es" : "s"}`;
export const clock = (seconds) => `${Math.floor(Math.round(seconds) / 60)}:${String(Math.round(seconds) % 60).padStart(2, "0")} min`;
export const fileName = (path) => path.split("/").pop();
