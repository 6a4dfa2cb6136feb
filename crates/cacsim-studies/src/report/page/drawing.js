// Brings a map to life: its colours, the VP that is pointed at, and paths drawn on it.
/* global make, draw */
/* exported paint, pointAt, followPointer, vpButtons, hopOf, drawTrail */
"use strict";

/** So many VPs are too many to find on the map. */
const CROWD = 9;

/**
 * Colours each link and VP.
 * @param {Element} map
 * @param {string[]} colours
 * @param {Shade[]} shades
 * @returns {void}
 */
function paint(map, colours, shades) {
  for (const hop of map.querySelectorAll("[data-hop]")) {
    const shade = shades[hopOf(hop) ?? -1];
    for (const part of hop.querySelectorAll("[data-paint]")) {
      part.setAttribute(part.getAttribute("data-paint") ?? "", shade ? colours[shade[0]] : "#ccc");
    }
    const tip = hop.querySelector("title");
    tip?.replaceChildren(tip.firstChild ?? "", shade ? `: ${shade[1]}` : ": not used by this policy");
  }
}

/**
 * @param {EventTarget | null} target
 * @returns {number | undefined} The link or VP that a part of the map belongs to.
 */
function hopOf(target) {
  const part = target instanceof Element ? target.closest("[data-hop], [data-of]") : null;
  return part ? Number(part.getAttribute("data-hop") ?? part.getAttribute("data-of")) : undefined;
}

/**
 * Brings one VP to the front, or none.
 * @param {Element} map
 * @param {number | undefined} hop
 * @returns {void}
 */
function pointAt(map, hop) {
  const isVp = Boolean(map.querySelector(`.vp[data-hop="${hop}"]`));
  map.classList.toggle("pointing", isVp);
  for (const part of map.querySelectorAll(".vp, [data-of]")) part.classList.toggle("lit", isVp && hopOf(part) === hop);
}

/**
 * @param {Element} map
 * @returns {void}
 */
function followPointer(map) {
  for (const type of ["mouseover", "focusin"]) map.addEventListener(type, (event) => pointAt(map, hopOf(event.target)));
  for (const type of ["mouseleave", "focusout"]) map.addEventListener(type, () => pointAt(map, undefined));
}

/**
 * @param {Element} map
 * @returns {HTMLElement} Where VPs are many, a button for each, to point at in its place.
 */
function vpButtons(map) {
  const vps = [...(map.querySelector("svg")?.querySelectorAll(".vp") ?? [])];
  const list = make("div");
  list.className = "vps";
  for (const vp of vps.length >= CROWD ? vps : []) {
    const button = list.appendChild(make("button", vp.getAttribute("data-name") ?? ""));
    button.value = String(hopOf(vp));
    for (const type of ["mouseenter", "focus"]) button.addEventListener(type, () => pointAt(map, hopOf(vp)));
    for (const type of ["mouseleave", "blur"]) button.addEventListener(type, () => pointAt(map, undefined));
  }
  return list;
}

/**
 * Draws broad bands beneath some hops, in place of the earlier ones, and marks some nodes.
 * @param {Element} map
 * @param {[hops: number[], look: string][]} bands
 * @param {number[]} ends
 * @returns {void}
 */
function drawTrail(map, bands, ends) {
  for (const picture of map.querySelectorAll("svg")) {
    const hops = picture.querySelectorAll("[data-hop]");
    const course = (/** @type {number} */ hop) => hops[hop]?.querySelector(".line")?.getAttribute("d") ?? "";
    const paths = bands.flatMap(([own, look]) => own.map((hop) => draw("path", { d: course(hop), class: look })));
    picture.querySelector(".trail")?.remove();
    hops[0]?.before(draw("g", { class: "trail" }, ...paths));
    hops.forEach((group, hop) => group.classList.toggle("on-trail", bands.some(([own]) => own.includes(hop))));
    picture.querySelectorAll("[data-node]").forEach((node, index) => node.classList.toggle("end", ends.includes(index)));
  }
}
