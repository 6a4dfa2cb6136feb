// The admission region of the chosen link or VP, the true one behind it, and its mix of calls.
/* global byId, state, latest, on, ask, scene, played, drawRegion */
"use strict";

/** @typedef {{slice?: Slice, truth?: Slice, isMeasured?: boolean, testsRates?: boolean, isDoubted?: boolean} & Fault} Outlines */

/** @type {{key: string, stop: AbortController, found: Outlines}} */
const regionWork = { key: "", stop: new AbortController(), found: {} };

/**
 * @param {HopState} hop
 * @param {string[]} names Those of the classes.
 * @returns {string}
 */
function regionCaption(hop, names) {
  const { slice, truth, isMeasured, testsRates, isDoubted, error } = regionWork.found;
  if (!slice) return error ? `No region: ${error}.` : "Finding the region…";
  /** @type {(edge: Slice) => string} */
  const most = ({ classes, outline }) => (classes[0] === classes[1] ? `, up to ${outline[outline.length - 1][0]} calls` : "");
  const measured = testsRates ? " That supposes that it measures just the declared mean rates." : "";
  const oracle = isMeasured ? " MINOS starts from a formula, and this is that formula's region." : measured;
  const real =
    truth &&
    `The dotted edge holds the mixes that ${isDoubted ? "are estimated to" : "truly"} keep their guarantees${most(truth)}. ` +
      "Blue mixes are admitted and safe, orange ones are admitted but unsafe, and grey ones are safe but refused.";
  const held = names.length > 2 ? " The other classes are held as they are." : "";
  return (
    `The solid edge holds the mixes that the oracle admits on ${hop.name}, taken alone${most(slice)}.${oracle} ` +
    `${real ?? (error ? `But ${error}.` : "Finding the true region…")} ` +
    `The dot is its mix now: ${hop.mix.map((calls, kind) => `${calls} ${names[kind]}`).join(", ")}.${held}`
  );
}

/** @returns {void} */
function showRegion() {
  const [view, hop] = [latest.view, played.now?.states[state.chosen.hop ?? 0]];
  if (state.tab !== "region" || !view || !played.now) return;
  const [picture, caption] = [byId("region", HTMLElement), byId("region-caption", HTMLElement)];
  if (!hop) {
    picture.replaceChildren();
    caption.textContent = `This policy puts no calls on ${view.hops[state.chosen.hop ?? 0]} itself. Click another link or VP.`;
    return;
  }
  // The plane is that of the first class that may use the hop, and the chosen one or else the next.
  const [first = 0, ...others] = hop.classes;
  const classes = [first, others.includes(state.chosen.class) ? state.chosen.class : (others[0] ?? first)];
  const held = hop.mix.map((calls, kind) => (classes.includes(kind) ? 0 : calls));
  const subject = JSON.stringify([state.good, state.chosen.policy, state.chosen.hop, classes]);
  const key = JSON.stringify([subject, held, hop.capacity]);
  if (key !== regionWork.key) {
    regionWork.stop.abort();
    Object.assign(regionWork, { key, stop: new AbortController(), found: {} });
    const question = { ...scene(), channel: hop.channel, classes, mix: hop.mix, capacity: hop.capacity };
    /** @type {(found: Outlines) => void} */
    const hear = (found) => {
      Object.assign(regionWork.found, found);
      showRegion();
    };
    ask("/region", question, hear, regionWork.stop.signal);
  }
  const { slice, truth, error } = regionWork.found;
  picture.classList.toggle("stale", !slice);
  if (slice || error) picture.replaceChildren(slice ? drawRegion(slice, view.classes, hop.mix, { truth }) : "");
  caption.textContent = regionCaption(hop, view.classes);
}

on(["played", "tab", "view"], showRegion);
