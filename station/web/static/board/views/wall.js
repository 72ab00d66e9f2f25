// For a screen across the room: numbers only, and nothing to press.

import { keepAwake } from "../../shared/display.js";
import { h } from "../../shared/dom.js";
import { state } from "../live.js";
import { card } from "../parts.js";
import { placesOnTheWall } from "../places.js";
import {
  chart,
  deadTotal,
  hospitalSummary,
  matrix,
  stationSummary,
  tiles,
  unitSummary,
} from "../summary.js";

export const parts = [
  "counts",
  "exception_counts",
  "flow",
  "hospitals",
  "units",
  "network",
  "places",
];

const TURN_MS = 8000;

// Nobody can scroll a wall, so a list that does not fit turns its own pages.
setInterval(() => {
  for (const list of document.querySelectorAll(".wall .scrolls, .wall ul")) {
    const atEnd = list.scrollTop + list.clientHeight >= list.scrollHeight - 2;
    list.scrollTop = atEnd ? 0 : list.scrollTop + list.clientHeight * 0.7;
  }
}, TURN_MS);

keepAwake();

export function render() {
  const groups = state.exception_counts.filter((group) => group.severity !== "note");
  const attention = groups.map(({ severity, title, count }) =>
    h("li.exception", { class: severity }, h("span", title), h("b", count)),
  );
  return [
    tiles({ linked: false }),
    h(
      "div.wall",
      h(
        "div.column",
        card("Where they are", { name: "matrix", tools: deadTotal() }, matrix({ linked: false })),
        h("div.spare", card("Over time", {}, chart())),
      ),
      h(
        "div.column",
        card("Room at hospitals", { name: "fills" }, hospitalSummary()),
        placesOnTheWall(),
        card("Units", {}, unitSummary()),
      ),
      h(
        "div.column",
        card(
          "Needs attention",
          { name: "fills" },
          groups.length
            ? h("ul", { tabindex: 0 }, attention)
            : h("p.empty.calm", "Nothing needs attention."),
        ),
        card("Stations", {}, stationSummary()),
      ),
    ),
  ];
}
