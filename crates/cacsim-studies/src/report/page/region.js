// A hop's admission region, with its mix of calls as a dot.
/* global draw */
/* exported drawRegion */
"use strict";

/** The height of the mixes that lack the second class, which would otherwise vanish into the axis. */
const FOOT = 7;

/**
 * @param {Slice} slice
 * @param {string[]} names Those of the classes.
 * @param {number[]} mix
 * @param {{truth?: Slice, added?: [kind: number, isAdmitted: boolean]}} more The true region, and a call to be added.
 * @returns {SVGElement}
 */
function drawRegion({ classes: [first, second], outline }, names, mix, { truth, added }) {
  const isFlat = first === second;
  const now = [mix[first], isFlat ? 0 : mix[second]];
  const next = added?.[0] === first ? [now[0] + 1, now[1]] : [now[0], now[1] + Number(Boolean(added))];
  const corners = [next, ...outline, ...(truth?.outline ?? [])];
  const most = [0, 1].map((axis) => Math.max(1, ...corners.map((corner) => corner[axis])));
  const bottom = isFlat ? 66 : 210;
  /** @type {(calls: number[]) => number[]} */
  const at = ([x, y]) => [50 + (390 * x) / most[0], isFlat ? 48 : bottom - FOOT - (178 * y) / most[1]];
  /** @type {(edge: number[][]) => number} */
  const widest = (edge) => edge[edge.length - 1][0];
  /** @type {(edge: number[][], top: number) => string} */
  const area = (edge, top) => {
    const upper = isFlat ? `50 ${top}H${at([widest(edge), 0])[0]}` : edge.map(at).join("L");
    return `M50 ${bottom}L${upper}V${bottom}z`;
  };
  /** @type {(x: number, y: number, anchor: string, text: string | number) => SVGElement} */
  const label = (x, y, anchor, text) => draw("text", { x, y, "text-anchor": anchor }, String(text));
  /** @type {(calls: number[], look: Record<string, string | number>) => SVGElement} */
  const dot = (calls, look) => draw("circle", { cx: at(calls)[0], cy: at(calls)[1], ...look });
  /** @type {(axis: number, ends: number[]) => number[]} Those of some values that leave room for each other. */
  const marks = (axis, ends) =>
    ends.filter((end, place) => ends.slice(0, place).every((other) => Math.abs(end - other) > 0.07 * most[axis]));
  const edges = truth ? [outline, truth.outline] : [outline];
  const across = marks(0, [0, ...edges.map(widest)]).map((x) => label(at([x, 0])[0], bottom + 17, "middle", x));
  const up = marks(1, edges.map((edge) => edge[0][1])).map((y) => label(44, at([0, y])[1] + 5, "end", y));
  const edge = { fill: "none", stroke: "#555", "stroke-width": 1.6, "stroke-dasharray": "2 3" };
  return draw(
    "svg",
    { viewBox: `0 0 470 ${bottom + 40}`, role: "img", "aria-label": "Admission region" },
    ...(truth ? [draw("path", { d: area(truth.outline, 18), fill: "#e6e6e6" })] : []),
    draw("path", { d: area(outline, 30), fill: "#9fcdea", "fill-opacity": 0.65, stroke: "#0072b2", "stroke-width": 1.6 }),
    ...(truth ? [draw("path", { d: area(truth.outline, 18), ...edge })] : []),
    draw("path", { d: `M50 16V${bottom}H455`, fill: "none", stroke: "#222" }),
    ...across,
    label(245, bottom + 34, "middle", `calls of ${names[first]}`),
    ...(isFlat ? [] : [...up, label(56, 12, "start", `calls of ${names[second]}`)]),
    dot(now, { r: 5, fill: "#222", class: "now" }),
    ...(added ? [dot(next, { r: 8, fill: "none", stroke: added[1] ? "#0072b2" : "#c94c00", "stroke-width": 2.5 })] : []),
  );
}
