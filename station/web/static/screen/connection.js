// The page's line to its checkpoint: states come down, and acts go up one at a time, in order.
import { Refusal, api, randomId } from "./api.js";

// The server sends a state every second.
const STALE_MS = 4000;
const RETRY_MS = 1000;
// The server is busy, or a proxy lost it. Sending the same request again is safe.
const PASSING = [408, 429, 502, 503, 504];
const READS = ["scan", "type", "temporary_id", "photo"];

const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

export class Connection {
  state = null;
  // Acts with no answer yet, oldest first.
  waiting = [];
  // Acts that were given up on, in words, until the operator has seen them.
  lost = [];
  // Why the server will not show this checkpoint, if it will not.
  refusal = null;
  #find;
  #onChange;
  #stream = null;
  #heardAt = performance.now();

  /** `find()` fetches the state of this page's checkpoint, opening it again if it has ended. */
  constructor(find, onChange) {
    this.#find = find;
    this.#onChange = onChange;
    addEventListener("beforeunload", (event) => this.waiting.length && event.preventDefault());
  }

  get stale() {
    return performance.now() - this.#heardAt > STALE_MS;
  }

  get readWaiting() {
    return this.waiting.findLast(({ act }) => READS.includes(act.do));
  }

  async follow() {
    for (;;) {
      if (!this.#stream || this.stale) await this.#connect();
      this.#onChange();
      await pause(RETRY_MS);
    }
  }

  get(path) {
    return api("GET", `checkpoints/${this.state.id}/${path}`);
  }

  /** Resolves with the outcome, which is "rejected" unless the server has the act on disk. */
  send(act, words = "a touch") {
    return new Promise((resolve) => {
      const since = performance.now();
      this.waiting.push({ act, words, resolve, since, request: randomId(), id: this.state.id });
      this.#onChange();
      if (this.waiting.length === 1) this.#drain();
    });
  }

  take(state) {
    if (state.id !== this.state?.id || state.turn > this.state.turn) this.state = state;
    this.#heardAt = performance.now();
    this.#onChange();
  }

  async #connect() {
    this.#hangUp();
    try {
      this.take(await this.#find());
      this.refusal = null;
    } catch (error) {
      this.refusal = error instanceof Refusal ? error.message : null;
      return;
    }
    this.#stream = new EventSource(`/api/v1/checkpoints/${this.state.id}/live`);
    this.#stream.onmessage = (message) => this.take(JSON.parse(message.data));
    this.#stream.onerror = () => this.#hangUp();
  }

  #hangUp() {
    this.#stream?.close();
    this.#stream = null;
  }

  async #drain() {
    while (this.waiting.length) {
      const outcome = await this.#deliver(this.waiting[0]);
      this.waiting.shift().resolve(outcome);
      this.#onChange();
    }
  }

  // An act is never sent on to a restarted checkpoint, which cannot know if it was recorded.
  async #deliver({ act, words, request, id }) {
    for (;;) {
      try {
        const { outcome, state } = await (act.do === "photo"
          ? api("POST", `checkpoints/${id}/photos?request=${request}`, act.file)
          : api("POST", `checkpoints/${id}/acts`, { request, act }));
        this.take(state);
        return outcome;
      } catch (error) {
        if (error instanceof Refusal && !PASSING.includes(error.status)) {
          const message = error.status === 404 ? "TagTrail was restarted" : error.message;
          if (!act.aside) this.lost.push({ words, message, isRead: READS.includes(act.do) });
          return { outcome: "rejected", message, cautions: [], choices: [] };
        }
        await pause(RETRY_MS);
      }
    }
  }
}
