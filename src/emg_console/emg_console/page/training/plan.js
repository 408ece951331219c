import { address, command, toast } from "../api.js";
import { byId, clock, counted, make, rebuild, setText, show } from "../dom.js";
import { kindChooser } from "./library.js";

const NUMBERS = ["repetitions", "prepare_s", "sample_s", "reach_m", "effort_percent"];
// The steps after the classes. Each has a box that turns it on, and a number.
const FURTHER = ["wake_examples", "ignore_s"];
const WAKE_S = 2.5;
const MOST_PICTURE_BYTES = 8e6;

/** The form that starts a take. It keeps a draft for each kind. */
export class PlanForm {
  #drafts = {};
  #form = byId("plan");

  constructor({ kinds, usual }, library, signals) {
    Object.assign(this, { kinds, usual, library, signals });
    this.choose = kindChooser(byId("plan-kinds"), kinds, (kind) => this.#open(kind));
    this.#form.oninput = ({ target: { name, value } }) => {
      if (name === "order" || NUMBERS.includes(name)) this.draft[name] = value;
      if (this.parts.includes("stillness")) for (const its of FURTHER) this.draft[its] = byId(`${its}-on`).checked ? this.#form.elements[its].value : 0;
    };
    this.#form.onsubmit = (event) => {
      event.preventDefault();
      document.activeElement.blur(); // Space is to pause the take
      const { offered, owners, ...plan } = this.draft;
      const classes = event.submitter === byId("start-further") ? [] : this.#classes();
      command("record", { ...plan, classes, muscles: this.#muscles(), notes: this.#form.elements.notes.value });
    };
    byId("add-class").onclick = () => this.#addClass();
    byId("new-class").onkeydown = (event) => {
      if (event.key !== "Enter") return;
      event.preventDefault();
      this.#addClass();
    };
  }

  update({ session, receiving, other_coach: otherCoach, job, test, drives }) {
    if (!this.draft && this.library.content) this.choose(this.kinds[0].name);
    show("planning", this.draft && !session);
    if (!this.draft || session) return;
    const { draft } = this;
    const pictures = draft.offered.map((name) => this.library.pictureOf(name));
    rebuild(byId("plan-classes"), [draft.kind, draft.offered, pictures], () => draft.offered.map((name, i) => this.#classRow(name, pictures[i])));
    const channels = this.#electrodes();
    rebuild(byId("electrodes"), [draft.kind, channels], () => channels.map((name) => this.#electrodeRow(name)));
    const muscles = Object.keys(this.#muscles());
    const lacking = drives?.flatMap((drive) => drive.slice(1)).filter((name) => name && !(muscles.length ? muscles : channels).includes(name)) ?? [];
    const summary = lacking.length ? `the robot needs ${lacking.join(", ")}` : muscles.join(", ") || "each electrode is one";
    setText("grouping-summary", summary, lacking.length ? "warning" : "");

    const count = draft.repetitions * (this.parts.includes("muscles") ? 1 + (muscles.length || 1) : draft.classes.length);
    const [prepare, wakes, ignore] = [draft.prepare_s, draft.wake_examples, draft.ignore_s].map(Number);
    const seconds = count * (prepare + draft.settle_s + Number(draft.sample_s)) + wakes * (prepare + WAKE_S) + (ignore && prepare + ignore);
    setText("duration", `${counted(count + wakes, "repetition")}, ${clock(seconds)}`);
    for (const name of FURTHER) this.#form.elements[name].disabled = !byId(`${name}-on`).checked;
    const isBusy = otherCoach || test?.running || ["training", "swapping"].includes(job?.state);
    byId("start").disabled = Boolean(!receiving || isBusy);
    byId("start-further").disabled = byId("start").disabled || !(wakes || ignore);
    setText("start", !receiving ? "Waiting for EMG…" : isBusy ? "Busy…" : "Start recording");
  }

  #open({ name: kind, help, sample_title: sampleTitle, parts }) {
    this.parts = parts;
    const { plans, choices } = this.library.content;
    const plan = plans[kind];
    const owners = new Map(Object.entries(plan.muscles).flatMap(([muscle, names]) => names.map((name) => [name, muscle])));
    this.draft = this.#drafts[kind] ??= { ...plan, owners, offered: [...new Set([...plan.classes, ...choices[kind]])] };
    for (const name of [...NUMBERS, "order"]) this.#form.elements[name].value = this.draft[name];
    for (const name of FURTHER) {
      byId(`${name}-on`).checked = Number(this.draft[name]) > 0;
      this.#form.elements[name].value = Number(this.draft[name]) || this.usual[name];
    }
    setText("plan-help", help);
    setText("sample-label", sampleTitle);
  }

  #classes() {
    return this.draft.offered.filter((name) => this.draft.classes.includes(name));
  }

  #electrodes() {
    return this.signals.live?.channels.filter(({ kind }) => kind === "emg").map(({ name }) => name) ?? [];
  }

  #muscles() {
    const muscles = Object.create(null);
    for (const name of this.#electrodes()) {
      const muscle = this.draft.owners.get(name);
      if (muscle) (muscles[muscle] ??= []).push(name);
    }
    return muscles;
  }

  #addClass() {
    const name = byId("new-class").value.trim().normalize();
    if (!name) return;
    if (["ignore", "wake"].includes(name.toLowerCase())) return toast(`${name} is no class; tick its own step below`);
    if (this.draft.offered.includes(name)) return toast(`${name} is already in the list`);
    this.draft.offered.push(name);
    this.draft.classes = [...this.draft.classes, name];
    byId("new-class").value = "";
  }

  #classRow(name, picture) {
    const { draft } = this;
    const box = make("input", { type: "checkbox", checked: draft.classes.includes(name) });
    box.onchange = () => (draft.classes = [...draft.classes.filter((its) => its !== name), ...(box.checked ? [name] : [])]);
    const title = picture ? `Remove the picture for ${name}` : `Show your own picture for ${name}`;
    const onclick = () => (picture ? command("picture", { name }) : choosePicture(name));
    const button = make("button", { type: "button", title, onclick }, picture && make("img", { src: picture, alt: "" }));
    return make("li", {}, make("label", { title: name }, box, make("span", {}, name)), this.parts.includes("own_classes") && button);
  }

  #electrodeRow(name) {
    const { owners } = this.draft;
    const field = make("input", { value: owners.get(name) ?? "", maxLength: 60 });
    field.oninput = () => owners.set(name, field.value.trim().normalize());
    return make("label", {}, name, field);
  }
}

function choosePicture(name) {
  const chooser = byId("picture-file");
  chooser.value = "";
  chooser.onchange = () => {
    const [file] = chooser.files;
    if (file.size > MOST_PICTURE_BYTES) toast("that picture is over 8 MB; make it smaller");
    else command(address("picture", { name }), file);
  };
  chooser.click();
}
