// A control takes a touch only if the person can have meant it: it has stood in its place, with
// its meaning, for a moment, and the touch is not the second of a double tap.
//
// After each change to the page, every control is measured. One that is new, has moved, or says or
// concerns something else gets `data-unsettled` for a while, which the style sheet makes deaf.
// What a control concerns is the `data-key` of the elements around it.

import { around, h } from "./dom.js";

const CONTROL = "button, a[href], summary, label.check";
// A finger that is on its way cannot stop sooner.
const SETTLE_MS = 400;
// A second touch at the same place this soon is the same touch, except within `data-repeats`.
const BOUNCE_MS = 700;
const HINT_MS = 1800;

/** @typedef {Pick<DOMRect, "x" | "y" | "width" | "height">} Box */
/** @typedef {{meaning: string, box: Box, since: number}} Place */

/** @type {Map<Element, Place>} */
let places = new Map();
let tap = { x: 0, y: 0, at: -Infinity, meaning: "" };
let downAt = 0;
let timer = 0;

/**
 * A little is allowed: a finger that aimed at the middle still lands well inside.
 * @param {Box} from @param {Box} to
 */
export function hasMoved(from, to) {
  const across = Math.abs(to.x + to.width / 2 - from.x - from.width / 2);
  const down = Math.abs(to.y + to.height / 2 - from.y - from.height / 2);
  return across > Math.min(from.width, to.width) / 4 || down > Math.min(from.height, to.height) / 4;
}

/** A click's point is in whole pixels, and a box is not. @param {Box} box @param {{x: number, y: number}} point */
const covers = ({ x, y, width, height }, point) =>
  point.x > x - 1 && point.x < x + width + 1 && point.y > y - 1 && point.y < y + height + 1;

/** @param {Element} control */
function meaningOf(control) {
  // Hints, and the numbers in links, change while the control stays what it is.
  const label = control.matches("button") ? (control.querySelector(".label") ?? control) : null;
  const parts = [label?.textContent ?? control.getAttribute("href")];
  for (let each = control.closest("[data-key]"); each; ) {
    parts.push(each.getAttribute("data-key"));
    each = each.parentElement?.closest("[data-key]") ?? null;
  }
  return parts.join("\n");
}

const topLayer = () => [...document.querySelectorAll("dialog[open]")].at(-1) ?? document.body;

/** @param {boolean} [scrolled] Then it is the person who has moved things. */
function survey(scrolled = false) {
  const now = performance.now();
  /** @type {Map<string, Place[]>} */
  const earlier = new Map();
  for (const place of places.values()) {
    earlier.set(place.meaning, [...(earlier.get(place.meaning) ?? []), place]);
  }
  const before = places;
  places = new Map();
  for (const control of topLayer().querySelectorAll(CONTROL)) {
    const [box, meaning] = [control.getBoundingClientRect(), meaningOf(control)];
    if (!box.width) continue;
    const own = before.get(control);
    const place =
      scrolled && own?.meaning === meaning
        ? { ...own, box }
        : earlier.get(meaning)?.find((each) => !hasMoved(each.box, box));
    places.set(control, place ?? { meaning, box, since: now });
  }
  mark();
}

/** @param {Element} control @param {Place} place */
function deafUntil(control, { meaning, box, since }) {
  const repeats = meaning === tap.meaning && control.closest("[data-repeats]");
  const until = tap.at + BOUNCE_MS;
  // It keeps its old box while it has moved only a little, which may be to under the finger.
  const tapped =
    until > performance.now() &&
    [box, control.getBoundingClientRect()].some((each) => covers(each, tap));
  return Math.max(since + SETTLE_MS, tapped && !repeats ? until : 0);
}

function mark() {
  const now = performance.now();
  let next = Infinity;
  for (const [control, place] of places) {
    const until = deafUntil(control, place);
    if (control.toggleAttribute("data-unsettled", until > now)) next = Math.min(next, until);
  }
  clearTimeout(timer);
  if (next < Infinity) timer = setTimeout(mark, next - now);
}

/** @param {Element} control Whether it is not what the finger came down on. */
export const changedUnderFinger = (control) => (places.get(control)?.since ?? 0) > downAt;

/**
 * Says why a touch did nothing, beside the finger.
 * @param {string} words @param {{y: number}} point
 */
export function hint(words, { y }) {
  document.querySelector(".touch-hint")?.remove();
  const top = `${y > 130 ? y - 110 : y + 60}px`;
  const note = h("p.touch-hint", { role: "status", style: { top } }, words);
  topLayer().append(note);
  setTimeout(() => note.remove(), HINT_MS);
}

/** @param {{y: number}} point */
export const hintOfChange = (point) => hint("That has just changed. Look, and touch again.", point);

/** @param {PointerEvent} event */
function onDown(event) {
  downAt = performance.now();
  if (downAt - tap.at < BOUNCE_MS || around(event, CONTROL)) return;
  const missed = [...places].some(
    ([control, { box }]) => covers(box, event) && control.matches("[data-unsettled]"),
  );
  if (missed) hintOfChange(event);
}

/** @param {MouseEvent} event */
function onClick(event) {
  const control = around(event, CONTROL);
  // A key or a screen reader names its control, wherever that is.
  if (!control || event.detail === 0) return;
  if (changedUnderFinger(control)) {
    event.preventDefault();
    event.stopImmediatePropagation();
    return hintOfChange(event);
  }
  tap = { x: event.x, y: event.y, at: performance.now(), meaning: meaningOf(control) };
  mark();
}

export function guardControls() {
  new MutationObserver(() => survey()).observe(document.body, {
    subtree: true,
    childList: true,
    characterData: true,
    attributeFilter: ["class", "data-key", "hidden", "open"],
  });
  addEventListener("resize", () => survey());
  addEventListener("scroll", () => survey(true), { capture: true, passive: true });
  addEventListener("pointerdown", onDown, true);
  addEventListener("click", onClick, true);
  survey();
}
