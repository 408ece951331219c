import { address, get } from "../api.js";
import { make } from "../dom.js";
import { currentTab } from "../tabs.js";

// `myograph record`, or the user, may change the folder too.
const REFRESH_MS = 5000;

/** The page's copy of what the data folder holds. */
export class Library {
  content = null;
  #cause = "";
  #loadedMs = 0;
  #isLoading = false;

  async update({ gone, edits, session, job, models, other_coach: otherCoach }) {
    const cause = JSON.stringify([edits, session?.take, job?.state, models, otherCoach, currentTab]);
    const isDue = ["record", "train"].includes(currentTab) && !session && performance.now() - this.#loadedMs > REFRESH_MS;
    if (gone || this.#isLoading || (cause === this.#cause && !isDue)) return;
    this.#isLoading = true;
    try {
      this.content = { ...(await get("library")), during: session?.take };
    } catch {
      // The next refresh tries again, and the header tells if the graph is gone.
    }
    [this.#cause, this.#loadedMs, this.#isLoading] = [cause, performance.now(), false];
  }

  pictureOf(name) {
    const found = this.content?.pictures.find(([its]) => its === name);
    return found && address("picture", { name, version: found[1] });
  }

  kept(kind) {
    return this.content?.takes.filter((take) => !take.undecided && take.plan.kind === kind) ?? [];
  }
}

/** Fills a row of buttons that choose a kind of model, and returns the function that presses one by its name. */
export function kindChooser(row, kinds, onChoice) {
  const choose = (name) => {
    const kind = kinds.find((its) => its.name === name);
    kinds.forEach((its, index) => (row.children[index].ariaPressed = String(its === kind)));
    for (const part of row.closest("section").querySelectorAll("[data-part]")) part.hidden = !kind.parts.includes(part.dataset.part);
    onChoice(kind);
  };
  row.replaceChildren(...kinds.map(({ name, title }) => make("button", { type: "button", onclick: () => choose(name) }, title)));
  row.hidden = kinds.length < 2;
  return choose;
}
