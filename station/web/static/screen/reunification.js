// The reunification centre: search, missing-person reports, and who comes and goes.

import { traits } from "../missing/sides.js";
import { Gallery } from "../photos/gallery.js";
import { randomId, reasonOf, send } from "../shared/api.js";
import { button } from "../shared/button.js";
import { around, byId, draw, fill, h } from "../shared/dom.js";
import { keptDrafts } from "../shared/drafts.js";
import { pinPressedRow } from "../shared/handled.js";
import { overwriteCheck } from "../shared/overtaken.js";
import { timeOfDay } from "../shared/time.js";
import { SEXES } from "../shared/words.js";
import { candidateList } from "./candidates.js";
import { Desk } from "./desk.js";
import { controls, Draft, group } from "./fields.js";
import { closeSheet, openSheet } from "./sheet.js";
import { Unsaved } from "./unsaved.js";

const DOCUMENT = "Identification seen: kind and number, or who vouches for them";
const PURPOSES = { relative: "Relative or friend", survivor: "Survivor", staff: "Staff" };

/** @type {Centre} Nothing is drawn until it has come. */
let centre;
let part = "Search";
const desk = new Desk("reunification", load);
const { refresh } = desk;
const sought = new Draft();
const lists = { reports: h("ul.lines"), log: h("ul.lines") };

const api = (path = "") => `/api/v1/reunification/${centre.incident.id}${path}`;
/** @param {string} method @param {string} path @param {unknown} [body] */
const call = (method, path, body) => send(method, api(path), body);
/** @param {import("../shared/time.js").AnyTime} at */
const time = (at) => timeOfDay(at, centre.incident.timezone);
/** @param {string} form */
const draftKey = (form) => `centre ${centre.incident.id} ${form}`;
/** @param {Element} element @param {unknown} error */
const problemIn = (element, error) => fill(element, h("p.problem", reasonOf(error)));

/** @param {Draft} draft */
function personFields(draft) {
  const { text, number, one } = controls(draft);
  return [
    text("name", "Name", { width: "minor" }),
    number("age", "Age, roughly"),
    group("Sex", one("sex", SEXES), "minor"),
    text("description", "Description: clothes, hair, marks", { width: "wide" }),
  ];
}

/** @param {MissingReport | null} report @param {Values} [start] @param {string} [id] */
function editReport(report, start = {}, id = report?.id ?? randomId()) {
  const draft = new Draft(report?.enquiry);
  Object.assign(draft.changes, start);
  const unsaved = new Unsaved(draftKey(`report ${id}`), draft.changes);
  const { text, flag } = controls(draft);
  const fields = [
    personFields(draft),
    text("reported_by", "Reported by"),
    text("relation", "Relation to the missing person"),
    text("contact", "Phone, or where to reach them", { width: "wide" }),
    report && group("State", flag("closed", "Closed: no longer sought")),
  ];
  const check = overwriteCheck(report?.enquiry ?? {});
  async function save() {
    await refresh();
    const now = report && centre.reports.find((each) => each.id === id);
    if (now) check(draft.changes, now.enquiry);
    await call("PUT", `/reports/${id}`, draft.changes);
  }
  desk.openForm("Missing person", unsaved, fields, save, () => openReport(id));
}

/** @param {string} id */
function openReport(id) {
  const report = centre.reports.find((each) => each.id === id);
  if (!report) return closeSheet();
  const { name, reported_by, relation, contact } = report.enquiry;
  const [problem, found] = [h("div", { role: "alert" }), h("div.stack", { "data-list": true })];
  /** @param {Candidate} candidate @param {string} verdict */
  async function decide({ patient, entry, stamp }, verdict) {
    const row = verdict === "undecided" ? null : pinPressedRow();
    /** @param {string} said */
    const tell = (said) =>
      call("POST", `/reports/${id}/verdicts`, { patient, entry, verdict: said, seen: stamp });
    try {
      await tell(verdict);
      row?.done("Saved.", () =>
        tell("undecided").then(refresh, (error) => problemIn(problem, error)),
      );
      fill(problem);
    } catch (error) {
      row?.release();
      problemIn(problem, error);
    }
    await refresh();
  }
  const asker = [reported_by, relation, contact].filter(Boolean).join(", ");
  const about = h("p", traits(report.enquiry), asker && h("span.quiet", ` Reported by ${asker}.`));
  const photos = new Gallery(
    (sha256) => api(`/reports/${id}/photos${sha256 ? `/${sha256}` : ""}`),
    { mayChange: true },
  );
  photos.refresh();
  openSheet(
    `Missing: ${name ?? "name unknown"}`,
    h("div.stack", about, photos.element, problem, found),
    {
      actions: button("Edit", () => editReport(report)),
    },
  );
  desk.refreshSheet = async () => {
    const result = await call("GET", `/reports/${id}/candidates`);
    draw(found, result, () => candidateList(result, api(), decide));
  };
  desk.refreshSheet().catch((error) => problemIn(problem, error));
}

function logEntry(id = randomId()) {
  const draft = new Draft();
  const unsaved = new Unsaved(draftKey(`entry ${id}`), draft.changes);
  const { text, one, flag } = controls(draft);
  const fields = [
    text("name", "Name"),
    text("contact", "Phone"),
    group("Here as", one("purpose", PURPOSES), "major"),
    group("Age", flag("minor", "A minor"), "minor"),
    text("document", DOCUMENT, { width: "wide" }),
  ];
  desk.openForm(
    "Someone enters",
    unsaved,
    fields,
    () => call("PUT", `/log/${id}`, draft.changes),
    closeSheet,
  );
}

/** @param {CentreEntry} centreEntry */
function logDocument({ id, entrant }) {
  const draft = new Draft();
  const unsaved = new Unsaved(draftKey(`document ${id}`), draft.changes);
  const field = controls(draft).text("document", DOCUMENT, { width: "wide" });
  async function save() {
    if (!draft.get("document")?.trim()) throw new Error("Enter what showed who they are");
    await call("PUT", `/log/${id}/document`, draft.changes);
  }
  desk.openForm(`Identify ${entrant.name}`, unsaved, field, save, closeSheet);
}

/** @param {CentreEntry} centreEntry */
function logLeaving({ id, entrant }) {
  const draft = new Draft();
  const unsaved = new Unsaved(draftKey(`leaving ${id}`), draft.changes);
  const { text } = controls(draft);
  const fields = entrant.minor
    ? [
        h("p.wide.caution", "A minor leaves only with a parent or guardian."),
        text("name", "Guardian's name"),
        text("relation", "Relation to the child"),
        text("document", "Identity document seen", { width: "wide" }),
      ]
    : h("p.wide", "Save to record that they have left.");
  const leave = () =>
    call("POST", `/log/${id}/leaving`, draft.dirty ? { guardian: draft.changes } : {});
  desk.openForm(`${entrant.name} leaves`, unsaved, fields, leave, closeSheet);
}

/** The form that was open when the page was left. Its id is kept, so it is never saved twice. */
function resumeForm() {
  for (const { key } of keptDrafts(draftKey(""))) {
    const [form, id] = key.slice(draftKey("").length).split(" ");
    const entry = centre.log.find((each) => each.id === id && !each.left_at);
    if (form === "report")
      return editReport(centre.reports.find((each) => each.id === id) ?? null, {}, id);
    if (form === "entry") return logEntry(id);
    if (form === "document" && entry) return logDocument(entry);
    if (form === "leaving" && entry) return logLeaving(entry);
  }
}

function searchPart() {
  const unsaved = new Unsaved(draftKey("search"), sought.changes);
  const keep = () => unsaved.keep();
  const results = h("div.stack", { "aria-live": "polite" });
  async function search() {
    try {
      const found = await call("POST", "/search", sought.changes);
      fill(
        results,
        h(
          "p.quiet",
          `As known at ${time({ ms: Date.now() })}. To confirm a match, record a report.`,
        ),
        candidateList(found, api()),
      );
    } catch (error) {
      problemIn(results, error);
    }
    results.scrollIntoView();
  }
  /** @param {KeyboardEvent} event */
  const onkeydown = (event) => event.key === "Enter" && around(event, "input") && search();
  return h(
    "div.stack",
    h("div.form", { onkeydown, oninput: keep, onclick: keep }, personFields(sought)),
    h(
      "div.row",
      button("Find candidates", search, { look: "primary" }),
      button("Report as missing", () => editReport(null, sought.changes)),
    ),
    results,
  );
}

/** @type {Record<string, () => Child>} */
const PARTS = {
  Search: searchPart,
  Missing: () =>
    h(
      "div.stack",
      button("New report", () => editReport(null), { look: "primary" }),
      lists.reports,
    ),
  "Centre log": () =>
    h("div.stack", button("Someone enters", logEntry, { look: "primary" }), lists.log),
};

/** @param {MissingReport} missingReport */
function reportLine({ id, enquiry, reported_at, matched, in_doubt }) {
  const state = in_doubt
    ? "Match in doubt"
    : enquiry.closed
      ? "Closed"
      : matched
        ? "Match confirmed"
        : "Still sought";
  const label = [
    enquiry.name ?? "Name unknown",
    " ",
    h(`span.badge.${(enquiry.closed || matched) && !in_doubt ? "" : "hazard"}`, state),
  ];
  const hint = [time(reported_at), traits(enquiry)].filter(Boolean).join(" · ");
  return h(
    "li",
    { "data-key": id },
    button(label, () => openReport(id), { look: "report", hint }),
  );
}

/** @param {CentreEntry} entry */
function logLine(entry) {
  const { entrant, entered_at, left_at, guardian } = entry;
  const escort =
    guardian &&
    ` with ${[guardian.name, guardian.relation, guardian.document].filter(Boolean).join(", ")}`;
  const facts = [
    PURPOSES[entrant.purpose],
    entrant.contact,
    entrant.document,
    `entered ${time(entered_at)}`,
    left_at && `left ${time(left_at)}${escort ?? ""}`,
  ];
  return h(
    "li",
    { "data-key": entry.id },
    h(
      "div",
      h("strong", entrant.name),
      " ",
      entrant.minor && h("span.badge.hazard", "Minor"),
      " ",
      !entrant.document && h("span.badge", "No identification"),
      h("small", facts.filter(Boolean).join(" · ")),
    ),
    !left_at &&
      !entrant.document &&
      button("ID", () => logDocument(entry), { "aria-label": "Record ID" }),
    !left_at && button(entrant.minor ? "Release" : "Leaves", () => logLeaving(entry)),
  );
}

function render() {
  const { incident, reports, log } = centre;
  const tabs = {
    Search: undefined,
    Missing: `${reports.filter(({ enquiry, matched }) => !enquiry.closed && !matched).length} sought`,
    "Centre log": `${log.filter(({ left_at }) => !left_at).length} inside`,
  };
  desk.drawFrame("Reunification", incident, tabs, part, (chosen) => {
    part = chosen;
    render();
  });
  draw(byId("part"), part, PARTS[part]);
  draw(lists.reports, reports, () => reports.toReversed().map(reportLine));
  draw(lists.log, log, () => log.toReversed().map(logLine));
}

/** @param {string} url */
async function load(url) {
  const isFirst = !centre;
  centre = await send("GET", url);
  render();
  if (isFirst) resumeForm();
}

desk.start();
