// The calls in progress, as marks along their links and VPs.
/* global draw */
/* exported drawCallMarkers */
"use strict";

const MARKER_GAP = 14;
/** Outlines about a point, one for each class in turn. */
const MARKER_SHAPES = ["m-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0", "m0-7l6 7l-6 7l-6-7z", "m-5-5h10v10h-10z", "m0-7l6 11h-12z"];

/** @type {Map<number, number>[]} On each hop, each call's seat, which it keeps while it lasts. */
const seats = [];

/**
 * A hop with more calls than its line has room for shows the newest.
 * @param {SVGSVGElement} picture
 * @param {LiveCall[]} calls
 * @param {(call: LiveCall) => boolean} isMarked
 * @returns {void}
 */
function drawCallMarkers(picture, calls, isMarked) {
  /** @type {SVGElement[]} */
  const markers = [];
  picture.querySelectorAll("[data-hop]").forEach((group, hop) => {
    const [line, own] = [group.querySelector(".line"), calls.filter((call) => call.hops.includes(hop))];
    if (!(line instanceof SVGPathElement) || group.getAttribute("visibility") === "hidden") return;
    // Marks would hide the thin lines of a crowd of VPs, whose shade says how full they are.
    if (line.matches(".vp [data-paint]")) return;
    const length = line.getTotalLength();
    const room = Math.max(1, Math.floor((length - 60) / MARKER_GAP));
    const shown = own.slice(-room);
    const seated = new Map([...(seats[hop] ?? [])].filter(([id, seat]) => seat < room && shown.some((call) => call.id === id)));
    // By the golden ratio, so that a few calls spread along the whole line.
    const order = [...Array(room).keys()].sort((a, b) => (((a + 0.4) * 0.618) % 1) - (((b + 0.4) * 0.618) % 1));
    const fill = (line.hasAttribute("data-paint") ? null : line.getAttribute("stroke")) ?? "#333";
    seats[hop] = seated;
    for (const call of shown) {
      const taken = new Set(seated.values());
      const seat = seated.get(call.id) ?? order.find((free) => !taken.has(free)) ?? 0;
      seated.set(call.id, seat);
      const { x, y } = line.getPointAtLength(30 + MARKER_GAP * (0.5 + seat));
      const shape = `M${x} ${y}${MARKER_SHAPES[call.kind % MARKER_SHAPES.length]}`;
      const look = { d: shape, fill, class: isMarked(call) ? "call-marker new" : "call-marker" };
      markers.push(draw("path", { ...look, "data-call": call.id, "data-on": hop }, draw("title", {}, call.text)));
    }
  });
  picture.querySelector(".call-markers")?.remove();
  picture.querySelector("[data-node]")?.before(draw("g", { class: "call-markers" }, ...markers));
}
