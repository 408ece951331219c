import { byId, setText, show } from "./dom.js";

const TOAST_MS = 8000;
let toastTimer = 0;

export function toast(message) {
  setText("toast", message);
  show("toast", true);
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => show("toast", false), TOAST_MS);
}
byId("toast").onclick = () => show("toast", false);

/** Throws the console's own words, or an error without a `status` if it cannot be reached. */
async function request(path, options, patienceMs) {
  const response = await fetch(path, { ...options, signal: AbortSignal.timeout(patienceMs) }).catch(() => {
    throw new Error("the console does not answer");
  });
  if (!response.ok) throw Object.assign(new Error((await response.json()).error), { status: response.status });
  return response.headers.get("Content-Type") === "application/json" ? response.json() : response.arrayBuffer();
}

export const address = (path, query = {}) => `${path}?${new URLSearchParams(query)}`;
export const get = (path, query, patienceMs = 30000) => request(address(path, query), {}, patienceMs);

export function post(path, values = {}, patienceMs = 15000) {
  const isFile = values instanceof Blob;
  const headers = { "Content-Type": isFile ? "application/octet-stream" : "application/json" };
  return request(path, { method: "POST", headers, body: isFile ? values : JSON.stringify(values) }, patienceMs);
}

/** Whether it worked. If not, the user is told why. */
export async function command(path, values) {
  try {
    await post(path, values);
    return true;
  } catch (error) {
    toast(error.message);
    return false;
  }
}

/** For a page that is going away. */
export const lastWord = (path, values = {}) => navigator.sendBeacon(path, new Blob([JSON.stringify(values)], { type: "application/json" }));
