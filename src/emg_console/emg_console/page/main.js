import { get } from "./api.js";
import { showHeader } from "./header.js";
import { Controls } from "./live/controls.js";
import { showDecoding } from "./live/decoding.js";
import { EffortView } from "./live/effort.js";
import { Signals } from "./live/signals.js";
import { showStillness } from "./live/stillness.js";
import { showTiming } from "./live/timing.js";
import { Stage } from "./stage.js";
import { offerTraining } from "./tabs.js";
import { Library } from "./training/library.js";
import { ModelPanel } from "./training/model.js";
import { PlanForm } from "./training/plan.js";
import { showSession } from "./training/session.js";
import { Takes } from "./training/takes.js";
import { TestPanel } from "./training/test.js";

const PERIOD_MS = 40;
const PATIENCE_MS = 1500;
const RETRY_MS = 500;
const GONE = "The graph has ended, or cannot be reached. Nothing here is current, and Stop cannot reach the robot. Reconnecting…";

const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** Everything that depends on the robot, as one function of the state. */
async function build(setup, signals) {
  offerTraining(setup.kinds.length > 0);
  const library = new Library();
  const panels = [library, await Stage.load(setup, library), signals, new EffortView(), new Controls(setup.joints)];
  if (setup.kinds.length) {
    const model = new ModelPanel(setup, library);
    panels.push(new PlanForm(setup, library, signals), model, new Takes(library, signals, model), new TestPanel(setup.rules));
  }
  return (state) => {
    for (const panel of panels) panel.update(state);
    showDecoding(state, setup.kinds);
    showStillness(state);
    showTiming(state);
    showSession(state);
  };
}

// The token is in a cookie now, and should not stay in the address bar.
history.replaceState(null, "", location.pathname);

const signals = new Signals();
let [run, showState] = [null, null];

// It asks again only after an answer was shown, so a slow or hidden page never builds a backlog.
for (let dueMs = 0; ; ) {
  await sleep(dueMs - performance.now());
  dueMs = Math.max(dueMs + PERIOD_MS, performance.now());
  if (document.hidden) continue;
  let state;
  try {
    if (!showState) {
      const setup = await get("setup");
      [run, showState] = [setup.run, await build(setup, signals)];
    }
    state = await get("state", { since: signals.end }, PATIENCE_MS);
  } catch (error) {
    state = { gone: error.status === 403 ? error.message : GONE, nodes: [], models: {} };
    dueMs += RETRY_MS;
  }
  if (state.run && state.run !== run) {
    location.reload(); // a graph that was started anew may have another robot
    break;
  }
  try {
    showHeader(state);
    showState?.(state);
  } catch (error) {
    reportError(error); // one panel's fault must not freeze the header on an old state
  }
}
