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

/** @param {number} number @param {string} name @param {Words} [filter] */
const cell = (number, name, filter) =>
  h(
    "td.number",
    { class: number ? null : "zero", "data-cell": name },
    filter && number ? h("a", { href: page("/board/patients", filter) }, number) : number,
  );

/** @param {{role: string, name: string | null}} place */
const nameOf = ({ role, name }) => [ROLES[role], name].filter(Boolean).join(" ");

function placeTable() {
  const rows = state.places.places.map(({ role, name, present, gone }) => {
    const words = nameOf({ role, name });
    return h(
      "tr",
      { "data-key": words, "data-place": words },
      h("th.breakable", { scope: "row" }, words),
      h("td", marks(present)),
      cell(sum(present), "present", { at: [role, name].filter(Boolean).join(" ") }),
      cell(gone, "gone"),
    );
  });
  return table("Places", ["Place", "Who", ["Here", "number"], ["Gone", "number"]], rows, "grid");
}

/** Those in which living people still lie come first. */
function sortedRooms() {
  /** @param {BoardState["places"]["rooms"][0]} room */
  const waits = ({ inside, dead }) => Number(sum(inside) > dead);
  return state.places.rooms.toSorted((a, b) => waits(b) - waits(a));
}

function broughtOut() {
  const { rooms } = state.places;
  const [out, found] = [
    rooms.map((room) => room.brought_out),
    rooms.map((room) => sum(room.found)),
  ];
  return rooms.length > 0 && `${sum(out)} of ${sum(found)} brought out`;
}

function roomTable() {
  const rows = sortedRooms().map(({ room, found, inside, at_a_point, brought_out }) =>
    h(
      "tr",
      { "data-key": roomKey(room), "data-room": roomKey(room) },
      h("th.breakable", { scope: "row" }, roomWords(room)),
      h("td", { "data-cell": "inside" }, sum(inside) ? marks(inside) : h("span.quiet", "Nobody")),
      cell(sum(found), "found", { found_in: roomKey(room) }),
      cell(at_a_point, "at_a_point"),
      cell(brought_out, "brought_out"),
    ),
  );
  const numbers = ["Found", "At a point", "Out"].map((heading) => [heading, "number"]);
  return table("Rooms", ["Room", "Still inside", ...numbers], rows, "grid");
}

/** One list, of the rooms that are not empty and then the places. */
export function placesOnTheWall() {
  const lines = [
    ...sortedRooms()
      .filter(({ inside }) => sum(inside))
      .map(({ room, inside }) => ({ words: roomWords(room), counts: inside })),
    ...state.places.places.map((each) => ({ words: nameOf(each), counts: each.present })),
  ];
  const rows = lines.map(({ words, counts }) =>
    h("tr", h("th.breakable", { scope: "row" }, words), h("td", sum(counts) ? marks(counts) : 0)),
  );
  const options = { name: "fills more-places", note: broughtOut() };
  return (
    rows.length > 0 &&
    card("Other places", options, table("Places", ["Place", "Here"], rows, "grid"))
  );
}

export function placeCards() {
  const { places, rooms, searched, not_searched } = state.places;
  const searches = searched > 0 && [
    `${searched} searched `,
    not_searched > 0 && pill(`${not_searched} not searched`, "warn"),
  ];
  return (
    places.length + rooms.length > 0 &&
    h(
      "div.columns.more-places",
      { "data-key": "places" },
      rooms.length > 0 && card("Rooms", { note: broughtOut() }, roomTable()),
      places.length > 0 && card("Other places", { tools: searches }, placeTable()),
    )
  );
}
