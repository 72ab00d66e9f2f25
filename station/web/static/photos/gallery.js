// The photos of one patient or one missing-person report, for a page that has no record open.

import { reasonOf, send } from "../shared/api.js";
import { button } from "../shared/button.js";
import { h, lazy, update } from "../shared/dom.js";
import { photo } from "./showing.js";
import { chooseFile, prepare } from "./taking.js";

/** @typedef {Reply<"patient-record/photos">[0]} Listed */

export class Gallery {
  element = h("div.gallery");
  /** @type {Listed[]} */
  #listed = [];
  /** @type {string | null} */
  #large = null;
  #problem = "";
  #basis = "";
  #urlOf;
  #options;

  /**
   * @param {(sha256?: string) => string} urlOf Of one photo; without a hash, of their list.
   * @param {{clock?: (at: Time) => Child, mayChange?: boolean}} [options]
   *   With `mayChange`, the list takes a POST and each photo a DELETE.
   */
  constructor(urlOf, options = {}) {
    this.#urlOf = urlOf;
    this.#options = options;
  }

  /** Stands for it within `update`. It is read again whenever `basis` is another. @param {unknown} basis */
  after(basis) {
    if (this.#basis !== JSON.stringify(basis)) {
      this.#basis = JSON.stringify(basis);
      this.refresh();
    }
    return lazy("div", "photos", [this], () => this.element);
  }

  async refresh() {
    try {
      [this.#listed, this.#problem] = [await send("GET", this.#urlOf()), ""];
    } catch (error) {
      [this.#basis, this.#problem] = ["", `The photos cannot be listed. ${reasonOf(error)}`];
    }
    this.#draw();
  }

  /** @param {() => Promise<unknown>} request */
  async #change(request) {
    try {
      await request();
      await this.refresh();
    } catch (error) {
      this.#problem = `NOT SAVED. ${reasonOf(error)}`;
      this.#draw();
    }
  }

  /** @param {File} file */
  #add(file) {
    return this.#change(async () =>
      send("POST", this.#urlOf(), new Blob([(await prepare(file)).bytes])),
    );
  }

  /** @param {Listed} listed */
  #figure({ sha256, words, at, event }) {
    const [large, { clock, mayChange }] = [this.#large === event, this.#options];
    const toggle = () => {
      this.#large = large ? null : event;
      this.#draw();
    };
    const remove = () => this.#change(() => send("DELETE", this.#urlOf(sha256)));
    return h(
      "figure",
      { "data-key": `${event} ${large}`, class: large && "large" },
      button(photo(sha256, this.#urlOf(sha256), words, { large }), toggle, {
        look: "photo",
        "aria-expanded": large,
      }),
      clock && h("figcaption", words, h("br"), clock(at)),
      mayChange && button("Remove", remove, { "aria-label": `Remove: ${words}` }),
    );
  }

  #draw() {
    const add = () => chooseFile((file) => this.#add(file), { camera: false });
    update(
      this.element,
      this.#options.mayChange && button("Add a photo", add, { "data-key": "add" }),
      this.#listed.map((each) => this.#figure(each)),
      this.#problem && h("p.problem", { role: "alert", "data-key": "problem" }, this.#problem),
    );
  }
}
