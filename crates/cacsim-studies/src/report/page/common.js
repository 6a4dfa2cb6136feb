// What the scripts of the report and the lab share: the data's types, and ways to build elements whose text stays text.
/* exported byId, make, draw, fillSelect */
"use strict";

/**
 * `Words` is a place in a list of texts.
 * @typedef {number} Words
 * @typedef {[words: [path: Words, status: Words, verdict: Words], table: Words[][], sums: Words[], channels: number[],
 *   affected: number[], slice: number | null, tightest: number, mix: number[]]} Path
 * @typedef {{number: number, heading: Words, verdict: Words, admitted: boolean, kind: number, ends: number[],
 *   paths: Path[]}} Scene
 * @typedef {{classes: number[], outline: number[][]}} Slice
 * @typedef {[colour: number, value: string] | null} Shade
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

/**
 * @param {string} id
 * @param {string[]} names
 * @returns {HTMLSelectElement}
 */
function fillSelect(id, names) {
  const select = byId(id, HTMLSelectElement);
  select.replaceChildren(...names.map((name) => new Option(name, name)));
  return select;
}
