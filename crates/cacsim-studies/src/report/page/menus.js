// The menus of cases and policies, which every view follows.
/* global byId, make, fillSelect, startPlot, startMap, showRefusals, Replay */
"use strict";

const [caseMenu, policyMenu] = ["case", "policy"].map((id) => byId(id, HTMLSelectElement));
const caseView = byId("view", HTMLElement);
/** The first case stands in the page itself, so that it shows without scripts. */
const caseMarkup = [caseView, ...document.querySelectorAll("template.case")].map((view) => view.innerHTML);
/** @type {{data: Data, replay: Replay} | undefined} Nothing in a study without a network. */
let shownNetwork;
/** @type {{policy?: string, load?: string}} What the reader chose, which stays from case to case. */
const picked = {};

/** @returns {void} */
function showPolicy() {
  if (!shownNetwork) return;
  const policy = policyMenu.selectedIndex;
  showRefusals(shownNetwork.data, policy, byId("map-load", HTMLSelectElement).selectedIndex);
  shownNetwork.replay.follow(policy);
  for (const table of caseView.querySelectorAll("[data-policy]")) {
    table.toggleAttribute("hidden", table.getAttribute("data-policy") !== String(policy));
  }
}

/** @returns {void} */
function showCase() {
  shownNetwork?.replay.play(false);
  // The report has escaped every text in it.
  caseView.innerHTML = caseMarkup[caseMenu.selectedIndex];
  caseView.querySelectorAll(".plots figure").forEach(startPlot);
  caseView.querySelectorAll(".map").forEach(startMap);
  /** @type {Data | null} */
  const data = JSON.parse(document.getElementById("data")?.textContent ?? "null");
  shownNetwork = data ? { data, replay: new Replay(data) } : undefined;
  policyMenu.parentElement?.toggleAttribute("hidden", !data || data.policies.length < 2);
  if (!data) return;
  /** @type {(names: string[], wanted: string | undefined, otherwise: number) => number} */
  const place = (names, wanted, otherwise) => (names.includes(wanted ?? "") ? names.indexOf(wanted ?? "") : otherwise);
  fillSelect("policy", data.policies).selectedIndex = place(data.policies, picked.policy, data.leader);
  const loadMenu = fillSelect("map-load", data.loads);
  loadMenu.selectedIndex = place(data.loads, picked.load, data.featured);
  loadMenu.addEventListener("change", () => {
    picked.load = loadMenu.value;
    showPolicy();
  });
  showPolicy();
}

caseView.replaceChildren();
document.querySelectorAll(".plots figure").forEach(startPlot);
showCase();
caseMenu.addEventListener("change", () => {
  // The reader stays at the section that was in view, however long the ones above it now are.
  const section = [...caseView.querySelectorAll("section")].find((own) => own.getBoundingClientRect().bottom > 100);
  const top = section?.getBoundingClientRect().top ?? 0;
  showCase();
  scrollBy(0, (document.getElementById(section?.id ?? "")?.getBoundingClientRect().top ?? top) - top);
});
policyMenu.addEventListener("change", () => {
  picked.policy = policyMenu.value;
  showPolicy();
});
document.addEventListener("keydown", (event) => shownNetwork?.replay.press(event));
document.getElementById("save-run")?.addEventListener("click", () => {
  const file = new Blob([byId("run", HTMLElement).textContent ?? ""], { type: "application/json" });
  Object.assign(make("a"), { href: URL.createObjectURL(file), download: "run.json" }).click();
});
