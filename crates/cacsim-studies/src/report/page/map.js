// The report's maps, and that of refusals for a chosen policy and load.
/* global byId, make, paint, followPointer, vpButtons */
/* exported startMap, pictureOf, entitle, showRefusals */
"use strict";

/**
 * @typedef {{picture: number, hops: number[], slices: Slice[], scenes: Scene[],
 *   changes: [channel: number, percent: number][][]}} PolicyReplay
 * @typedef {{colours: string[], classes: string[], policies: string[], loads: string[], featured: number, leader: number,
 *   maps: {picture: number, shades: Shade[]}[][], replays: PolicyReplay[], texts: string[]}} Data
 */

/**
 * Gives each of a map's pictures its controls.
 * @param {Element} map
 * @returns {void}
 */
function startMap(map) {
  for (const picture of map.children) {
    followPointer(picture);
    const views = [...picture.children];
    if (views.length < 2) continue;
    const box = Object.assign(make("input"), { type: "checkbox" });
    box.addEventListener("change", () => {
      for (const other of map.querySelectorAll("input")) other.checked = box.checked;
      for (const view of map.querySelectorAll("div:has(> svg)")) {
        const isLogical = Boolean(view.previousElementSibling);
        if (view.parentElement?.querySelector("input")) view.toggleAttribute("hidden", isLogical !== box.checked);
      }
    });
    picture.append(make("label", box, " Logical view, with each VP as one hop"), vpButtons(picture));
  }
}

/**
 * Shows one of a map's pictures. Policies differ in the VPs that they use.
 * @param {string} id
 * @param {number} place
 * @returns {Element}
 */
function pictureOf(id, place) {
  const pictures = [...byId(id, HTMLElement).children];
  pictures.forEach((picture, index) => picture.toggleAttribute("hidden", index !== place));
  return pictures[place];
}

/**
 * @param {Element} picture
 * @param {string} title
 * @returns {void}
 */
function entitle(picture, title) {
  for (const heading of picture.querySelectorAll(".heading")) heading.replaceChildren(title);
  for (const view of picture.querySelectorAll("svg")) view.setAttribute("aria-label", `Map: ${title}`);
}

/**
 * @param {Data} data
 * @param {number} policy
 * @param {number} load
 * @returns {void}
 */
function showRefusals(data, policy, load) {
  const { picture, shades } = data.maps[policy][load];
  const shown = pictureOf("map-picture", picture);
  paint(shown, data.colours, shades);
  entitle(shown, `${data.policies[policy]} at ${data.loads[load]} Erlang`);
}
