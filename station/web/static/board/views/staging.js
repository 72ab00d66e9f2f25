// The staging log. A keyboard scanner types a unit's card into the box, wherever the focus is.

import { send } from "../../shared/api.js";
import { button } from "../../shared/button.js";
import { h } from "../../shared/dom.js";
import { counted, SUPPORT_KINDS, UNIT_KINDS, UNIT_STATES } from "../../shared/words.js";
import { act, ask, inputOf, scanInto, uploadButton } from "../dialogs.js";
import { api, may, state } from "../live.js";
import { pill } from "../marks.js";
import { card, empty, table } from "../parts.js";
import { unitSummary } from "../summary.js";
import { clock } from "../time.js";

export const parts = ["staging", "units"];
export const worksWithoutIncident = true;

const KINDS = { ...UNIT_KINDS, ...SUPPORT_KINDS };
const ORDER = Object.keys(UNIT_STATES);
const LONGEST_LIST = 200;
/** @type {ListedUnit[] | null} */
let listed = null;

scanInto("unit-card");

/** @param {Redraw} redraw */
async function reload(redraw) {
  listed = await send("GET", "/api/v1/units").catch(() => listed);
  redraw();
}

/** @param {string[]} _ @param {Redraw} redraw */
export function onNews(_, redraw) {
  if (listed === null) reload(redraw);
}

/** @param {Redraw} redraw */
export function render(redraw) {
  /** @type {Changing} */
  const changing = (promise) => promise.finally(() => reload(redraw));
  const tools = may("command", "admin") && [
    uploadButton("Import CSV or xlsx", ".csv,.tsv,.txt,.xlsx", (file) =>
      changing(act("POST", "/api/v1/unit-imports", file)),
    ),
    button("Add a unit", () => edit({}, changing)),
  ];
  return [
    state.incident && [
      h("div.columns", card("Check in", {}, scanBox()), card("Units", {}, unitSummary())),
      card(
        "Staging log",
        { name: "log", note: counted(state.staging.length, "unit") },
        state.staging.length ? log() : empty("No unit has checked in."),
      ),
    ],
    card(
      "The agency's list",
      {
        tools,
        note:
          listed && listed.length > LONGEST_LIST && `The first ${LONGEST_LIST} of ${listed.length}`,
      },
      listed?.length
        ? list(changing)
        : empty(
            "Import a file with the columns id, agency, kind, officer and seats. A unit need not be listed to be used.",
          ),
    ),
  ];
}

/** @param {string} what @param {unknown} body */
const post = (what, body) => act("POST", api(`/staging/${what}`), body);

function scanBox() {
  /** @param {Event & {target: HTMLFormElement}} event */
  async function onsubmit(event) {
    event.preventDefault();
    const input = inputOf(event.target, "unit");
    const unit = input.value;
    input.value = "";
    if ((await post("check-in", { unit })) || input.value) return;
    // Selected, so that the next card takes its place.
    input.value = unit;
    input.select();
  }
  return h(
    "form.filters",
    { onsubmit },
    h("input", {
      id: "unit-card",
      name: "unit",
      required: true,
      maxlength: 60,
      autocomplete: "off",
      placeholder: "Scan a unit's card, or type its id",
      "aria-label": "Unit's card or id",
    }),
    h("button.primary", "Check in"),
    button("With details", () => checkIn({})),
  );
}

/** @param {string} key @param {Values} known */
const unitFields = (key, known) => [
  {
    name: key,
    label: "Unit",
    value: known[key],
    required: true,
    readonly: Boolean(known[key]),
    maxlength: 32,
    narrow: true,
  },
  {
    name: "kind",
    label: "Kind",
    value: known.kind,
    choices: [["", "Unknown"], ...Object.entries(KINDS)],
    narrow: true,
  },
  { name: "agency", label: "Agency", value: known.agency },
  { name: "officer", label: "Officer in charge", value: known.officer },
  {
    name: "seats",
    label: "Patients it can take",
    type: "number",
    value: known.seats,
    min: 1,
    max: 1000,
  },
];

/** @param {Partial<Stay>} known */
function checkIn(known) {
  ask({
    title: "Check in a unit",
    about: known.unit,
    fields: unitFields("unit", known),
    confirm: known.unit ? "Save" : "Check in",
    submit: (values) => send("POST", api("/staging/check-in"), values),
  });
}

/** @param {Stay} stay */
function assign({ unit, kind }) {
  ask({
    title: `Assign ${unit}`,
    fields: [
      {
        name: "task",
        label: "To",
        value: (kind ?? "") in SUPPORT_KINDS ? null : "Loading area",
        suggestions: ["Loading area", "Treatment", "Triage", "Landing zone"],
      },
    ],
    confirm: "Assign",
    submit: ({ task }) => send("POST", api("/staging/assign"), { unit, task }),
  });
}

function log() {
  const stays = [...state.staging].sort((a, b) => ORDER.indexOf(a.state) - ORDER.indexOf(b.state));
  const times = ["Arrived", "Assigned", "Left", "Trips"].map((text) => [text, "number wide"]);
  return table(
    "Staging log",
    ["Unit", "Kind", ["Officer", "wide"], "State", ...times, "Next"],
    stays.map(stay),
  );
}

/** @param {Stay} each */
function stay(each) {
  const { unit, state: now } = each;
  const where =
    now === "assigned"
      ? each.task
      : now === "en_route" && each.destination && `to ${each.destination}`;
  return h(
    "tr",
    { "data-key": unit, "data-unit": unit },
    h("th", { scope: "row" }, unit, h("div.quiet", each.agency)),
    h("td", each.kind ? KINDS[each.kind] : "?"),
    h("td.wide", each.officer),
    h("td", pill(UNIT_STATES[now], now === "staged" ? "good" : null), " ", where),
    [clock(each.arrived_at), clock(each.assigned_at), clock(each.departed_at), each.trips].map(
      (text) => h("td.number.wide", text),
    ),
    h(
      "td",
      h(
        "div.tools",
        { "data-key": now },
        now === "staged" && [
          button("Assign", () => assign(each), { look: "primary" }),
          button("Details", () => checkIn(each)),
        ],
        !["staged", "loading"].includes(now) &&
          button("Back in staging", () => post("check-in", { unit })),
        !["released", "loading", "en_route"].includes(now) &&
          button("Release", () => post("release", { unit })),
      ),
    ),
  );
}

/** @param {Partial<ListedUnit>} unit @param {Changing} changing */
function edit(unit, changing) {
  async function remove() {
    dialog.close();
    await changing(act("DELETE", `/api/v1/units/${encodeURIComponent(unit.id ?? "")}`));
  }
  const dialog = ask({
    title: unit.id ? `Edit ${unit.id}` : "Add a unit",
    fields: unitFields("id", unit),
    extra: unit.id && button("Remove from the list", remove),
    submit: (values) => changing(send("POST", "/api/v1/units", values)),
  });
}

/** @param {Changing} changing */
function list(changing) {
  const here = new Set(state.staging?.map((each) => each.unit));
  const rows = (listed ?? []).slice(0, LONGEST_LIST).map(({ id, agency, kind, officer, seats }) =>
    h(
      "tr",
      { "data-key": id },
      h("th", { scope: "row" }, id),
      [agency, kind && KINDS[kind]].map((text) => h("td", text)),
      h("td.wide", officer),
      h("td.number", seats),
      h(
        "td",
        here.has(id)
          ? "Yes"
          : state.incident && button("Check in", () => post("check-in", { unit: id })),
      ),
      h(
        "td.wide",
        may("command", "admin") &&
          button("Edit", () => edit({ id, agency, kind, officer, seats }, changing)),
      ),
    ),
  );
  return table(
    "The agency's units",
    [
      "Unit",
      "Agency",
      "Kind",
      ["Officer", "wide"],
      ["Seats", "number"],
      "At this incident",
      ["Change", "wide"],
    ],
    rows,
  );
}
