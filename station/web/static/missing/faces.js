// Photos to recognise someone by. A touch enlarges one.

import { photo } from "../photos/showing.js";
import { button } from "../shared/button.js";
import { h, lazy, update } from "../shared/dom.js";

/** @param {string} url Of the route that gives them, less the hash. @param {string[]} hashes */
export function faces(url, hashes) {
  if (!hashes.length) return null;
  const gallery = h("div.gallery.faces");
  /** @param {string | null} enlarged @returns {HTMLElement[]} */
  const figures = (enlarged) =>
    hashes.map((sha256) => {
      const large = sha256 === enlarged;
      const toggle = () => update(gallery, figures(large ? null : sha256));
      return h(
        "figure",
        { "data-key": `${sha256} ${large}`, class: large && "large" },
        button(photo(sha256, `${url}/${sha256}`, "Photo", { large }), toggle, {
          look: "photo",
          "aria-expanded": large,
        }),
      );
    });
  update(gallery, figures(null));
  return gallery;
}

/** For within `update`, which then leaves an enlarged one as it is. @param {string} url @param {string[]} hashes */
export const keptFaces = (url, hashes) =>
  hashes.length > 0 &&
  lazy("div", `faces ${hashes.join()}`, [url], () => faces(url, hashes) ?? h("div"));
