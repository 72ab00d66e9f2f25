// The work in hand at collection, decon, the morgue and a shelter.

import { categoryMark } from "../screen/marks.js";
import { button } from "../shared/button.js";
import { byId, draw, h } from "../shared/dom.js";
import { sum } from "../shared/words.js";
import { openCheckOut, openHazard, openPosition, openRelease, openRooms } from "./forms.js";
import { roomWords } from "./words.js";

/** @typedef {(connection: Connection, panel: PlacePanel, patient?: PatientBrief | null) => Child} Panel */

/** @param {string} heading @param {Record<string, number>} present @param {string} rest */
function counts(heading, present, rest) {
  const marks = Object.entries(present)
    .filter(([category], _, all) => category !== "none" || all.length > 1)
    .map(([category, count]) =>
      h("span.chip", h("strong", count), categoryMark(category === "none" ? null : category)),
    );
  return h(
    "div.aboard.present",
    { tabindex: 0 },
    h("h2", `${heading}: ${sum(present)}`, h("small.quiet", rest)),
    h("div.marks", marks),
  );
}

/**
 * It names its patient, and is dead until one has been scanned.
 * @param {string} label @param {PatientBrief | null | undefined} patient
 * @param {(patient: PatientBrief) => unknown} action @param {Attributes} [more]
 */
const forPatient = (label, patient, action, more) =>
  button(label, () => patient && action(patient), {
    look: "grow",
    disabled: !patient,
    hint: patient && h("span.tag", patient.tag.slice(-9)),
    "data-key": patient?.tag,
    ...more,
  });

/** @param {PatientBrief | null | undefined} patient @param {string} role */
const ifAt = (patient, role) => (patient?.stop?.role === role ? patient : null);

/** @type {Panel} */
function collection(connection, panel, patient) {
  const { room, room_holds_s: holds, present, gone } = panel;
  /** @param {PatientBrief} searched */
  const search = ({ incident, tag }) =>
    connection.send({ do: "searched", incident, tag }, `the search of ${tag}`);
  const hint = holds ? "Touch to change the room" : "Expired: choose the room";
  return [
    button(room ? roomWords(room) : "Choose room", () => openRooms(connection, panel), {
      look: room && (holds ? "primary" : "doubtful"),
      hint: room ? hint : "If you go from room to room",
    }),
    counts(holds ? "In this room" : "Here", present, `${gone} gone on`),
    h(
      "div.pair",
      forPatient(patient?.searched ? "✓ Searched" : "Searched", patient, search, {
        disabled: !patient || patient.searched,
        "aria-description": "For weapons",
      }),
      forPatient("Found in…", patient, (found) => openRooms(connection, panel, found)),
    ),
  ];
}

/** @type {Panel} */
function decon(connection, panel) {
  const { degree, hazard, present, gone } = panel;
  /** @param {string} choice @param {string} label */
  const toggle = (choice, label) =>
    button(
      label,
      () => choice !== degree && connection.send({ do: "decon", degree: choice, hazard }, label),
      { look: "toggle.grow", "aria-pressed": choice === degree },
    );
  return [
    h("div.pair", toggle("gross", "Gross"), toggle("full", "Full")),
    button(hazard ?? "Hazard", () => openHazard(connection, panel), {
      look: "hazard-name",
      hint: hazard ? "Touch to change the hazard" : "Not named",
    }),
    counts("Washed, and here", present, `${gone} gone on`),
  ];
}

/** @type {Panel} */
function morgue(connection, { present, gone }, patient) {
  const body = ifAt(patient, "morgue")?.dead && !patient?.stop?.left ? patient : null;
  return [
    counts("Here", present, `${gone} gone`),
    forPatient("Position…", body, (held) => openPosition(connection, held), { look: "" }),
    forPatient("Release…", body, (held) => openRelease(connection, held), { look: "" }),
  ];
}

/** @type {Panel} */
function shelter(connection, { present, gone }, patient) {
  const guest = patient?.stop?.left ? null : ifAt(patient, "shelter");
  /** @param {PatientBrief} leaving */
  const withWhom = (leaving) => openCheckOut(connection, leaving);
  /** @param {PatientBrief} leaving */
  function checkOut(leaving) {
    const { incident, tag, child } = leaving;
    if (child) return withWhom(leaving);
    connection.send({ do: "check_out", incident, tag }, `checking out ${tag}`);
  }
  return [
    counts("Here", present, `${gone} gone`),
    forPatient("Check out", guest, checkOut, { look: "" }),
    forPatient("Leaves with…", guest, withWhom, { look: "" }),
  ];
}

/** @type {Record<string, Panel>} */
const PANELS = { collection, decon, morgue, shelter };

/** @param {Connection} connection @param {PatientBrief | null} [patient] The last one scanned. */
export function drawPlace(connection, patient) {
  const { role, at_place: panel, categories } = connection.state;
  if (!panel) return;
  byId("panel").dataset.key = patient?.tag ?? "";
  const shown = { ...panel, room_holds_s: Math.sign(panel.room_holds_s) };
  draw(byId("panel"), [role, shown, patient, categories], () =>
    PANELS[role](connection, shown, patient),
  );
}
