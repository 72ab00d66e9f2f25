// A photo on a page. It follows its own arrival, whatever is drawn around it, and never changes size.

import { pause } from "../screen/connection.js";
import { send } from "../shared/api.js";
import { fill, h } from "../shared/dom.js";
import { courier } from "./courier.js";
import { bytesOf } from "./kept.js";

const ASK_EVERY_MS = 1500;
const VIEW_EVERY_MS = 250;
const PATIENCE_MS = 120_000;
// A camera's view that is older must not look live.
const VIEW_PATIENCE_MS = 3000;

document.head.append(h("link", { rel: "stylesheet", href: "/static/photos/photos.css" }));

/** No address of it is ever loaded as an image, so no cache of the browser's has it. @param {string} url */
export async function fetchPicture(url, patienceMs = PATIENCE_MS) {
  const signal = AbortSignal.timeout(patienceMs);
  const response = await fetch(url, { cache: "no-store", signal }).catch(() => {
    throw new Error("No link");
  });
  if (!response.ok) throw new Error((await response.json()).detail);
  return response.blob();
}

/** What it shows is in its shadow, where `update` leaves it alone. */
class LivePicture extends HTMLElement {
  static observedAttributes = ["data-url"];
  #canvas = h("canvas", { part: "picture", hidden: true });
  #words = h("span", { part: "words" });
  #turn = 0;

  constructor() {
    super();
    this.attachShadow({ mode: "open" }).append(this.#canvas, this.#words);
  }

  connectedCallback() {
    this.#follow(++this.#turn);
  }

  /** @param {string} _ @param {string | null} before @param {string | null} now */
  attributeChangedCallback(_, before, now) {
    if (before !== now && this.isConnected) this.#follow(++this.#turn);
  }

  /** @param {number} turn */
  async #follow(turn) {
    const { url = "", sha256 } = this.dataset;
    const isWanted = () => this.isConnected && turn === this.#turn;
    /** @param {Blob | null} jpeg @param {string} words */
    const show = async (jpeg, words) => {
      const picture = jpeg && (await createImageBitmap(jpeg));
      if (!isWanted()) return;
      if (picture) {
        Object.assign(this.#canvas, { width: picture.width, height: picture.height });
        this.#canvas.getContext("2d")?.drawImage(picture, 0, 0);
        picture.close();
      }
      this.#canvas.hidden = !picture;
      this.#say(words);
    };
    await show(null, "Loading…");
    while (isWanted()) {
      try {
        if (!sha256) await show(await fetchPicture(url, VIEW_PATIENCE_MS), "");
        else if (await this.#showPhoto(sha256, url, show, isWanted)) return;
      } catch {
        await show(null, sha256 ? "Cannot be shown now" : "No picture from the camera");
      }
      await pause(sha256 || this.#canvas.hidden ? ASK_EVERY_MS : VIEW_EVERY_MS);
    }
  }

  /**
   * @param {string} sha256 @param {string} url
   * @param {(jpeg: Blob | null, words: string) => Promise<void>} show @param {() => boolean} isWanted
   * @returns {Promise<boolean>} Whether it is there for good.
   */
  async #showPhoto(sha256, url, show, isWanted) {
    const isOnlyHere = () => courier.photos.some((each) => each.sha256 === sha256 && !each.heldBy);
    const own = courier.photos.some((each) => each.sha256 === sha256) && (await bytesOf(sha256));
    if (own) {
      await show(new Blob([own]), isOnlyHere() ? "Only on this device" : "");
      while (isWanted() && isOnlyHere()) await pause(VIEW_EVERY_MS);
      if (isWanted()) this.#say("");
      return true;
    }
    /** @type {Reply<"photos/{photo}">} */
    const { state, received = 0, size = 0 } = await send("GET", `/api/v1/photos/${sha256}`);
    const part = received > 0 ? `: ${Math.floor((100 * received) / size)}%` : "";
    if (state === "here") await show(await fetchPicture(url), "");
    else await show(null, state === "coming" ? `Not here yet${part}` : "No longer in the record");
    return state === "here";
  }

  /** @param {string} words */
  #say(words) {
    fill(this.#words, words).hidden = !words;
    this.#words.part.toggle("over", !this.#canvas.hidden);
  }
}
customElements.define("live-picture", LivePicture);

/**
 * @param {string} sha256 @param {string} url Of a route that answers with it, and takes `small`.
 * @param {string} words What it shows. @param {{large?: boolean}} [options]
 */
export function photo(sha256, url, words, { large = false } = {}) {
  const sized = large ? url : `${url}${url.includes("?") ? "&" : "?"}small=true`;
  const data = { "data-key": `${sha256} ${large}`, "data-sha256": sha256, "data-url": sized };
  return h("live-picture", { ...data, class: large && "large", role: "img", "aria-label": words });
}

/** @param {string} url It answers with what a camera sees. */
export const viewfinder = (url) =>
  h("live-picture.viewfinder", { "data-url": url, role: "img", "aria-label": "The camera's view" });

/** @param {string} incident @param {string} tag @param {string} [sha256] Without it, their list. */
export const patientPhotoUrl = (incident, tag, sha256) =>
  `/api/v1/patient-record/photos${sha256 ? `/${sha256}` : ""}?${new URLSearchParams({ incident, tag })}`;
