// Matching takes too long for the feed that all boards share, so a board asks for it by itself.

import { reasonOf, send } from "../shared/api.js";

const SOONEST_MS = 2000;
// The server is left alone for this many times as long as it took to answer.
const REST_PER_WORK = 5;

/** @template Answer */
export class Asking {
  /** @type {Answer | null} */
  answer = null;
  /** @type {string | null} */
  problem = null;
  #url = "";
  #asked = 0;
  #dueAt = 0;

  /** Call it at each drawing. @param {string} url @param {() => void} [onAnswer] */
  keepUp(url, onAnswer) {
    // Another incident's names must not stand under this one's heading.
    if (url.split("?")[0] !== this.#url.split("?")[0]) this.answer = null;
    if (url !== this.#url || (performance.now() > this.#dueAt && !document.hidden)) {
      this.#url = url;
      this.ask().then(onAnswer);
    }
  }

  async ask() {
    const [mine, began] = [++this.#asked, performance.now()];
    this.#dueAt = Infinity;
    const [answer, problem] = await send("GET", this.#url).then(
      (found) => [found, null],
      (error) => [null, reasonOf(error)],
    );
    if (mine !== this.#asked) return;
    [this.answer, this.problem] = [answer, problem];
    const now = performance.now();
    this.#dueAt = now + Math.max(SOONEST_MS, Math.min(10_000, (now - began) * REST_PER_WORK));
  }
}
