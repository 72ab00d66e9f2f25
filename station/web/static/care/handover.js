// What a receiving hospital needs of one patient, on one screen.

import { badges } from "../screen/marks.js";
import { h } from "../shared/dom.js";
import { running } from "../shared/tourniquet.js";
import { SEXES } from "../shared/words.js";
import { clock } from "./parts.js";
import { enlarged, photoStrip } from "./photos.js";

/** @typedef {PatientRecord["care"]} Care */

// The Vitals tab has them all.
const MOST_READINGS = 4;
/** @type {Words} */
const RESPONSES = { alert: "Alert", voice: "Voice", pain: "Pain", unresponsive: "Unresp." };

/** @param {string} title @param {...Child} content */
const part = (title, ...content) => h("section", { "data-key": title }, h("h3", title), content);

/** @param {{words: string}[]} lines */
const inOneLine = (lines) => [...new Set(lines.map(({ words }) => words))].join(" · ");

/** @param {PatientRecord} record */
function who({ details, age, patient }) {
  const name = details?.name;
  const facts = [
    details && h("strong", age ? `Age ${age}` : "Age unknown"),
    details?.sex && SEXES[details.sex],
    name && (details.identity_confirmed ? name : `${name} (unconfirmed)`),
    details?.complaint,
  ].filter(Boolean);
  // The heading has these.
  const marks = badges({ ...patient, tourniquets: [], do_not_disclose: false, dead: false });
  return h(
    "p.who",
    facts.map((fact, index) => [index > 0 && " · ", fact]),
    marks.flat().map((mark) => mark && [" ", mark]),
  );
}

/** The newest first. @param {Editor} editor @param {Care["vitals"]} readings */
function signs(editor, readings) {
  /** @param {Care["vitals"][0]} reading */
  function row({ at, signs: { breaths, pulse, systolic, diastolic, spo2, avpu, gcs }, unlikely }) {
    const pressure = diastolic === null ? systolic : `${systolic ?? "?"}/${diastolic}`;
    const cells = [breaths, pulse, pressure, spo2, avpu && RESPONSES[avpu], gcs];
    return h(
      "tr",
      h("th", { scope: "row" }, clock(editor, at), unlikely.length > 0 && h("small", "unusual")),
      cells.map((value) => h("td", value ?? "–")),
    );
  }
  const headings = ["Time", "Breaths", "Pulse", "BP", "SpO2", "AVPU", "GCS"];
  const earlier = readings.length - MOST_READINGS;
  return [
    h(
      "table",
      h(
        "tr",
        headings.map((words) => h("th", { scope: "col" }, words)),
      ),
      readings.slice(-MOST_READINGS).reverse().map(row),
    ),
    earlier > 0 && h("p.quiet", `And ${earlier} earlier, under Vitals.`),
  ];
}

/** Tourniquets that are still on come first. @param {Editor} editor */
function given(editor) {
  const { care, patient } = editor.record;
  /** @param {Care["treatments"][0]} line */
  const isOn = (line) => line.sort === "tourniquet" && !line.removed_at;
  const lines = [...care.treatments].reverse().sort((a, b) => Number(isOn(b)) - Number(isOn(a)));
  return lines.map((line) =>
    h(
      "p.given",
      h("span.quiet", clock(editor, line.at)),
      " ",
      h(
        "span",
        h("strong", line.words),
        line.removed_at && `, off at ${clock(editor, line.removed_at)}`,
        isOn(line) &&
          patient.tourniquets.length > 0 && [" ", h("span.badge.hazard", "On ", running(line.at))],
      ),
    ),
  );
}

/** @param {Editor} editor */
export function handover(editor) {
  const { record } = editor;
  const { mechanisms, injuries, vitals, findings, treatments, photos } = record.care;
  const large = enlarged(editor, "Handover");
  if (large) return large;
  const none = () => h("p.quiet", "apart" in record ? "None on this phone" : "None recorded");
  const triage = findings.at(-1);
  const found = [
    part("Mechanism", mechanisms.length ? h("p", inOneLine(mechanisms)) : none()),
    part("Injuries", injuries.length ? h("p", inOneLine(injuries)) : none()),
    part(
      "Signs",
      vitals.length ? signs(editor, vitals) : !triage && none(),
      triage && h("p.small", `${clock(editor, triage.at)} ${triage.words}`),
    ),
  ];
  const unseen =
    "Age, mechanism, injuries, signs and photos are shown only to the hospital that the patient is bound for, once the unit has left.";
  return h(
    "div.wide.handover",
    who(record),
    h("div.stack", record.details ? found : h("p.quiet", unseen)),
    h(
      "div.stack",
      part("Treatments", treatments.length ? given(editor) : none()),
      photos.length > 0 && part("Photos", photoStrip(editor)),
    ),
  );
}
