// The report's maps, and that of refusals for a chosen policy and load.
/* global byId, make, fillSelect, paint, followPointer, vpButtons */
"use strict";

/**
 * @typedef {{hops: number[], slices: Slice[], scenes: Scene[], changes: [channel: number, percent: number][][]}} Take
 * @typedef {{colours: string[], classes: string[], policies: string[], loads: string[], featured: number,
 *   replayed: string, leader: number, refusals: Shade[][][], takes: Take[], texts: string[]}} Data
 */

/**
 * @param {Element} map
 * @param {string} title
 * @returns {void}
 */
function entitle(map, title) {
  for (const heading of map.querySelectorAll(".heading")) heading.replaceChildren(title);
  for (const picture of map.querySelectorAll("svg")) picture.setAttribute("aria-label", `Map: ${title}`);
}

/**
 * @param {Data} data
 * @returns {void}
 */
function startMap(data) {
  const [policy, load] = [fillSelect("map-policy", data.policies), fillSelect("map-load", data.loads)];
  const map = byId("map-picture", HTMLElement);
  const show = () => {
    paint(map, data.colours, data.refusals[policy.selectedIndex][load.selectedIndex]);
    entitle(map, `${policy.value} at ${load.value} Erlang`);
  };
  [policy.selectedIndex, load.selectedIndex] = [data.leader, data.featured];
  policy.addEventListener("change", show);
  load.addEventListener("change", show);
  show();
}

for (const map of document.querySelectorAll(".map")) {
  followPointer(map);
  if (map.children.length < 2) continue;
  const box = Object.assign(make("input"), { type: "checkbox" });
  box.addEventListener("change", () => [...map.children].forEach((view) => view.toggleAttribute("hidden")));
  map.after(make("label", box, " Logical view, with each VP as one hop"), vpButtons(map));
}

/** @type {Data | null} Nothing in a study without a network. */
const pageData = JSON.parse(document.getElementById("data")?.textContent ?? "null");
if (pageData) startMap(pageData);
