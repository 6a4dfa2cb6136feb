// What the page's scripts share: the data's types, and ways to build elements whose text stays text.
/* exported byId, make, draw, readData, fillSelect, paint */
"use strict";

/**
 * `Words` is a place in `Data.texts`.
 * @typedef {number} Words
 * @typedef {[channel: number, name: Words, loss: Words, lossWith: Words]} Hop
 * @typedef {[words: [path: Words, status: Words, verdict: Words, sum: Words], hops: Hop[],
 *   affected: [Words, number[]] | null, slice: number | null, tightest: number, mix: number[]]} Path
 * @typedef {{heading: Words, verdict: Words, guarantee: Words, admitted: boolean, kind: number, ends: number[],
 *   changes: [channel: number, percent: number][], paths: Path[]}} Scene
 * @typedef {[classes: number[], outline: number[][]]} Slice
 * @typedef {{hops: number[], slices: Slice[], scenes: Scene[]}} Take
 * @typedef {[colour: number, value: string] | null} Shade
 * @typedef {{colours: string[], classes: string[], policies: string[], loads: string[], featured: number,
 *   leader: number, refusals: Shade[][][], takes: Take[], texts: string[]}} Data
 */

/**
 * @template {Element} T
 * @param {string} id
 * @param {new () => T} type
 * @returns {T}
 */
function byId(id, type) {
  const element = document.getElementById(id);
  if (!(element instanceof type)) throw new Error(`the page lacks #${id}`);
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[K]}
 */
function make(tag, ...children) {
  const element = document.createElement(tag);
  element.append(...children);
  return element;
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 * @returns {SVGElement}
 */
function draw(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

/** @returns {Data | null} Nothing in a study without a network. */
function readData() {
  return JSON.parse(document.getElementById("data")?.textContent ?? "null");
}

/**
 * @param {string} id
 * @param {string[]} names
 * @returns {HTMLSelectElement}
 */
function fillSelect(id, names) {
  const select = byId(id, HTMLSelectElement);
  select.append(...names.map((name) => make("option", name)));
  return select;
}

/**
 * Colours each link and VP of a map, and gives it a title.
 * @param {Element} map
 * @param {Data} data
 * @param {Shade[]} shades
 * @param {string} title
 * @returns {void}
 */
function paint(map, data, shades, title) {
  map.querySelectorAll("[data-hop]").forEach((line, hop) => {
    const shade = shades[hop];
    line.setAttribute("stroke", shade ? data.colours[shade[0]] : "#ccc");
    const tip = line.firstElementChild;
    tip?.replaceChildren(tip.firstChild ?? "", shade ? `: ${shade[1]}` : ": not used by this policy");
  });
  map.querySelector("text")?.replaceChildren(title);
  map.querySelector("svg")?.setAttribute("aria-label", `Map: ${title}`);
}
