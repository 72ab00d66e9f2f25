// The steps for the agency itself: its choices, its Wi-Fi, its plan, hospitals and units.

import { randomId } from "../shared/api.js";
import { button } from "../shared/button.js";
import { h } from "../shared/dom.js";
import { inWords, UNIT_KINDS } from "../shared/words.js";
import { Section, table } from "./section.js";

const TABLES = ".csv,.tsv,.txt,.xlsx";

/** @param {SetupChoices} choices */
export function agencyStep({ time_zones: zones }) {
  const step = new Section("agency-step", "Agency", "For the logs, and for what is printed.");
  const form = step.form("agency", [
    {
      name: "time_zone",
      label: "Time zone",
      kind: "choice",
      required: true,
      options: [["", "Choose…"], ...zones.map((zone) => pair(zone, zone.replaceAll("_", " ")))],
    },
    { name: "paper", label: "Paper", kind: "choice", options: [pair("letter"), pair("a4")] },
    {
      name: "tag_patterns",
      label: "Tag patterns, one a line",
      kind: "lines",
      seldom: true,
      hint: "Such as LC-[0-9]{5}. With none, any barcode is a tag.",
    },
    { name: "board", label: "Where sign-in cards lead", seldom: true, required: true },
  ]);
  const here = Intl.DateTimeFormat().resolvedOptions().timeZone;
  step.show = ({ time_zone, paper, tag_patterns, board }) => {
    const suggested = zones.includes(here) ? here : "";
    form.follow({ time_zone: time_zone ?? suggested, paper, tag_patterns, board });
  };
  return step;
}

/** @param {string} value @param {string} [words] @returns {[string, string]} */
export const pair = (value, words = inWords(value)) => [value, words];

/** @param {SetupChoices} choices */
export function wifiStep({ countries }) {
  const step = new Section(
    "wifi",
    "Wi-Fi",
    "The network at the scene. The collector can make it, or your own router does.",
  );
  const form = step.form("wifi", [
    { name: "name", label: "Network name" },
    { name: "password", label: "Password", secret: true, hint: "8 to 63 characters" },
    {
      name: "country",
      label: "Country",
      kind: "choice",
      options: [["", "Choose…"], ...countries],
      hint: "Without it, a Pi's radio stays off.",
    },
  ]);
  const password = randomId().replace(/(.{4})(?=.)/g, "$1-");
  step.show = ({ wifi }) => form.follow(wifi ?? { password });
  return step;
}

export function planStep() {
  const step = new Section(
    "plan",
    "Plan",
    "Levels, loads, labels and checklists for new incidents.",
  );
  const form = step.form("plan", [{ name: "name", label: "Plan", kind: "choice", wide: true }]);
  const path = (/** @type {File} */ { name }) => `plan/import?${new URLSearchParams({ name })}`;
  step.add(h("div.fields.import", step.upload("Or import your own, as TOML", ".toml", path)));
  step.show = ({ plans }) => {
    form.offer(
      "name",
      plans.map(({ name, title }) => pair(name, `${title} (${name})`)),
    );
    form.follow({ name: plans.find((plan) => plan.preferred)?.name });
  };
  return step;
}

export function hospitalsStep() {
  const step = new Section(
    "hospitals",
    "Hospitals",
    "Each gets a card. The numbers are what it accepts until it says otherwise; blank is unknown.",
  );
  /** @type {SetupRow[]} */
  let rows = [];
  /** @param {string} name @param {string} [label] @returns {SetupField} */
  const count = (name, label = inWords(name)) => ({ name, label, kind: "number" });
  const { change } = step.editor({
    noun: "hospital",
    rows: () => rows,
    fields: [
      { name: "code", label: "Code", required: true, hint: "Short, such as MERCY" },
      { name: "name", label: "Name", required: true },
      ...["red", "yellow", "green"].map((name) => count(name)),
      count("minutes_away", "Minutes"),
      { name: "trauma_centre", label: "Trauma centre", kind: "tick" },
    ],
    // An empty box must not turn "unknown" into "no".
    body: ({ trauma_centre, ...rest }) =>
      trauma_centre || rows.find(({ code }) => code === rest.code)?.trauma_centre
        ? { trauma_centre, ...rest }
        : rest,
  });
  const places = { state: h("input"), county: h("input") };
  const path = () => {
    const chosen = Object.entries(places).flatMap(([name, { value }]) =>
      value.split(",").flatMap((each) => (each.trim() ? [[name, each.trim()]] : [])),
    );
    return `hospitals/import?${new URLSearchParams(chosen)}`;
  };
  step.add(
    h(
      "details.import",
      h("summary", "Import a list"),
      h(
        "div.fields",
        h(
          "label",
          "Only these states",
          places.state,
          h("small", "For HIFLD's or CMS's list: FL, GA"),
        ),
        h("label", "Only these counties", places.county),
        step.upload("CSV or xlsx, with a column for the name, or a national list", TABLES, path),
      ),
    ),
  );
  step.show = ({ hospitals }) => {
    rows = hospitals;
    const line = (/** @type {SetupRow} */ row) => ({
      key: row.code,
      cells: [
        row.code,
        [row.name, row.trauma_centre && h("small", "Trauma centre")],
        [row.red, row.yellow, row.green].map((number) => number ?? "?").join(" / "),
        row.minutes_away,
      ],
      buttons: [change(row), removal(step, row.code)],
    });
    step.draw(table(["Code", "Name", "Red / yellow / green", "Minutes"], rows.map(line)));
  };
  return step;
}

/** @param {Section} step @param {string} name */
const removal = (step, name) => button("Remove", () => step.ask(`${step.id}/remove`, { name }));

/** @param {SetupChoices} choices */
export function unitsStep({ unit_kinds: kinds }) {
  const step = new Section("units", "Units", "Ambulances and other vehicles. Each gets a card.");
  /** @type {SetupRow[]} */
  let rows = [];
  /** @param {string} kind */
  const kindInWords = (kind) => /** @type {Words} */ (UNIT_KINDS)[kind] ?? inWords(kind);
  const { change } = step.editor({
    noun: "unit",
    rows: () => rows,
    fields: [
      { name: "id", label: "Unit", required: true, hint: "As on the radio, such as M12" },
      {
        name: "kind",
        label: "Kind",
        kind: "choice",
        options: [["", "Unknown"], ...kinds.map((kind) => pair(kind, kindInWords(kind)))],
      },
      { name: "agency", label: "Agency" },
      { name: "seats", label: "Seats", kind: "number" },
    ],
    body: (values) => ({ officer: rows.find(({ id }) => id === values.id)?.officer, ...values }),
  });
  const upload = step.upload("CSV or xlsx, with the column id", TABLES, () => "units/import");
  step.add(h("details.import", h("summary", "Import a list"), h("div.fields", upload)));
  step.show = ({ units }) => {
    rows = units;
    const line = (/** @type {SetupRow} */ row) => ({
      key: row.id,
      cells: [row.id, row.kind && kindInWords(row.kind), row.agency, row.seats],
      buttons: [change(row), removal(step, row.id)],
    });
    step.draw(table(["Unit", "Kind", "Agency", "Seats"], rows.map(line)));
  };
  return step;
}
