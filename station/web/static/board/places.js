// Collection, decon, the morgue and shelters. Nothing shows until one of them is in use.

import { roomKey, roomWords } from "../places/words.js";
import { h } from "../shared/dom.js";
import { ROLES, sum } from "../shared/words.js";
import { page, state } from "./live.js";
import { mark, pill } from "./marks.js";
import { card, table } from "./parts.js";

/** @param {Record<string, number>} counts */
const marks = (counts) =>
  Object.entries(counts).map(([category, count]) => [
    h("span.counted", mark(category === "none" ? null : category), count),
    " ",
  ]);

/** @param {number} number @param {string} name @param {Words | false} [filter] */
const cell = (number, name, filter) =>
  h(
    "td.number",
    { class: number ? null : "zero", "data-cell": name },
    filter && number ? h("a", { href: page("/board/patients", filter) }, number) : number,
  );

/** @param {boolean} linked */
function placeTable(linked) {
  const rows = state.places.places.map(({ role, name, present, gone }) => {
    const words = [ROLES[role], name].filter(Boolean).join(" ");
    return h(
      "tr",
      { "data-key": words, "data-place": words },
      h("th.breakable", { scope: "row" }, words),
      h("td", marks(present)),
      cell(sum(present), "present", linked && { at: [role, name].filter(Boolean).join(" ") }),
      cell(gone, "gone"),
    );
  });
  return table("Places", ["Place", "Who", ["Here", "number"], ["Gone", "number"]], rows, "grid");
}

/** Rooms in which living people still lie come first. @param {boolean} linked */
function roomTable(linked) {
  /** @param {BoardState["places"]["rooms"][0]} room */
  const waits = ({ inside, dead }) => sum(inside) > dead;
  const rooms = state.places.rooms.toSorted((a, b) => Number(waits(b)) - Number(waits(a)));
  const rows = rooms.map(({ room, found, inside, at_a_point, brought_out }) =>
    h(
      "tr",
      { "data-key": roomKey(room), "data-room": roomKey(room) },
      h("th.breakable", { scope: "row" }, roomWords(room)),
      h("td", { "data-cell": "inside" }, sum(inside) ? marks(inside) : h("span.quiet", "Nobody")),
      cell(sum(found), "found", linked && { found_in: roomKey(room) }),
      cell(at_a_point, "at_a_point"),
      cell(brought_out, "brought_out"),
    ),
  );
  const numbers = ["Found", "At a point", "Out"].map((heading) => [heading, "number"]);
  return table("Rooms", ["Room", "Still inside", ...numbers], rows, "grid");
}

/** @param {{linked: boolean}} options */
export function placeCards({ linked }) {
  const { places, rooms, searched, not_searched } = state.places;
  const total = (/** @type {(room: (typeof rooms)[0]) => number} */ of) => sum(rooms.map(of));
  const out = `${total((room) => room.brought_out)} of ${total(({ found }) => sum(found))} brought out`;
  const searches = searched > 0 && [
    `${searched} searched `,
    not_searched > 0 && pill(`${not_searched} not searched`, "warn"),
  ];
  return (
    places.length + rooms.length > 0 &&
    h(
      "div.columns.more-places",
      { "data-key": "places" },
      rooms.length > 0 && card("Rooms", { note: out }, roomTable(linked)),
      places.length > 0 && card("Other places", { tools: searches }, placeTable(linked)),
    )
  );
}
