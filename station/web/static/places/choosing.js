// Choosing one of these places, and which of several it is.

import { fetchKept } from "../phone/kept.js";
import { openKeypad } from "../screen/keypad.js";
import { openSheet } from "../screen/sheet.js";
import { button } from "../shared/button.js";
import { h } from "../shared/dom.js";
import { ROLES } from "../shared/words.js";
import { isPlace, PLACE_ROLES, plainName } from "./words.js";

/** @typedef {(post: Post) => unknown} Choose */

/** @param {string} role @param {Choose} choose */
export async function chooseName(role, choose) {
  /** @type {Record<string, string[]>} */
  const inUse = await fetchKept("/api/v1/checkpoint-places").catch(() => ({}));
  /** @param {string | null} place */
  const named = (place) => choose({ role, hospital: null, ...(place && { place }) });
  const typeName = () =>
    openKeypad({ label: "Name", letters: true, onEnter: (name) => named(plainName(name)) });
  openSheet(
    `${ROLES[role]}: which one?`,
    h(
      "div.tiles",
      (inUse[role] ?? []).map((name) => button(name, () => named(name), { hint: "In use" })),
      button("No name", () => named(null), { hint: "If there is only one" }),
      button("New name", typeName, { look: "soft", hint: "Type it" }),
    ),
  );
}

/**
 * They wait behind one tile, unless they are all that there is.
 * @param {string[]} roles @param {Post | null} now @param {Choose} choose
 */
export function placeTiles(roles, now, choose) {
  const tiles = () =>
    roles.filter(isPlace).map((role) =>
      button(ROLES[role], () => chooseName(role, choose), {
        look: "toggle",
        hint: PLACE_ROLES[role].hint,
        "aria-pressed": now?.role === role,
      }),
    );
  if (roles.every(isPlace) || roles.filter(isPlace).length < 2) return tiles();
  return button("More places", () => openSheet("More places", h("div.tiles", tiles())), {
    look: "soft",
    hint: "Collection, decon, morgue, shelter",
  });
}
