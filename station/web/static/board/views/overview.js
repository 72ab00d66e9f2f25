// Everything at one glance.

import { missingCard } from "../../missing/overview.js";
import { h, lazy } from "../../shared/dom.js";
import { looks } from "../../shared/looks.js";
import { FLAGS, sum } from "../../shared/words.js";
import { may, nowMs, state } from "../live.js";
import { card, empty, exceptionList, more, patientTable, scrolling } from "../parts.js";
import { placeCards } from "../places.js";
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
  "exceptions",
  "flow",
  "hospitals",
  "units",
  "network",
  "latest",
  "places",
];

export function render() {
  const second = Math.floor(nowMs() / 1000);
  /** @param {keyof BoardState} name @param {() => HTMLElement} build */
  const part = (name, build) => lazy("section", name, [state[name], looks, second], build);
  return [
    tiles({ linked: true }),
    placeCards(),
    h(
      "div.overview",
      h("div.column.lists", part("exceptions", exceptions), latest()),
      h(
        "div.column",
        part("counts", () =>
          card(
            "Where they are",
            { name: "matrix", tools: deadTotal() },
            matrix({ linked: true }),
            flags(),
          ),
        ),
        missingCard(),
        part("flow", () => card("Over time", {}, chart())),
      ),
      h(
        "div.column",
        part("hospitals", () =>
          card(
            "Room at hospitals",
            { name: "room-left", tools: more("Worksheet", "hospitals") },
            hospitalSummary(),
          ),
        ),
        part("units", () =>
          card(
            "Units",
            { tools: may("scene", "command") && more("Staging", "staging") },
            unitSummary(),
          ),
        ),
        part("network", () =>
          card("Stations", { tools: more("Details", "stations") }, stationSummary()),
        ),
      ),
    ),
  ];
}

function latest() {
  return card(
    "Latest scans",
    { name: "latest", tools: more("All patients", "patients") },
    state.latest.length
      ? patientTable("Latest scans", state.latest, { brief: true })
      : empty("No tag has been scanned yet."),
  );
}

function exceptions() {
  const total = sum(state.exceptions.map((group) => group.count));
  return card(
    "Needs attention",
    { name: "attention", note: total ? String(total) : null },
    scrolling("Exceptions", exceptionList(state.exceptions)),
  );
}

function flags() {
  const counts = Object.entries(state.counts.flags);
  const links = counts.map(([flag, count]) =>
    more(`${FLAGS[flag]} ${count}`, "patients", { flag }),
  );
  return counts.length > 0 && h("p.inset.flags", links);
}
