import { command } from "../api.js";
import { byId, fileName, make, percent, rebuild, setText } from "../dom.js";
import { kindChooser } from "./library.js";

const hint = (text, shade = "") => make("p", { className: `hint ${shade}` }, text);
const score = (figure, meaning) => make("p", { className: "score" }, make("b", {}, figure), meaning);

/** A row for each class that was meant, and a column for what it was taken for. */
function matrix({ outputs, confusion }) {
  const cells = confusion.flatMap((shares, row) => [
    make("span", { className: "name", title: outputs[row] }, `${row + 1} ${outputs[row]}`),
    ...shares.map((share, column) => {
      const title = `${outputs[row]} decoded as ${outputs[column]}: ${percent(share, 1)}`;
      const cell = make("b", { title }, share >= 0.005 ? (100 * share).toFixed(0) : "");
      cell.style.setProperty("--shade", row === column ? "#22794f" : "#c2403a");
      cell.style.setProperty("--share", percent(row === column ? share : Math.sqrt(share)));
      return cell;
    }),
  ]);
  const grid = make("div", { className: "matrix" }, make("span", { className: "name" }, "decoded as (%)"), ...outputs.map((_, i) => make("span", {}, String(i + 1))), ...cells);
  grid.style.gridTemplateColumns = `112px repeat(${outputs.length}, minmax(20px, 1fr))`;
  return grid;
}

function describe(report) {
  const caveat = report.simulated && hint("Simulated EMG is far easier to decode than a person's.");
  if (report.noise_mvc) {
    const noisiest = Object.entries(report.noise_mvc).sort((a, b) => b[1] - a[1]);
    return [score(percent(noisiest[0][1], 1), `of MVC is the noise of ${noisiest[0][0]}, the noisiest at rest`), caveat];
  }
  if (report.r2 !== null) return [score(`R² ${report.r2.toFixed(2)}`, `on held-out ${report.held_out}`), caveat];
  if (report.accuracy === null) return [];
  const confused = report.most_confused.map(({ meant, decoded, share }) => `${meant} as ${decoded} (${percent(share, 1)})`);
  return [
    score(percent(report.accuracy, 1), "cross-validated accuracy"),
    matrix(report),
    confused.length ? hint(`Most confused: ${confused.join("; ")}.`, report.accuracy < 0.9 ? "warning" : "") : hint("No class was taken for another."),
    ...report.findings.map((text) => hint(text)),
    report.held_out === "halves" && hint("With one repetition of a class, this figure is too good. Record more.", "warning"),
    caveat,
  ];
}

/** Trains on the kept takes, and shows what came of it. */
export class ModelPanel {
  constructor({ kinds }, library) {
    this.library = library;
    this.choose = kindChooser(byId("train-kinds"), kinds, ({ name: kind, presets, parts }) => {
      Object.assign(this, { kind, parts });
      byId("preset").replaceChildren(make("option", { value: "" }, "default"), ...presets.map((name) => make("option", {}, name)));
    });
    this.choose(kinds[0].name);
    byId("train").onclick = () => command("train", { kind: this.kind, preset: byId("preset").value, ring: this.parts.includes("ring") && byId("is-ring").checked });
  }

  update({ job, models, session, test, status, locked, gone }) {
    if (gone) return;
    const running = fileName(models[this.kind] ?? "");
    const isWorking = ["training", "swapping"].includes(job?.state);
    const isBusy = Boolean(isWorking || session || test?.running);
    setText("running-model", running ? `running ${running}` : "none is running");
    byId("train").disabled = isBusy || !this.library.kept(this.kind).length;
    setText("train", job?.state === "training" ? `Training… ${job.elapsed_s} s` : isWorking ? "Swapping it in…" : "Train and use");

    const isOwn = job && (!job.report || job.report.kind === this.kind);
    const next = status?.state === "stopped" ? ` Press Enable${locked ? ", and unlock the robot," : ""} to move ${locked ? "it" : "the robot with it"}.` : "";
    if (isOwn && job.state === "failed") setText("job", job.error ?? "it failed; see the console's log", "hint error");
    else setText("job", isOwn && job.state === "done" ? `${job.model} is running.${next}` : "", "hint good");
    const report = isOwn && job.report;
    const warnings = report ? job.warnings : [];
    rebuild(byId("report"), [report, warnings], () => (report ? [...describe(report), ...warnings.map((text) => hint(text, "warning"))] : []));

    const files = this.library.content?.models.filter((name) => name.startsWith(this.kind)) ?? [];
    const use = (model) => make("button", { className: "small", disabled: isBusy, onclick: () => command("use", { model }) }, "Use");
    rebuild(byId("models"), [files, running, isBusy], () => files.map((name) => make("li", {}, name, name === running ? make("small", {}, "running") : use(name))));
  }
}
