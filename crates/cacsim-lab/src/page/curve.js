// Blocking against load. The engine simulates it in parts, one for each core, and draws it again as it sharpens.
/* global byId, make, hasEngine, state, latest, on, emit, say, ask, scene, click, enable, fillTable, isVeiled, isCut */
"use strict";

const MOST_PINS = 6;
/** While a slider moves, a rough curve is given so long to arrive before it is asked for anew. */
const GRACE_MS = 200;
/** A server spreads one part over its cores by itself. */
const PARTS = hasEngine ? Math.min(navigator.hardwareConcurrency || 2, 6) : 1;

/** @typedef {{series: Curve[], table: string[][], findings: [status: string, text: string][] | null, calls: number?, isFinal: boolean}} CurvePart */

const plot = byId("plot", HTMLElement);
const curveParts = [plot, byId("figures", HTMLElement), byId("findings", HTMLElement)];
/** @type {{key: string, stop: AbortController, graceEnds: number, parts: (CurvePart & Fault)[], facts: Pin["facts"]}} */
const curveWork = { key: "", stop: new AbortController(), graceEnds: 0, parts: [], facts: [] };
/** @type {{isAsking: boolean, isBehind: boolean, pin?: Pin}} With the chosen policy's curve, as it is shown. */
const plotWork = { isAsking: false, isBehind: false };

/** @type {() => string[]} */
const cutLinks = () => latest.view?.hops.filter(isCut) ?? [];

/**
 * @param {Pin} pin
 * @param {number} place
 * @returns {Curve} Named by how it differs from the present curve.
 */
function labelled({ curve, facts }, place) {
  const [then, now] = [new Map(facts), new Map(curveWork.facts)];
  const differing = [...new Set([...then.keys(), ...now.keys()])].filter((name) => then.get(name) !== now.get(name));
  const told = differing.map((name) => (name.startsWith("share of") ? "other traffic" : then.has(name) ? `${name} ${then.get(name)}` : `no ${name}`));
  const [first = "as now", ...more] = new Set(told);
  return { ...curve, name: `pin ${place + 1}: ${[first, ...more.slice(0, 1)].join(", ")}${more.length > 1 ? ", …" : ""}` };
}

/**
 * @param {{plot?: string, curve?: Curve, pins?: string[][]} & Fault} drawn
 * @param {CurvePart[]} parts
 * @returns {void}
 */
function showCurve({ plot: picture, curve, pins = [], error }, parts) {
  const { table = [], findings } = error ? {} : parts[0];
  // The engine has escaped every text in it.
  plot.innerHTML = picture ?? "";
  // A pin has all its figures where the load is the same, which the first heading tells.
  const pinned = pins.map(([name, blocking], place) => {
    const cells = new Map(state.pins[place]?.cells);
    return cells.has(table[0]?.[0]) ? [name, ...table[0].slice(1).map((heading) => cells.get(heading) ?? "")] : [name, blocking];
  });
  fillTable("figures", [...table, ...pinned]);
  byId("approximate", HTMLElement).hidden = !table.flat().some((cell) => cell.startsWith("≈"));
  /** @type {(text: string) => (Node | string)[]} */
  const words = (text) => text.split("`").map((part, place) => (place % 2 ? make("code", part) : part));
  const said = (findings ?? []).map(([status, text]) => make("li", make("b", `${status}: `), ...words(text)));
  byId("findings", HTMLElement).replaceChildren(...said);
  const calls = Math.min(...parts.map((part) => part.calls ?? Infinity)).toLocaleString("en");
  const stage = parts.length === PARTS && parts.every((part) => part.isFinal) ? "Done" : "Sharpening";
  const cut = cutLinks().length > 0 ? ` This is with ${cutLinks().join(" and ")} cut.` : "";
  byId("sharpness", HTMLElement).textContent = error ? `No curve: ${error}.` : `${stage}: ${calls} calls or more at each load, with 95% intervals.${cut}`;
  for (const part of curveParts) part.classList.remove("stale");
  const { key, facts } = curveWork;
  const pin = curve && { key, curve, facts, cells: table[0].map((heading, column) => /** @type {[string, string]} */ ([heading, table[state.chosen.policy + 1]?.[column]])) };
  // A pin sharpens for as long as its curve does.
  /** @type {(own: Pin) => boolean} */
  const isBehind = (own) => own.key === key && own.curve.points.length <= (curve?.points.length ?? 0);
  state.pins = state.pins.map((own) => (pin && isBehind(own) ? pin : own));
  [plotWork.pin, curveWork.graceEnds] = [pin, 0];
  enable("pin", Boolean(pin));
  askCurve();
}

/** @returns {Promise<void>} It draws what has been found so far, one drawing at a time. */
async function drawCurve() {
  plotWork.isBehind = true;
  if (plotWork.isAsking) return;
  plotWork.isAsking = true;
  while (plotWork.isBehind) {
    plotWork.isBehind = false;
    const [{ key }, parts] = [curveWork, curveWork.parts.filter(Boolean)];
    const [fault, { load, policy }] = [parts.find((part) => part.error), state.chosen];
    const question = { series: parts.flatMap((part) => part.series), load, policy, pins: state.pins.map(labelled), is_log: state.isLog };
    if (fault) showCurve(fault, []);
    else if (curveWork.parts[0]) await ask("/plot", question, (drawn) => key === curveWork.key && showCurve(drawn, parts));
  }
  plotWork.isAsking = false;
}

/** @returns {void} */
function askCurve() {
  const { policy, load } = state.chosen;
  const key = JSON.stringify([state.good, policy, load, cutLinks()]);
  if (key === curveWork.key || !latest.view || !state.good) return;
  for (const part of curveParts) part.classList.add("stale");
  enable("pin", false);
  byId("sharpness", HTMLElement).textContent = "Simulating…";
  const grace = curveWork.graceEnds - performance.now();
  if (grace > 0) return void setTimeout(askCurve, grace + 1);
  curveWork.stop.abort();
  /** @type {Pin["facts"]} */
  const facts = [...latest.view.facts, ...cutLinks().map((link) => /** @type {[string, string]} */ (["cut of " + link, ""]))];
  Object.assign(curveWork, { key, stop: new AbortController(), graceEnds: performance.now() + GRACE_MS, parts: [], facts });
  if (isVeiled() || state.tab !== "blocking") return void (curveWork.key = "");
  for (let part = 0; part < PARTS; part++) {
    /** @type {(found: CurvePart & Fault) => void} */
    const hear = (found) => {
      curveWork.parts[part] = found;
      drawCurve();
    };
    ask("/curve", { ...scene(), down: cutLinks(), part: [part, PARTS] }, hear, curveWork.stop.signal);
  }
}

on(["view", "tab", "played"], askCurve);
on(["view", "tab"], () => {
  enable("unpin", state.pins.length > 0);
  byId("log-scale", HTMLInputElement).checked = state.isLog;
});
on(["opened"], () => {
  curveWork.stop.abort();
  Object.assign(curveWork, { key: "", graceEnds: 0, parts: [] });
  for (const part of curveParts) part.replaceChildren();
});

/** @type {(change: Partial<typeof state>) => void} */
function redraw(change) {
  Object.assign(state, change);
  emit("tab");
  drawCurve();
}

click("pin", () => {
  if (state.pins.length >= MOST_PINS) return say(`at most ${MOST_PINS} curves can be pinned`);
  if (plotWork.pin) redraw({ pins: [...state.pins, plotWork.pin] });
});
click("unpin", () => redraw({ pins: [] }));
click("log-scale", () => redraw({ isLog: !state.isLog }));
