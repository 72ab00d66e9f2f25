// The forms of collection, decon, the morgue and a shelter.

import { controls, Draft } from "../screen/fields.js";
import { closeSheet, openSheet } from "../screen/sheet.js";
import { Unsaved } from "../screen/unsaved.js";
import { button } from "../shared/button.js";
import { fill, h } from "../shared/dom.js";
import { sentence } from "../shared/words.js";
import { roomKey, roomWords } from "./words.js";

const LONGEST_NAME = 32;
const SHORT = { maxlength: LONGEST_NAME };

/** Who last released a body here. It is most likely the next one's too. */
let releasedBy = "";

/**
 * @typedef {object} Form
 * @property {string} title
 * @property {[string, string, Attributes?][]} fields The name, the label and the rest of each.
 * @property {Values} [start]
 * @property {string} [save]
 * @property {(values: Values) => string | false} [lacks] What keeps it from being saved.
 * @property {Child} [more]
 */

/** @param {Connection} connection @param {Act} act @param {string} words @param {Form} form */
function openForm(connection, act, words, { title, fields, start = {}, save, lacks, more }) {
  const draft = new Draft(start);
  const key = `place ${act.do} ${connection.state.incident?.id} ${act.tag ?? ""}`;
  const unsaved = new Unsaved(key, draft.changes);
  const problem = h("p.news.problem", { role: "alert" });
  async function submit() {
    const values = Object.fromEntries(
      fields.map(([name]) => [name, draft.get(name)?.trim() || null]),
    );
    const lack = lacks?.(values);
    if (lack) return fill(problem, `NOT SAVED. ${lack}`);
    const { outcome, message } = await connection.send({ ...act, ...values }, words);
    if (outcome === "rejected") return fill(problem, `NOT SAVED. ${sentence(message)}`);
    releasedBy = values.released_by ?? releasedBy;
    unsaved.forget();
    if (problem.isConnected) closeSheet();
  }
  const { text } = controls(draft);
  const inputs = fields.map(([name, label, rest]) => text(name, label, rest));
  openSheet(title, [problem, h("div.place-fields", inputs), more], {
    unsaved,
    actions: button(save ?? "Save", submit, { look: "primary" }),
  });
}

/**
 * With a patient it asks where they were found. Without, where the team is now.
 * @param {Connection} connection @param {PlacePanel} panel @param {PatientBrief} [patient]
 */
export function openRooms(connection, { room, rooms }, patient) {
  const act = patient
    ? { do: "found", incident: patient.incident, tag: patient.tag }
    : { do: "room" };
  const words = patient ? `where ${patient.tag} was found` : "the choice of room";
  /** @param {RoomView | null} chosen */
  const choose = (chosen) => () => {
    closeSheet();
    connection.send({ ...act, ...chosen }, words);
  };
  const { building, floor } = patient?.found_in ?? room ?? rooms.at(-1) ?? {};
  const known = rooms.map((each) =>
    button(roomWords(each), choose(each), { "data-key": roomKey(each) }),
  );
  openForm(connection, act, words, {
    title: patient ? `Where was ${patient.tag} found?` : "Which room are you in?",
    start: { building, floor },
    fields: [
      ["building", "Building", SHORT],
      ["floor", "Floor", SHORT],
      ["room", "Room", SHORT],
    ],
    lacks: (values) => !Object.values(values).some(Boolean) && "Enter the room.",
    more: h(
      "div.tiles.small",
      !patient && room && button("No room", choose(null), { look: "soft" }),
      known,
    ),
  });
}

/** @param {Connection} connection @param {PlacePanel} panel */
export const openHazard = (connection, { degree, hazard }) =>
  openForm(connection, { do: "decon", degree }, "the hazard", {
    title: "What is washed off?",
    start: { hazard },
    fields: [["hazard", "Hazard"]],
    more: h("p.quiet", "It goes on the record of each person scanned who has none yet."),
  });

/** @param {Connection} connection @param {PatientBrief} patient */
export const openPosition = (connection, { incident, tag, stop }) =>
  openForm(connection, { do: "hold", incident, tag }, `the position of ${tag}`, {
    title: `Where is ${tag} held?`,
    start: { position: stop?.position },
    fields: [["position", "Bay, rack or trailer", SHORT]],
    lacks: ({ position }) => !position && "Enter the position.",
  });

/** @param {Connection} connection @param {PatientBrief} patient */
export const openRelease = (connection, { incident, tag }) =>
  openForm(connection, { do: "release", incident, tag }, `the release of ${tag}`, {
    title: `Release ${tag}`,
    start: { released_by: releasedBy },
    fields: [
      ["released_by", "Released by"],
      ["received_by", "Received by"],
      ["taken_to", "Taken to"],
    ],
    save: "Release",
    lacks: (values) =>
      !(values.released_by && values.received_by) && "Enter who released, and who received.",
  });

/** @param {Connection} connection @param {PatientBrief} patient */
export const openCheckOut = (connection, { incident, tag, child }) =>
  openForm(connection, { do: "check_out", incident, tag }, `checking out ${tag}`, {
    title: `Check out ${tag}`,
    fields: [
      ["received_by", child ? "Parent or guardian" : "Leaves with"],
      ["taken_to", "Going to"],
    ],
    save: "Check out",
  });
