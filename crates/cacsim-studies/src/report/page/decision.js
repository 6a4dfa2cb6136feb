// One call's decision: its verdict, a card for each of its paths, and those paths on the map.
/* global byId, make, drawTrail */
/* exported showDecision */
"use strict";

/**
 * @param {Element} map
 * @param {Scene} scene
 * @param {{texts: string[], hops: number[]}} context The texts that the scene names, and the hop of each channel.
 * @param {(path: Path | undefined) => void} onFocus Told of the path that is in front.
 * @returns {void}
 */
function showDecision(map, scene, { texts, hops }, onFocus) {
  /** @type {(path: Path) => string} */
  const outcome = ([[, status]]) => (["taken", "refused"].includes(texts[status]) ? texts[status] : "other");
  /** @type {(channels: number[], look: string) => [number[], string]} */
  const band = (channels, look) => [channels.map((channel) => hops[channel]), look];

  /** @type {(front: Path | undefined) => void} */
  const focus = (front) => {
    const tried = scene.paths.filter((path) => path !== front && !texts[path[0][1]].endsWith("not tried"));
    const behind = tried.map((path) => band(path[3], `${outcome(path)} faint`));
    const affected = front && front[4].join() !== front[3].join() ? front[4] : [];
    drawTrail(map, front ? [band(affected, "affected"), ...behind, band(front[3], outcome(front))] : [], scene.ends);
    onFocus(front);
  };

  const chosen = scene.paths.find((path) => outcome(path) === "taken") ?? scene.paths[0];
  /** @type {(path: Path) => HTMLElement} */
  const card = (path) => {
    const [[name, status, verdict], table, sums] = path;
    const rows = table.map((cells, row) => make("tr", ...cells.map((cell) => make(row ? "td" : "th", texts[cell]))));
    const summary = make("summary", make("b", texts[name]), ` (${texts[status]})`, make("p", `Here ${texts[verdict]}.`));
    const details = make("details", summary, make("table", ...rows), ...sums.map((sum) => make("p", `${texts[sum]}.`)));
    details.className = outcome(path);
    details.open = path === chosen || outcome(path) === "refused";
    for (const type of ["focus", "mouseenter"]) summary.addEventListener(type, () => focus(path));
    return details;
  };

  byId("call", HTMLElement).textContent = texts[scene.heading];
  byId("verdict", HTMLElement).textContent = texts[scene.verdict];
  byId("decision", HTMLElement).classList.toggle("blocked", !scene.admitted);
  byId("paths", HTMLElement).replaceChildren(...scene.paths.map(card));
  focus(chosen);
}
