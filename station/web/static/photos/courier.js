// Takes photos' bytes to the server: after the acts that name them, and in chunks so small that a
// scan never waits long behind one.

import { Refusal, reasonOf, send } from "../shared/api.js";
import { bytesOf, changePhoto, keep, keptPhotos } from "./kept.js";

/** @typedef {import("./kept.js").KeptPhoto} KeptPhoto */
/** @typedef {import("../phone/outbox.js").Outbox} Outbox */

const [SMALLEST_CHUNK, LARGEST_CHUNK] = [512, 32_768];
// What a chunk may add to the time of a request that carries nothing.
const CHUNK_MS = 400;
const PATIENCE_MS = 20_000;
const LOOK_EVERY_MS = 1000;
const ASK_AGAIN_MS = 10_000;
// As long as a phone keeps its acts: a server that takes over may lack what the lost one had.
const SETTLED_KEPT_MS = 10 * 60_000;
// One that is delivered sooner is not worth a banner.
const QUICK_MS = 5000;

/** @param {number} bytes @param {number} extraMs What the last chunk, of that size, added. */
export function nextChunkSize(bytes, extraMs) {
  const fitting = Math.floor(bytes * Math.min(2, CHUNK_MS / Math.max(extraMs, 1)));
  return Math.max(SMALLEST_CHUNK, Math.min(LARGEST_CHUNK, fitting));
}

class Courier {
  /** @type {KeptPhoto[]} */
  photos = [];
  /** @type {string | null} Why the server takes none. */
  refusal = null;
  /** @type {Outbox | null} On a phone's checkpoint, whose acts go first. */
  outbox = null;
  /** @type {Map<string, number>} By hash, when it may be tried next. */
  #notBefore = new Map();
  #chunkBytes = SMALLEST_CHUNK;
  #wake = () => {};
  #tabs = new BroadcastChannel("tagtrail-photos");
  #running = false;

  /** Those that wait, and have done so for a while. */
  get late() {
    return this.waiting.filter(({ takenAt }) => Math.abs(Date.now() - takenAt) > QUICK_MS);
  }

  get waiting() {
    return this.photos.filter(({ settledAt }) => !settledAt);
  }

  /**
   * Throws, and does not act, unless the photo is on this device's disk.
   * @param {import("./taking.js").Prepared} photo @param {() => Promise<unknown>} act It names the photo.
   */
  async carry({ sha256, size, bytes }, act) {
    const [who, byPhone] = [this.outbox?.queue.who ?? null, Boolean(this.outbox)];
    this.#notBefore.set(sha256, Infinity);
    try {
      await keep({ sha256, size, takenAt: Date.now(), who, byPhone }, bytes).catch((error) => {
        throw new Error(`this device could not store the photo (${error.name}); free some room`);
      });
      await this.#load();
      await act();
    } finally {
      this.#notBefore.delete(sha256);
      this.#tabs.postMessage(null);
      this.#wake();
    }
  }

  async run() {
    if (this.#running) return;
    this.#running = true;
    this.#tabs.onmessage = () => this.#load();
    await this.#load();
    for (;;) {
      if (await this.#turn().catch(() => false)) continue;
      await new Promise((resolve) => {
        this.#wake = () => resolve(null);
        setTimeout(resolve, LOOK_EVERY_MS);
      });
    }
  }

  async #load() {
    this.photos = await keptPhotos().catch(() => this.photos);
  }

  get #mayGo() {
    return !this.outbox || (this.outbox.linked === true && !this.outbox.waiting.length);
  }

  get #server() {
    return this.outbox?.news?.heard.mark.run ?? "its own";
  }

  /** @returns {Promise<boolean>} Whether there may be more to do at once. */
  async #turn() {
    const spent = this.photos.find((photo) => photo.heldBy && this.#isSpent(photo));
    if (spent) return this.#change(spent, null);
    const due = this.photos.find(
      ({ sha256, heldBy }) =>
        (!heldBy || (this.outbox && heldBy !== this.#server)) &&
        (this.#notBefore.get(sha256) ?? 0) <= performance.now(),
    );
    if (!due || !this.#mayGo) return false;
    try {
      return await this.#deliver(due);
    } catch (error) {
      if (!(error instanceof Refusal)) return false;
      this.refusal = reasonOf(error);
      this.#notBefore.set(due.sha256, performance.now() + ASK_AGAIN_MS);
      return true;
    }
  }

  /** @param {KeptPhoto} photo */
  #isSpent({ settledAt, byPhone, heldBy, sha256 }) {
    if (heldBy && !byPhone) return true;
    if (!settledAt || Math.abs(Date.now() - settledAt) < SETTLED_KEPT_MS) return false;
    if (heldBy || !byPhone) return true;
    // Its act may yet come: from another person's queue, or when Command accepts a guest's.
    const named = JSON.stringify(this.outbox?.kept.filter(({ delivered }) => !delivered) ?? []);
    return this.outbox?.handedIn === 0 && !named.includes(sha256);
  }

  /** It stops between two chunks as soon as an act waits. @param {KeptPhoto} photo */
  async #deliver(photo) {
    const [bytes, server] = [await bytesOf(photo.sha256), this.#server];
    if (!bytes) return this.#change(photo, null);
    /** @param {number} offset @param {number} length */
    async function put(offset, length) {
      const url = `/api/v1/photos/${photo.sha256}?offset=${offset}`;
      const chunk = new Blob([/** @type {ArrayBuffer} */ (bytes).slice(offset, offset + length)]);
      const began = performance.now();
      /** @type {Reply<"photos/{photo}">} */
      const arrival = await send("PUT", url, chunk, { patienceMs: PATIENCE_MS });
      return { ...arrival, tookMs: performance.now() - began };
    }
    let answer = await put(0, 0);
    let bareMs = answer.tookMs;
    while (answer.state === "coming") {
      if (answer.size !== photo.size) return this.#change(photo, null);
      if (!this.#mayGo) return false;
      const [offset, length] = [answer.received ?? 0, this.#chunkBytes];
      // If it goes unanswered, the link may have become slow.
      this.#chunkBytes = SMALLEST_CHUNK;
      answer = await put(offset, length);
      bareMs = Math.min(bareMs, answer.tookMs);
      const wasFull = offset + length <= photo.size;
      this.#chunkBytes = wasFull ? nextChunkSize(length, answer.tookMs - bareMs) : length;
    }
    this.refusal = null;
    if (answer.state === "here")
      return this.#change(photo, { settledAt: Date.now(), heldBy: server });
    this.#notBefore.set(photo.sha256, performance.now() + ASK_AGAIN_MS);
    const settledAt = photo.settledAt ?? Date.now();
    return this.#change(photo, this.#isSpent(photo) ? null : { settledAt });
  }

  /** @param {KeptPhoto} photo @param {Partial<KeptPhoto> | null} change */
  async #change({ sha256 }, change) {
    await changePhoto(sha256, change);
    this.photos = await keptPhotos();
    this.#tabs.postMessage(null);
    return true;
  }
}

export const courier = new Courier();
