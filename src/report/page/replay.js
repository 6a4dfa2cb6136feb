// The replay: one call at a time, with its paths on the map, its sums, and a link's admission region.
/* global byId, make, draw, fillSelect, paint, pageData */
"use strict";

const PLAY_INTERVAL_MS = 900;

class Replay {
  /** @param {Data} data */
  constructor(data) {
    this.data = data;
    this.policy = fillSelect("replay-policy", data.policies.slice(0, data.takes.length));
    this.position = byId("position", HTMLInputElement);
    this.position.max = String(this.take.scenes.length - 1);
    this.map = byId("replay-picture", HTMLElement);
    this.lines = this.map.querySelectorAll("[data-hop]");
    this.trail = draw("g", { class: "trail", fill: "none" });
    this.map.querySelector("circle")?.before(this.trail);
    /** @type {number | undefined} */
    this.timer = undefined;
    this.listen();
    this.show();
  }

  /** @returns {Take} */
  get take() {
    return this.data.takes[this.policy.selectedIndex];
  }

  /** @returns {number} */
  get place() {
    return this.position.valueAsNumber;
  }

  /** @returns {void} */
  listen() {
    /** @type {[button: string, key: string, action: () => void][]} */
    const actions = [
      ["back", "ArrowLeft", () => this.go(this.place - 1)],
      ["step", "ArrowRight", () => this.go(this.place + 1)],
      ["refusal", "n", () => this.go(this.nextRefusal())],
      ["play", "p", () => this.play(this.timer === undefined)],
    ];
    for (const [id, , action] of actions) byId(id, HTMLElement).addEventListener("click", action);
    document.addEventListener("keydown", (event) => {
      const isTaken = event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey;
      const { top, bottom } = byId("replay", HTMLElement).getBoundingClientRect();
      if (isTaken || top > innerHeight || bottom < 0 || document.activeElement?.matches("select, input, .scroll, pre")) return;
      actions.find(([, key]) => key.toLowerCase() === event.key.toLowerCase())?.[2]();
    });
    this.policy.addEventListener("change", () => this.show());
    this.position.addEventListener("input", () => this.go(this.place));
  }

  /** @returns {number} The next refused call, round the end if need be; −1 if there is none. */
  nextRefusal() {
    const refused = this.take.scenes.flatMap((scene, place) => (scene.admitted ? [] : [place]));
    return refused.find((place) => place > this.place) ?? refused[0] ?? -1;
  }

  /**
   * @param {number} place
   * @returns {void}
   */
  go(place) {
    this.play(false);
    if (place >= 0) this.position.valueAsNumber = place;
    this.show();
  }

  /**
   * @param {boolean} isOn
   * @returns {void}
   */
  play(isOn) {
    clearInterval(this.timer);
    const advance = () => {
      this.position.valueAsNumber = (this.place + 1) % this.take.scenes.length;
      this.show();
      if (this.position.value === this.position.max) this.play(false);
    };
    this.timer = isOn ? setInterval(advance, PLAY_INTERVAL_MS) : undefined;
    byId("play", HTMLElement).textContent = isOn ? "Pause" : "Play";
  }

  /** @returns {void} */
  show() {
    const { texts } = this.data;
    const scene = this.take.scenes[this.place];
    byId("call", HTMLElement).textContent = texts[scene.heading];
    byId("verdict", HTMLElement).textContent = texts[scene.verdict];
    byId("decision", HTMLElement).classList.toggle("blocked", !scene.admitted);
    byId("refusal", HTMLElement).ariaDisabled = String(this.nextRefusal() < 0);
    this.paintLoads();
    this.map.querySelectorAll("circle").forEach((node, index) => node.classList.toggle("end", scene.ends.includes(index)));
    const chosen = scene.paths.find((path) => this.outcome(path) === "taken") ?? scene.paths[0];
    byId("paths", HTMLElement).replaceChildren(...scene.paths.map((path) => this.card(scene, path, path === chosen)));
    this.focus(scene, chosen);
  }

  /** @returns {void} */
  paintLoads() {
    const channels = this.take.hops.map(() => 0);
    for (const scene of this.take.scenes.slice(0, this.place + 1)) {
      for (const [channel, percent] of scene.changes) channels[channel] = percent;
    }
    /** @type {number[]} */
    const usage = [];
    this.take.hops.forEach((hop, channel) => (usage[hop] = Math.max(usage[hop] ?? 0, channels[channel])));
    const { policies, loads, featured } = this.data;
    const count = `${this.place + 1} of ${this.take.scenes.length}`;
    /** @type {Shade[]} */
    const shades = usage.map((percent) => [Math.min(9, Math.floor(percent / 10)), `${percent}%`]);
    paint(this.map, this.data, shades, `${policies[this.policy.selectedIndex]} at ${loads[featured]} Erlang: ${count}`);
  }

  /**
   * @param {Path} path
   * @returns {string} The class that colours it.
   */
  outcome(path) {
    const status = this.data.texts[path[0][1]];
    return status === "taken" || status === "refused" ? status : "other";
  }

  /**
   * @param {Scene} scene
   * @param {Path} path
   * @param {boolean} isOpen
   * @returns {HTMLElement}
   */
  card(scene, path, isOpen) {
    const { texts } = this.data;
    const [[name, status, verdict, sum], hops, affected] = path;
    const rows = hops.map(([, ...cells]) => make("tr", ...cells.map((cell) => make("td", texts[cell]))));
    const summary = make("summary", make("b", texts[name]), ` (${texts[status]})`, make("p", `Here ${texts[verdict]}.`));
    const card = make(
      "details",
      summary,
      make("table", make("tr", ...["Hop", "F", "F′"].map((cell) => make("th", cell))), ...rows),
      make("p", "Sum of F′: ", make("b", texts[sum]), `, against a guarantee of ${texts[scene.guarantee]}.`),
      affected ? make("p", `Least slack: ${texts[affected[0]]}.`) : "",
    );
    card.className = this.outcome(path);
    card.open = isOpen || this.outcome(path) === "refused";
    for (const type of ["focus", "mouseenter"]) summary.addEventListener(type, () => this.focus(scene, path));
    return card;
  }

  /**
   * Draws the paths tried, with one in front, and that one's admission region.
   * @param {Scene} scene
   * @param {Path | undefined} chosen
   * @returns {void}
   */
  focus(scene, chosen) {
    /** @type {(channels: number[], style: string) => SVGElement[]} */
    const trace = (channels, style) =>
      channels.map((channel) => draw("path", { d: this.lines[this.take.hops[channel]].getAttribute("d") ?? "", class: style }));
    /** @type {(path: Path, style: string) => SVGElement[]} */
    const follow = (path, style) => trace(path[1].map(([channel]) => channel), `${this.outcome(path)} ${style}`);
    const tried = scene.paths.filter((path) => path !== chosen && !this.data.texts[path[0][1]].endsWith("not tried"));
    this.trail.replaceChildren(
      ...trace(chosen?.[2]?.[1] ?? [], "affected"),
      ...tried.flatMap((path) => follow(path, "faint")),
      ...(chosen ? follow(chosen, "") : []),
    );
    byId("region", HTMLElement).replaceChildren(...(chosen ? this.region(scene, chosen) : []));
  }

  /**
   * @param {Scene} scene
   * @param {Path} path
   * @returns {Element[]}
   */
  region(scene, [, hops, , slice, tightest, mix]) {
    if (slice === null) return [];
    const [[first, second], outline] = this.take.slices[slice];
    const isFlat = first === second;
    const now = [mix[first], isFlat ? 0 : mix[second]];
    const next = scene.kind === first ? [now[0] + 1, now[1]] : [now[0], now[1] + 1];
    const most = [0, 1].map((axis) => Math.max(1, next[axis], ...outline.map((corner) => corner[axis])));
    const bottom = isFlat ? 50 : 200;
    /** @type {(calls: number[]) => number[]} */
    const at = ([x, y]) => [50 + (390 * x) / most[0], isFlat ? 35 : bottom - (180 * y) / most[1]];
    const edge = at(outline[outline.length - 1])[0];
    const area = `M50 ${bottom}L${isFlat ? `50 20H${edge}` : outline.map(at).join("L")}V${bottom}z`;
    /** @type {(x: number, y: number, anchor: string, text: string | number) => SVGElement} */
    const label = (x, y, anchor, text) => draw("text", { x, y, "text-anchor": anchor }, String(text));
    /** @type {(calls: number[], look: Record<string, string | number>) => SVGElement} */
    const dot = (calls, look) => draw("circle", { cx: at(calls)[0], cy: at(calls)[1], ...look });
    const { classes, texts } = this.data;
    const calls = mix.map((count, index) => `${count} ${classes[index]}`).join(", ");
    const caption =
      `Admission region of ${texts[hops[tightest][1]]}, the path's tightest hop, taken alone. ` +
      `The dot is its mix (${calls}), and the ring adds the new call.`;
    const picture = draw(
      "svg",
      { viewBox: `0 0 470 ${bottom + 26}`, role: "img", "aria-label": caption },
      draw("path", { d: area, fill: "#dcedf7", stroke: "#0072b2" }),
      draw("path", { d: `M50 14V${bottom}H455`, fill: "none", stroke: "#222" }),
      label(50, bottom + 18, "middle", 0),
      label(440, bottom + 18, "middle", most[0]),
      label(245, bottom + 18, "middle", `calls of ${classes[first]}`),
      ...(isFlat ? [] : [label(44, 25, "end", most[1]), label(56, 11, "start", `calls of ${classes[second]}`)]),
      dot(now, { r: 4, fill: "#222" }),
      dot(next, { r: 7, fill: "none", stroke: scene.admitted ? "#0072b2" : "#c94c00", "stroke-width": 2.5 }),
    );
    return [picture, make("figcaption", caption)];
  }
}

if (pageData?.takes[0].scenes.length) new Replay(pageData);
else document.getElementById("replay")?.remove();
