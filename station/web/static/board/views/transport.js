// Who goes next and where, and what the hospitals are told.

import { act, ask, button } from "../dialogs.js";
import { h, send } from "../dom.js";
import { api, state } from "../live.js";
import { composeLoad, hospitalChoices, suggestionInWords } from "../loading.js";
import { card, empty, flagPills, more, pill, table, tagLink } from "../parts.js";
import { hospitalSummary } from "../summary.js";
import { age, badge, clock, counted, mark } from "../words.js";

export const parts = ["queue", "departures", "hospitals", "staging"];

export function render() {
  const { waiting, first, next_load: next, loading } = state.queue;
  const { under_way: underWay, untold, first: departures } = state.departures;
  const shown = (list, total) => total > list.length && h("p.inset.quiet", null, `The first ${list.length} of ${total}.`);
  return h(
    "div.columns.three",
    null,
    h(
      "div.column",
      null,
      card("Next load", {}, next.add.length ? nextLoad(next) : empty("Nobody is ready to go.")),
      loading.length > 0 && card("Being loaded", {}, loading.map(beingLoaded)),
      card("Room at hospitals", { tools: more("Worksheet", "hospitals") }, hospitalSummary()),
    ),
    h(
      "div.column",
      null,
      card("Who goes next", { name: "queue", note: `${waiting} waiting` }, first.length ? queue(first) : empty("Nobody is waiting."), shown(first, waiting)),
    ),
    h(
      "div.column",
      null,
      card(
        "Departures",
        { note: `${underWay} under way, ${untold} to pass on` },
        departures.length ? departures.map(departure) : empty("No unit is under way."),
        shown(departures, underWay),
      ),
    ),
  );
}

function queue(patients) {
  const rows = patients.map((patient, index) =>
    h(
      "tr",
      { "data-key": patient.tag, "data-waiting": patient.tag },
      h("td.quiet", null, index + 1),
      h("td", null, tagLink(patient.tag), " ", flagPills(patient)),
      h("td", null, badge(patient.category)),
      h("td.number", null, age(patient.waiting_since)),
    ),
  );
  return table("Who goes next", ["No.", "Tag", "Category", ["Waiting", "number"]], rows);
}

const passengers = (patients) =>
  h("p.passengers", null, patients.map((each) => h("span", null, mark(each.category), tagLink(each.tag), flagPills(each))));

function nextLoad({ add, suggested }) {
  return h(
    "div.item",
    null,
    passengers(add),
    suggestionInWords(suggested),
    h("div.tools", null, button("Load a unit", () => composeLoad(), { class: "primary" })),
  );
}

function beingLoaded({ unit, seats, aboard, chosen, suggested }) {
  const destination = chosen ?? suggested?.hospital;
  const depart = () => act("POST", api("/loads"), { unit, destination, depart: true });
  return h(
    "div.item",
    { "data-key": unit },
    h("h3", null, unit, chosen && ` → ${chosen}`, h("span.quiet", null, `${aboard.length} of ${counted(seats, "seat")}`)),
    passengers(aboard),
    chosen !== suggested?.hospital && suggestionInWords(suggested),
    h(
      "div.tools",
      null,
      destination && button(`Depart for ${destination}`, depart, { class: "primary", "data-key": destination }),
      button("Change", () => composeLoad(unit)),
    ),
  );
}

function departure({ id, unit, destination, departed_at: at, patients, notice, told_at: toldAt, told_by: toldBy }) {
  const told = () => act("POST", api("/departures/told"), { departure: id, destination });
  const divert = () =>
    ask({
      title: `Divert ${unit}`,
      fields: [{ name: "destination", label: "To", choices: hospitalChoices().filter(([code]) => code !== destination), required: true }],
      confirm: "Divert",
      submit: (values) => send("POST", api("/departures/divert"), { departure: id, ...values }),
    });
  return h(
    "div.item",
    { "data-key": `${id} ${destination}`, "data-departure": unit },
    h("h3", null, `${unit} → ${destination ?? "no destination"}`, h("span.quiet", null, `left ${clock(at)}`)),
    passengers(patients),
    h("blockquote", { class: toldAt && "quiet" }, notice),
    h(
      "div.tools",
      null,
      toldAt
        ? pill(`Told ${clock(toldAt)}${toldBy ? ` by ${toldBy}` : ""}`, "good")
        : button("Hospital told", told, { class: "primary" }),
      button(destination ? "Divert" : "Set hospital", divert),
    ),
  );
}
