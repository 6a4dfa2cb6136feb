// The map, and what the tools do on it, by pointer or by keyboard.
/* global byId, draw, fillSelect, state, latest, on, emit, say, click, refresh, endGesture, choose, act, played, pickCall, paint,
   hopOf, followPointer, vpButtons, drawCallMarkers, isCut */
/* exported setTool */
"use strict";

/** @type {Record<string, string>} */
const HINTS = {
  move: "Click a link or VP to choose it, and then one of its calls. Drag a node to move it.",
  link: "Click the two nodes to join.",
  vp: "Click each node along the route, and the last one twice.",
  delete: "Click a node, link or VP to delete it.",
  call: "Click the origin, then the destination. The call lasts until you end it, under Calls.",
  cut: "Click a link to cut it, and again to repair it.",
};
const NUDGE = 12;
/** How far beside a node or a line a finger may land, in pixels. */
const REACH = 22;

const board = byId("board", HTMLElement);
/** @type {{tool: string, route: number[], svg: string, drag?: {node: number, x: number, y: number}}} */
const hand = { tool: "move", route: [], svg: "" };

/** @type {(node: number) => number[]} */
const placeOf = (node) => ["cx", "cy"].map((axis) => Number(board.querySelector(`[data-node="${node}"]`)?.getAttribute(axis)));

/** @type {(target: EventTarget?, name: string) => number | undefined} */
const numberOf = (target, name) => {
  const value = target instanceof Element ? target.closest(`[${name}]`)?.getAttribute(name) : null;
  return value ? Number(value) : undefined;
};

/** @type {(target: EventTarget?) => number | undefined} */
const nodeOf = (target) => numberOf(target, "data-node") ?? numberOf(target, "data-near");

/** @type {(event: MouseEvent) => number[]} */
const pointOf = (event) => {
  const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(board.querySelector("svg")?.getScreenCTM()?.inverse());
  return [x, y];
};

/**
 * Puts up a new drawing, with its parts easy to hit, and the focus where it was.
 * @param {string} svg
 * @returns {void}
 */
function mount(svg) {
  const had = ["data-node", "data-hop"].map((name) => `[${name}="${numberOf(document.activeElement, name)}"]`).join();
  // The engine has escaped every text in it.
  [board.innerHTML, hand.svg] = [svg, svg];
  board.querySelector("svg")?.setAttribute("role", "group");
  for (const part of board.querySelectorAll("[data-node], [data-hop]")) {
    part.setAttribute("tabindex", "0");
    part.setAttribute("role", "button");
    const line = part.querySelector(".line");
    line?.before(draw("path", { class: "grip", d: line.getAttribute("d") ?? "" }));
    const node = numberOf(part, "data-node");
    if (node !== undefined) part.before(draw("circle", { class: "reach", "data-near": node, cx: placeOf(node)[0], cy: placeOf(node)[1], r: 15 }));
  }
  const again = board.querySelector(had);
  if (again instanceof SVGElement) again.focus();
  byId("vp-list", HTMLElement).replaceChildren(vpButtons(board));
}

/** @returns {void} */
function showBoard() {
  const [view, now] = [latest.view, played.now];
  if (!view) return;
  if ((now?.map ?? view.map) !== hand.svg) mount(now?.map ?? view.map);
  const picture = board.querySelector("svg");
  if (!picture) return;
  if (now) paint(board, view.colours, now.states.map((hop) => hop?.shade ?? null));
  for (const part of board.querySelectorAll(".cross, .draft")) part.remove();
  for (const part of board.querySelectorAll("[data-hop], [data-of]")) {
    const [hop, line] = [hopOf(part) ?? -1, part.querySelector(".line")];
    const isDown = Boolean(now?.states[hop]?.isDown) || isCut(view.hops[hop]);
    part.classList.toggle("chosen", hop === state.chosen.hop);
    part.classList.toggle("down", isDown);
    if (!isDown || hop >= view.links.length || !(line instanceof SVGPathElement)) continue;
    const { x, y } = line.getPointAtLength(line.getTotalLength() / 2);
    picture.append(draw("path", { class: "cross", d: `M${x - 9} ${y - 9}l18 18m0-18l-18 18` }));
  }
  const draft = hand.route.map(placeOf);
  if (draft.length > 0) picture.append(draw("path", { class: "draft", d: `M${draft[0]}L${draft.join("L")}` }));
  byId("finish", HTMLElement).hidden = hand.tool !== "vp" || draft.length < 2;
  byId("call-class", HTMLElement).hidden = hand.tool !== "call" || view.classes.length < 2;
  byId("logical", HTMLInputElement).checked = state.isLogical;
  drawCallMarkers(picture, now?.calls ?? [], (call) => call.id === played.call || (call.decision ?? -1) === now?.focus);
  emit("map");
}

/**
 * @param {string} tool
 * @returns {void}
 */
function setTool(tool) {
  Object.assign(hand, { tool, route: [] });
  for (const button of document.querySelectorAll("[data-tool]")) button.ariaPressed = String(button.getAttribute("data-tool") === tool);
  byId("tool-hint", HTMLElement).textContent = HINTS[tool];
  showBoard();
}

/**
 * The tool is put down, so that the next click deletes nothing.
 * @param {object} edit
 * @returns {void}
 */
function remove(edit) {
  refresh(edit);
  setTool("move");
  byId("tool-move", HTMLElement).focus({ preventScroll: true });
}

/** @returns {void} */
function finishVp() {
  if (hand.route.length > 1) refresh({ vp: hand.route });
  setTool("move");
}

/**
 * @param {number} node
 * @param {View} view
 * @returns {void}
 */
function useNode(node, view) {
  const isAgain = hand.route.at(-1) === node;
  const last = hand.route.at(-1) ?? node;
  if (hand.tool === "delete") return remove({ "remove-node": node });
  if (hand.tool === "vp" && !view.links.some((ends) => ends.includes(last) && ends.includes(node))) {
    return say(`a VP runs along links, and none ${last === node ? "ends at" : `joins ${view.nodes[last]} and`} ${view.nodes[node]}`);
  }
  say("");
  if (hand.tool === "vp" && isAgain) return finishVp();
  if (!["link", "vp", "call"].includes(hand.tool)) return;
  hand.route = isAgain ? [] : [...hand.route, node];
  if (hand.tool !== "vp" && hand.route.length === 2) {
    if (hand.tool === "link") refresh({ link: hand.route });
    else act({ place: [...hand.route.map((end) => view.nodes[end]), view.classes[byId("call-class", HTMLSelectElement).selectedIndex]] });
    hand.route = [];
  }
  showBoard();
}

/**
 * @param {EventTarget?} target
 * @returns {void}
 */
function use(target) {
  const [view, node, call] = [latest.view, nodeOf(target), numberOf(target, "data-call")];
  // A call's mark stands for the line that it is on, unless that is chosen already.
  const hop = numberOf(target, "data-on") ?? hopOf(target);
  if (!view) return;
  if (node !== undefined) useNode(node, view);
  else if (call !== undefined && hand.tool === "move" && hop === state.chosen.hop) pickCall(call);
  else if (hop === undefined) return;
  else if (hand.tool === "delete") remove({ "remove-hop": hop });
  else if (hand.tool !== "cut") choose({ hop });
  else if (hop >= view.links.length) say("only a link can be cut; its VPs go down with it");
  else act(isCut(view.hops[hop]) ? { repair: view.hops[hop] } : { cut: view.hops[hop] });
}

/**
 * @param {PointerEvent} event
 * @returns {EventTarget?} What it hit, or else the nearest thing that the tool can use.
 */
function aimOf(event) {
  const wantsNode = ["link", "vp", "call"].includes(hand.tool);
  /** @type {(target: EventTarget?) => boolean} */
  const isUsable = (target) => (nodeOf(target) === undefined ? !wantsNode && (numberOf(target, "data-on") ?? hopOf(target)) !== undefined : hand.tool !== "cut");
  for (let radius = 0; radius <= (event.pointerType === "touch" ? REACH : REACH / 2); radius += 4) {
    const around = Array.from({ length: radius ? 12 : 1 }, (_, hour) => (hour * Math.PI) / 6);
    const hits = around.flatMap((angle) => document.elementsFromPoint(event.clientX + radius * Math.cos(angle), event.clientY + radius * Math.sin(angle)));
    const usable = hits.filter((part) => board.contains(part) && isUsable(part));
    // Only a link can be cut, though its VPs lie over it.
    const link = usable.find((part) => hand.tool === "cut" && (numberOf(part, "data-on") ?? hopOf(part) ?? 0) < (latest.view?.links.length ?? 0));
    if (usable.length > 0) return link ?? usable[0];
  }
  return null;
}

// A press, and not a click, since the drawing may be replaced before the button comes up.
board.addEventListener("pointerdown", (event) => {
  if (event.button !== 0) return;
  const target = aimOf(event);
  const node = nodeOf(target);
  if (hand.tool !== "move" || node === undefined) return use(target);
  hand.drag = { node, x: event.clientX, y: event.clientY };
  board.setPointerCapture(event.pointerId);
});
// A finger scrolls the page, unless it has taken hold of a node.
board.addEventListener("touchstart", (event) => hand.drag && event.preventDefault(), { passive: false });
board.addEventListener("pointermove", (event) => {
  if (!hand.drag || Math.hypot(event.clientX - hand.drag.x, event.clientY - hand.drag.y) < 4) return;
  hand.drag.x = Infinity;
  refresh({ move: [hand.drag.node, pointOf(event)] }, "drag");
});
board.addEventListener("lostpointercapture", () => {
  hand.drag = undefined;
  endGesture();
});
board.addEventListener("keydown", (event) => {
  /** @type {Record<string, number[]>} */
  const ways = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
  const [node, way] = [nodeOf(event.target), ways[event.key]];
  if (event.key === "Enter" || event.key === " ") use(event.target);
  else if (way && node !== undefined) refresh({ move: [node, placeOf(node).map((at, axis) => at + NUDGE * way[axis])] }, `nudge ${node}`);
  else return;
  event.preventDefault();
});
byId("vp-list", HTMLElement).addEventListener("click", ({ target }) => {
  if (target instanceof HTMLButtonElement) use(board.querySelector(`[data-hop="${target.value}"]`));
});
followPointer(board);

for (const tool of Object.keys(HINTS)) click(`tool-${tool}`, () => setTool(tool));
click("finish", finishVp);
click("add-node", () => {
  refresh({ "add-node": null });
  setTool("move");
});
click("logical", () => {
  state.isLogical = !state.isLogical;
  refresh();
});
on(["view", "played"], showBoard);
on(["opened"], () => setTool("move"));
on(["view"], () => {
  const [chosen, classes] = [byId("call-class", HTMLSelectElement).value, latest.view?.classes ?? []];
  fillSelect("call-class", classes).selectedIndex = Math.max(0, classes.indexOf(chosen));
});
