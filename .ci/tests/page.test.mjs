// The lab's single page, as students and teachers use it.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, statSync } from "node:fs";
import { createServer } from "node:http";
import { test } from "node:test";
import { Lab, PROGRAM, assertNear, erlangB } from "./lab.mjs";

const MARKUP = "</script><img src=x onerror=alert(1)>";
const OWN = `title: "${MARKUP}"
lesson: {predict: "${MARKUP}", choices: [a, b], right: b}
topology: networks/links.csv
traffic: calls.csv
classes: {"${MARKUP}": {source: {model: cbr, peak: 1 circuits}, holding: 60 s}}
policies: [{oracle: peak}]
`;
const FILES = { "own.yaml": OWN, "links.csv": "from,to,capacity\nA,B,5 circuits\n", "calls.csv": "from,to,erlangs\nA,B,4\n" };

test("the page is under 4 MB", () => assert.ok(statSync(process.env.CACSIM_PAGE).size < 4e6));

for (const browser of ["chrome", "firefox"]) {
  const check = (name, body) => test(`${browser}: ${name}`, async (context) => body(await Lab.start(browser, context), context));

  check("every lesson can be taken in a narrow window", async (lab) => {
    await lab.open(lab.address(), { width: 360, height: 740 });
    const ids = await lab.page.$$eval("#menu option", (options) => options.map((option) => option.value));
    assert.equal(ids.length, 16);
    for (const id of ids.slice(0, -1)) {
      await lab.choose(id);
      const place = await lab.page.evaluate("latest.view.lesson.choices.indexOf(latest.view.lesson.right)");
      await lab.click(`#lesson button:nth-of-type(${place + 1})`);
      await lab.sees("#lesson", "which is right");
      await lab.click("#step");
      await lab.sees("#call", "Call 1");
      await lab.page.waitForSelector("[data-panel]:not([hidden]) :is(svg, .cards details)");
      const [width, slider, hidden] = await lab.page.evaluate(() => {
        const [capacity, decision] = ["capacity", "decision"].map((id) => document.getElementById(id));
        return [document.documentElement.scrollWidth, capacity.offsetWidth, decision.scrollHeight - decision.clientHeight];
      });
      assert.ok(width <= 360 && slider > 250 && hidden <= 1, `${id}: ${[width, slider, hidden]}`);
    }
  });

  check("a network is built without YAML, pinned, saved and opened", async (lab) => {
    await lab.open();
    await lab.choose("new-network");
    await lab.click("#add-node");
    await lab.page.waitForSelector("[data-node='2']");
    await lab.click("#tool-link", "[data-node='1']", "[data-node='2']");
    await lab.sees("#hop option", "B-C");
    await lab.click("#tab-traffic");
    await lab.fill("classes.voice.source.peak", "2 Mb/s");
    await lab.page.select("[data-path=traffic]", "listed");
    for (let rows = 6; rows > 1; rows--) {
      await lab.page.waitForFunction((rows) => document.querySelectorAll("[data-path$=erlangs]").length === rows, {}, rows);
      await lab.click("#traffic-forms fieldset:last-child button");
    }
    await lab.page.evaluate("settled()");
    await lab.fill("loads", "[9]");
    await lab.click("#tab-blocking");
    await lab.sees("#figures", "At 9 Erlang");
    assertNear(await lab.blocking(), erlangB(9, 10));
    await lab.click("#pin");
    assert.match(await lab.text("#sharpness"), /[\d,]{7} calls/);
    assert.equal(await lab.page.evaluate("document.activeElement.id"), "pin");
    await lab.page.select("#hop", "A-B");
    await lab.page.evaluate("settled()");
    await lab.page.focus("#capacity");
    await lab.page.keyboard.press("ArrowLeft");
    await lab.sees("#figures", "pin 1: A-B 20 Mb/s");
    assertNear(await lab.blocking(), erlangB(9, 9));

    await lab.click("#save");
    const saved = await lab.downloaded("new-network.yaml");
    await lab.upload({ "again.yaml": saved });
    await lab.sees("#notice", "Opened again");
    await lab.sees("#figures", "At 9 Erlang");
    assertNear(await lab.blocking(), erlangB(9, 9));
    assert.doesNotMatch(await lab.text("#figures"), /pin/);
  });

  check("no work is lost to a fast hand or a closed tab", async (lab) => {
    await lab.open();
    await lab.click("#lesson button", "#add-node");
    await lab.page.waitForSelector("[data-node='2']");
    await lab.click("#step", "#play", "#tool-vp");
    const mine = await lab.text("#yaml");
    await lab.page.evaluate(() => {
      const menu = document.getElementById("menu");
      for (const place of [1, 2, 3, 0, 4, 5, 6]) Object.assign(menu, { selectedIndex: place }).dispatchEvent(new Event("change"));
    });
    await lab.sees("#lesson", "West to East");
    assert.deepEqual([await lab.page.$eval("#play", (play) => play.textContent), await lab.page.evaluate("hand.tool")], ["Play", "move"]);
    await lab.open();
    await lab.choose("erlang-b");
    assert.equal(await lab.text("#yaml"), mine);
    await lab.click("#start-over", "#start-over");
    await lab.sees("#lesson", "Predict");
    await lab.open();
    await lab.click("#undo");
    await lab.sees("#lesson", "You said");
    await lab.sees("#call", "Call");
    assert.equal(await lab.text("#yaml"), mine);
  });

  check("two tabs follow each other, and a changed lesson does not pass its answer on as true", async (lab) => {
    await lab.open();
    const first = lab.page;
    lab.page = undefined;
    await lab.open();
    await lab.click("#add-node");
    await first.bringToFront();
    lab.page = first;
    await lab.page.waitForSelector("[data-node='2']");
    await lab.page.focus("#load");
    await lab.page.keyboard.press("ArrowRight");
    await lab.page.evaluate("settled()");
    const load = await lab.text("#knob-load output");
    await lab.click("#save");
    await lab.upload({ "passed.yaml": await lab.downloaded("1-erlang-b.yaml") });
    await lab.sees("#notice", "Opened passed");
    await lab.page.waitForFunction("latest.view !== undefined");
    await lab.sees("#lesson", "Predict");
    await lab.click("#lesson button");
    await lab.sees("#lesson", "written before the network");
    await lab.sees("#figures", `At ${load} Erlang`);
  });

  check("a teacher's page and a student's link carry an experiment, and its text stays text", async (lab, context) => {
    await lab.open();
    await lab.upload(FILES);
    await lab.sees("#lesson", "<img");
    await lab.click("#share");
    await lab.sees("#link", "#network=");
    const link = await lab.text("#link");
    await lab.click("#save-page");
    const page = await lab.downloaded("my-lab.html");
    const host = createServer((_, response) => response.setHeader("Content-Type", "text/html").end(page)).listen(0, "127.0.0.1");
    await once(host, "listening");
    context.after(() => host.close());
    const site = `http://127.0.0.1:${host.address().port}/`;
    for (const [address, entries] of [[site, 2], [site + link, 3]]) {
      await lab.open(address);
      await lab.page.waitForFunction(`menu.all.length === ${entries} && state.id === menu.wanted && latest.view !== undefined`);
      await lab.click("#lesson button");
      await lab.sees("#lesson", "the right answer is “b”");
      assertNear(await lab.blocking(), erlangB(4, 5));
      await lab.click("#step");
      await lab.sees("#call", MARKUP);
      assert.equal(await lab.page.evaluate("document.images.length"), 0);
    }
  });

  check("its results are the native program's", async (lab) => {
    await lab.open();
    lab.run("init", ".");
    const yaml = readFileSync(lab.path("experiments/compare-policies.yaml"), "utf8")
      .replace(/loads: .*/, "loads: [900]").replace("400000", "5000").replace(/.*fluid.*\n/, "").replace("audit: true", "");
    await lab.upload({ "experiments/short.yaml": yaml });
    await lab.sees("#notice", "comes with cacsim");
    await lab.page.waitForFunction("latest.view !== undefined");
    await lab.click("#share", "#run");
    await lab.sees("#results", "report.html");
    await lab.click("[download='blocking.csv']", "[download='report.html']");
    lab.run("run", "experiments/short.yaml", "--out", "native");
    const cells = (csv) => csv.trim().split(/[,\n]/).map((cell) => (Number(cell) ? Number(cell).toPrecision(9) : cell));
    assert.deepEqual(cells(await lab.downloaded("blocking.csv")), cells(readFileSync(lab.path("native/blocking.csv"), "utf8")));
    assert.match(await lab.downloaded("report.html"), /blocks least/);

    // On these busy lines, a tool must win over the calls' marks.
    await lab.click("#close", "#tool-cut");
    for (let link = 0; link < 21; link += 4) {
      const { x, y } = await lab.page.$eval(`[data-hop='${link}'] .line`, (line) => {
        const { x, y } = line.getPointAtLength(0.45 * line.getTotalLength());
        return new DOMPoint(x, y).matrixTransform(line.getScreenCTM()).toJSON();
      });
      await lab.page.mouse.click(x, y);
      await lab.page.waitForFunction(`state.log.length === ${link / 4 + 1}`);
    }
  });

  check("the served lab keeps its work when the server stops and starts", async (lab, context) => {
    const serve = async (port) => {
      const server = spawn(PROGRAM, ["serve", "--no-open", "--port", port], { stdio: ["ignore", "pipe", "ignore"] });
      context.after(() => server.kill());
      return [server, String(await once(server.stdout, "data")).trim()];
    };
    const [server, address] = await serve("0");
    await lab.open(address);
    server.kill();
    await once(server, "exit");
    await lab.click("#tab-yaml");
    await lab.page.type("#yaml", "# mine\n");
    await lab.sees("#notice", "still running");
    await lab.open((await serve(new URL(address).port))[1]);
    assert.match(await lab.text("#yaml"), /# mine/);
  });
}
