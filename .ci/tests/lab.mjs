// A browser with the lab in it, and the folder that its files come from and go to.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { copyFileSync, existsSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import puppeteer from "puppeteer-core";

export const PROGRAM = resolve(process.env.CACSIM);
const NAMES = { chrome: ["chromium", "google-chrome"], firefox: ["firefox-esr", "firefox"] };
const QUIET = ["--disable-gpu", "--disable-quic", "--disable-component-update"];

export class Lab {
  faults = [];

  /** The page is alone in a new folder. */
  static async start(browser, context) {
    const lab = new Lab();
    lab.folder = mkdtempSync(join(tmpdir(), "lab-"));
    copyFileSync(process.env.CACSIM_PAGE, lab.path("lab.html"));
    const executablePath = NAMES[browser].flatMap((name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name))).find(existsSync);
    const args = browser === "chrome" ? [...QUIET, ...(process.getuid?.() === 0 ? ["--no-sandbox"] : [])] : [];
    const extraPrefsFirefox = { "browser.download.folderList": 2, "browser.download.dir": lab.folder, "browser.download.alwaysOpenPanel": false };
    const downloadBehavior = browser === "chrome" ? { policy: "allow", downloadPath: lab.folder } : undefined;
    lab.browser = await puppeteer.launch({ browser, executablePath, args, extraPrefsFirefox, downloadBehavior });
    context.after(async () => {
      await lab.browser.close();
      rmSync(lab.folder, { recursive: true });
      assert.deepEqual(lab.faults, []);
    });
    return lab;
  }

  path = (name) => join(this.folder, name);
  address = (name = "lab.html") => pathToFileURL(this.path(name)).href;
  run = (...words) => execFileSync(PROGRAM, words, { cwd: this.folder, stdio: "pipe" });

  /** In a new tab, in place of the last. */
  async open(address = this.address(), viewport = { width: 1280, height: 720 }) {
    const last = this.page;
    this.page = await this.browser.newPage();
    await last?.close();
    this.page.setDefaultTimeout(90_000);
    this.page.on("pageerror", (error) => this.faults.push(error.message));
    await this.page.setViewport(viewport);
    await this.page.goto(address);
    await this.page.waitForSelector("#board svg");
  }

  text = (selector) => this.page.$eval(selector, (element) => element.value ?? element.textContent);

  async sees(selector, words) {
    const holds = (selector, words) => [...document.querySelectorAll(selector)].some((own) => (own.value || own.textContent).includes(words));
    await this.page.waitForFunction(holds, { polling: 30 }, selector, words).catch(async () => {
      assert.fail(`${selector} lacks "${words}": ${await this.text(selector)}; the notice is "${await this.text("#notice")}"`);
    });
  }

  /** A locator tries again if an answer redraws the element between finding and clicking it. */
  async click(...selectors) {
    for (const selector of selectors) await this.page.locator(selector).setWaitForEnabled(false).setWaitForStableBoundingBox(false).click();
  }

  async choose(id) {
    await this.page.select("#menu", id);
    await this.page.waitForFunction(`state.id === ${JSON.stringify(id)} && latest.view !== undefined`);
  }

  async fill(path, text) {
    const field = await this.page.waitForSelector(`[data-path="${path}"]`);
    await field.evaluate((input) => (input.value = ""));
    await field.type(text);
    await field.press("Tab");
    await this.page.evaluate("settled()");
  }

  /** Gives the blocking in a row of the table, once so many calls stand behind it. */
  async blocking(row = 1) {
    await this.page.waitForFunction(() => /[\d,]{7} calls/.test(document.getElementById("sharpness").textContent));
    return parseFloat(await this.text(`#figures tr:nth-child(${row + 1}) td:nth-child(2)`)) / 100;
  }

  async upload(files) {
    for (const [name, text] of Object.entries(files)) writeFileSync(this.path(name), text);
    await (await this.page.$("#file")).uploadFile(...Object.keys(files).map(this.path));
  }

  async downloaded(name) {
    for (let tries = 0; tries < 600; tries++) {
      if (existsSync(this.path(name)) && statSync(this.path(name)).size > 0) return sleep(200).then(() => readFileSync(this.path(name), "utf8"));
      await sleep(50);
    }
    assert.fail(`${name} was not downloaded`);
  }
}

export function erlangB(load, circuits) {
  return Array.from({ length: circuits }, (_, busy) => busy + 1).reduce((blocking, busy) => (load * blocking) / (busy + load * blocking), 1);
}

export const assertNear = (value, truth) => assert.ok(Math.abs(value / truth - 1) < 0.05, `${value} for ${truth}`);
