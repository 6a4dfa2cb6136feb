// Blocking against load. The server draws it, and sends it again as it sharpens.
/* global byId, make, state, latest, on, emit, say, ask, scene, click, isVeiled, isCut */
"use strict";

const MOST_PINS = 6;
/** While a slider moves, a rough curve is given so long to arrive before it is asked for anew. */
const GRACE_MS = 200;

/** @typedef {{plot: string, curve: Curve, table: string[][], findings: [status: string, text: string][] | null, calls: number, isFinal: boolean}} Drawn */

const plot = byId("plot", HTMLElement);
const curveParts = [plot, byId("figures", HTMLElement), byId("findings", HTMLElement)];
const curveWork = { key: "", stop: new AbortController(), graceEnds: 0 };
/** @type {Curve | undefined} */
let shownCurve;

/**
 * @param {Drawn & Fault} drawn
 * @returns {void}
 */
function showCurve({ plot: picture, curve, table, findings, calls, isFinal, error }) {
  // The server has escaped every text in it.
  plot.innerHTML = picture ?? "";
  const rows = (table ?? []).map((cells, row) => make("tr", ...cells.map((cell) => make(row ? "td" : "th", cell))));
  byId("figures", HTMLElement).replaceChildren(...rows);
  /** @type {(text: string) => (Node | string)[]} */
  const words = (text) => text.split("`").map((part, place) => (place % 2 ? make("code", part) : part));
  const said = (findings ?? []).map(([status, text]) => make("li", make("b", `${status}: `), ...words(text)));
  byId("findings", HTMLElement).replaceChildren(...said);
  const basis = `${calls?.toLocaleString("en")} calls or more at each load, with 95% intervals.`;
  byId("sharpness", HTMLElement).textContent = error ? `No curve: ${error}.` : `${isFinal ? "Done" : "Sharpening"}: ${basis}`;
  for (const part of curveParts) part.classList.remove("stale");
  [shownCurve, curveWork.graceEnds] = [curve, 0];
  byId("pin", HTMLButtonElement).disabled = !curve;
  askCurve();
}

/** @returns {void} */
function askCurve() {
  const { policy, load } = state.chosen;
  const key = JSON.stringify([state.good, policy, load, state.pins, state.isLog]);
  byId("unpin", HTMLButtonElement).disabled = state.pins.length === 0;
  byId("log-scale", HTMLInputElement).checked = state.isLog;
  if (key === curveWork.key || !latest.view || !state.good) return;
  for (const part of curveParts) part.classList.add("stale");
  byId("pin", HTMLButtonElement).disabled = true;
  byId("sharpness", HTMLElement).textContent = "Simulating…";
  const grace = curveWork.graceEnds - performance.now();
  if (grace > 0) return void setTimeout(askCurve, grace + 1);
  curveWork.stop.abort();
  Object.assign(curveWork, { key, stop: new AbortController(), graceEnds: performance.now() + GRACE_MS });
  if (isVeiled() || state.tab !== "blocking") curveWork.key = "";
  else ask("/curve", { ...scene(), pins: state.pins, is_log: state.isLog }, showCurve, curveWork.stop.signal);
}

on(["view", "tab"], askCurve);
on(["played"], () => (byId("uncut", HTMLElement).hidden = !latest.view?.hops.some(isCut)));
click("pin", () => {
  if (!shownCurve || !latest.view) return;
  if (state.pins.length >= MOST_PINS) return say(`at most ${MOST_PINS} curves can be pinned`);
  const capacity = latest.view.knobs.find((knob) => knob.kind === "capacity")?.value;
  const name = `pin ${state.pins.length + 1}: ${shownCurve.name}, ${latest.view.hops[state.chosen.hop ?? 0]} ${capacity}`;
  state.pins = [...state.pins, { ...shownCurve, name }];
  emit("tab");
});
click("unpin", () => {
  state.pins = [];
  emit("tab");
});
click("log-scale", () => {
  state.isLog = !state.isLog;
  emit("tab");
});
