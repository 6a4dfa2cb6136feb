// Values on hover and by keyboard, and series that can be switched off.
/* global byId */
/* exported startPlot */
"use strict";

/**
 * @param {Element | undefined} point
 * @returns {void}
 */
function showTip(point) {
  const tip = byId("tip", HTMLElement);
  tip.hidden = !point;
  if (!point) return;
  tip.textContent = point.getAttribute("aria-label");
  const box = point.getBoundingClientRect();
  tip.style.left = "0";
  const left = Math.min(box.right + 8, document.documentElement.clientWidth - tip.offsetWidth - 8);
  tip.style.left = `${Math.max(0, left) + scrollX}px`;
  tip.style.top = `${box.top + scrollY - tip.offsetHeight - 4}px`;
}

/**
 * @param {Element[]} points
 * @param {MouseEvent} event
 * @returns {Element | undefined}
 */
function nearest(points, event) {
  let [best, least] = [-1, 40];
  points.forEach((point, index) => {
    const { x, y, width, height } = point.getBoundingClientRect();
    const distance = Math.hypot(x + width / 2 - event.clientX, y + height / 2 - event.clientY);
    if (distance < least) [best, least] = [index, distance];
  });
  return points[best];
}

/**
 * @param {Element} figure
 * @returns {void}
 */
function startPlot(figure) {
  // The browser's own tooltips would double ours.
  for (const title of figure.querySelectorAll("title")) {
    title.parentElement?.setAttribute("aria-label", title.textContent ?? "");
    title.remove();
  }
  figure.querySelectorAll("input").forEach((box, key) => {
    const parts = figure.querySelectorAll(`[data-series="${key}"], [data-key="${key}"]`);
    box.addEventListener("change", () => parts.forEach((part) => part.classList.toggle("off", !box.checked)));
  });
  const picture = figure.querySelector("div");
  const points = () => [...figure.querySelectorAll("[data-series]:not(.off) [aria-label]")];
  let place = -1;
  picture?.addEventListener("mousemove", (event) => showTip(nearest(points(), event)));
  picture?.addEventListener("mouseleave", () => showTip(undefined));
  picture?.addEventListener("blur", () => showTip(undefined));
  picture?.addEventListener("keydown", (event) => {
    if (event.key !== "ArrowRight" && event.key !== "ArrowLeft") return;
    event.preventDefault();
    const all = points();
    place = event.key === "ArrowRight" ? (place + 1) % all.length || 0 : (place > 0 ? place : all.length) - 1;
    all[place]?.scrollIntoView({ block: "nearest", inline: "nearest" });
    showTip(all[place]);
  });
}
