import { byId } from "./dom.js";

const buttons = [...byId("tabs").children];
export let currentTab = "live";

export function openTab(name) {
  currentTab = name;
  for (const button of buttons) button.ariaSelected = String(button.dataset.tab === name);
  for (const panel of document.querySelectorAll("[data-panel]")) panel.hidden = panel.dataset.panel !== name;
  document.querySelector("aside").scrollTop = 0;
}

export function offerTraining(offered) {
  for (const button of buttons) button.hidden = !offered && button.dataset.tab !== "live";
  byId("tabs").hidden = !offered;
  if (!offered) openTab("live");
}

for (const button of buttons) button.onclick = () => openTab(button.dataset.tab);
openTab("live");
