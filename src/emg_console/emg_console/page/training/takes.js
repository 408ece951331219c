import { command, get, toast } from "../api.js";
import { byId, counted, make, rebuild, setText, twiceButton } from "../dom.js";
import { openTab } from "../tabs.js";

export const titleOf = (take) => take.name.replace(/^take_0*/, "Take ");
const dateOf = (take) => new Date(take.started).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });

/** The takes that wait for a decision, and the kept ones. Each repetition can be looked at and deleted. */
export class Takes {
  #opened = new Set();

  constructor(library, signals, model) {
    Object.assign(this, { library, signals, model });
  }

  update({ session, other_coach: otherCoach }) {
    const { content } = this.library;
    if (!content) return;
    // A listing from the middle of a take lacks its last repetitions.
    const undecided = session || otherCoach || content.during ? [] : content.takes.filter((take) => take.undecided).reverse();
    const kept = this.library.kept(this.model.kind);
    // Without the notes, so that saving them does not take the button away that the user is pressing.
    const key = (takes) => [takes.map(({ notes, ...rest }) => rest), this.signals.reviewed?.id];
    const counts = undecided.map((take) => this.library.kept(take.plan.kind).length);
    rebuild(byId("undecided"), [key(undecided), counts], () => undecided.map((take, i) => this.#decision(take, counts[i])));
    rebuild(byId("takes"), [key(kept), content.problems], () => [
      ...kept.map((take) => this.#keptTake(take)),
      !kept.length && make("p", { className: "hint" }, "Nothing yet. Record a take, and keep it."),
      ...content.problems.map((problem) => make("p", { className: "hint error" }, problem)),
    ]);
    setText("data-summary", kept.length ? counted(kept.reduce((sum, take) => sum + take.recorded.length, 0), "repetition") : "");
    setText("folder", `Stored in ${content.folder}`);
  }

  #decision(take, earlier) {
    const decide = async (decision) => {
      if (!(await command("decide", { take: take.name, decision }))) return;
      this.signals.reviewed = null;
      if (decision === "discard") return;
      this.model.choose(take.plan.kind);
      openTab("train");
    };
    const advice = take.is_addition ? "" : `Append adds it to the earlier data (${counted(earlier, "take")}). Keep replaces that data, and moves it aside.`;
    return make("section", {},
      make("h2", {}, `${titleOf(take)} is recorded`, make("small", {}, `${take.recorded.length} of ${counted(take.steps.length, "repetition")}`)),
      ...this.#details(take),
      earlier > 0 && make("p", { className: take.misfit ? "hint warning" : "hint" }, take.misfit || advice),
      make("div", { className: "buttons" },
        !take.is_addition && make("button", { className: earlier ? "" : "primary", onclick: () => decide("keep") }, "Keep"),
        (earlier > 0 || take.is_addition) && make("button", { className: "primary", disabled: Boolean(take.misfit), onclick: () => decide("append") }, "Append"),
        twiceButton("Discard", "danger", () => decide("discard"))));
  }

  #keptTake(take) {
    const details = make("details", { open: this.#opened.has(take.name) },
      make("summary", {}, titleOf(take), make("small", {}, dateOf(take))),
      ...this.#details(take),
      twiceButton("Delete the take", "small danger", () => command("decide", { take: take.name, decision: "discard" })));
    details.ontoggle = () => this.#opened[details.open ? "add" : "delete"](take.name);
    return details;
  }

  #details(take) {
    const { plan, steps, recorded, name } = take;
    const { reviewed } = this.signals;
    const button = (step, index) => make("button", {
      className: "small",
      title: "Show its signals",
      ariaPressed: String(reviewed?.id === `${name}/${step}`),
      onclick: () => this.#review(take, step, index),
    }, String(index + 1));
    const rows = [...new Set(steps)].sort().flatMap((label) => [
      make("span", { title: label }, label),
      make("p", {}, ...recorded.filter((step) => steps[step] === label).map(button)),
    ]);
    const notes = make("textarea", { rows: 2, maxLength: 20000, value: take.notes, placeholder: "Notes", ariaLabel: "Notes" });
    notes.onchange = () => command("notes", { take: name, notes: (take.notes = notes.value) });
    const positions = take.positions && `${take.positions} positions`;
    const times = take.is_addition ? [] : [`${plan.sample_s} s each after ${plan.prepare_s} s`, `${plan.order} order`];
    const remove = async (alike) => {
      if (await command("remove", { take: name, step: reviewed.step, alike })) this.signals.reviewed = null;
    };
    const settings = [...times, plan.wake_examples && "wake gesture", plan.ignore_s && `${Number(plan.ignore_s.toFixed(1))} s to ignore`, positions, take.simulated && "simulated"];
    return [
      make("p", { className: "hint" }, `${settings.filter(Boolean).join(", ")}. Click a repetition to review it.`),
      make("div", { className: "repetitions" }, ...rows),
      reviewed?.take === name && make("div", { className: "buttons" },
        twiceButton("Delete this repetition", "small danger", () => remove(false)),
        twiceButton("Delete its whole row", "small danger", () => remove(true))),
      notes,
    ];
  }

  async #review(take, step, index) {
    try {
      const signals = await get("repetition", { take: take.name, step });
      const title = `${titleOf(take)}: ${take.steps[step]}, no. ${index + 1}`;
      this.signals.reviewed = { ...signals, take: take.name, step, id: `${take.name}/${step}`, title };
    } catch (error) {
      toast(error.message);
    }
  }
}
