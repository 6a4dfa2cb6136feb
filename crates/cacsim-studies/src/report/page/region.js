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
  /** @type {(axis: number) => number[]} */
  const round = (axis) => {
    const decade = 10 ** Math.floor(Math.log10(Math.max(1, most[axis] / 5)));
    const step = [1, 2, 5, 10].map((times) => times * decade).find((size) => most[axis] / size <= 6) ?? decade;
    return Array.from({ length: Math.floor(most[axis] / step) + 1 }, (_, place) => place * step);
  };
  const edges = truth ? [outline, truth.outline] : [outline];
  const [xs, ys] = [marks(0, [0, ...edges.map(widest), ...round(0)]), marks(1, [...edges.map((edge) => edge[0][1]), ...round(1)])];
  const across = xs.map((x) => label(at([x, 0])[0], bottom + 18, "middle", x));
  const up = ys.map((y) => label(43, at([0, y])[1] + 5, "end", y));
  const ticks = [...xs.map((x) => `M${at([x, 0])[0]} ${bottom}v4`), ...(isFlat ? [] : ys.map((y) => `M50 ${at([0, y])[1]}h-4`))];
  const edge = { fill: "none", stroke: "#333", "stroke-width": 1.8, "stroke-dasharray": "2 3" };
  const admitted = { d: area(outline, 30), fill: "#b4d7ee" };
  // What is admitted is hatched first, and then covered as far as it is safe.
  const hatch = { id: "unsafe", width: 6, height: 6, patternUnits: "userSpaceOnUse", patternTransform: "rotate(45)" };
  const judged = truth && [
    draw("pattern", hatch, draw("path", { d: "M0 0h6v6H0z", fill: "#fbd3b4" }), draw("path", { d: "M0 0h2v6H0z", fill: "#c94c00" })),
    draw("clipPath", { id: "safe" }, draw("path", { d: area(truth.outline, 18) })),
    draw("path", { ...admitted, fill: "url(#unsafe)" }),
    draw("path", { d: area(truth.outline, 18), fill: "#e6e6e6" }),
    draw("path", { ...admitted, "clip-path": "url(#safe)" }),
  ];
  return draw(
    "svg",
    { viewBox: `0 0 470 ${bottom + 40}`, role: "img", "aria-label": "Admission region" },
    ...(judged ?? [draw("path", admitted)]),
    draw("path", { ...admitted, fill: "none", stroke: "#0072b2", "stroke-width": 1.6 }),
    ...(truth ? [draw("path", { d: area(truth.outline, 18), ...edge })] : []),
    draw("path", { d: `M50 16V${bottom}H455${ticks.join("")}`, fill: "none", stroke: "#222" }),
    ...across,
    label(245, bottom + 34, "middle", `calls of ${names[first]}`),
    ...(isFlat ? [] : [...up, label(56, 12, "start", `calls of ${names[second]}`)]),
    dot(now, { r: 5, fill: "#222", class: "now" }),
    ...(added ? [dot(next, { r: 8, fill: "none", stroke: added[1] ? "#0072b2" : "#c94c00", "stroke-width": 2.5 })] : []),
  );
}
