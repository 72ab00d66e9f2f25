// Photos of the face, an injury or the paper tag, within the patient's editor.

import { courier } from "../photos/courier.js";
import { fetchPicture, patientPhotoUrl, photo, viewfinder } from "../photos/showing.js";
import { chooseFile, hashed, MOST_PHOTOS, prepare } from "../photos/taking.js";
import { pause } from "../screen/connection.js";
import { reasonOf, send } from "../shared/api.js";
import { button } from "../shared/button.js";
import { h } from "../shared/dom.js";
import { careList, clock, withheld } from "./parts.js";
import { PHOTOS } from "./terms.js";

/** @typedef {PatientRecord["care"]["photos"][0]} Line */

const CAMERA = "/api/v1/station/camera";
const WAIT_MS = 100;
const LABELS = { face: "Face", injury: "Injury", tag: "Paper tag" };
// A kiosk has no way back from a list of files, and its camera belongs to the reader.
const isStation = document.body.dataset.own === "yes";
/** @type {boolean | null} */
let hasCamera = null;

// After a phone's page has said that its acts go first.
setTimeout(() => courier.run());

/** @param {Editor} editor @param {Line} line @param {boolean} [large] */
function pictureOf({ record: { patient } }, { sha256, words }, large) {
  return photo(sha256, patientPhotoUrl(patient.incident, patient.tag, sha256), words, { large });
}

/** @param {Editor} editor @param {Line} line @param {string} tab */
const thumbnail = (editor, line, tab) =>
  button(pictureOf(editor, line), () => editor.look({ [tab]: line.sha256 }), {
    look: "photo",
    "data-key": `${line.sha256} ${line.shows}`,
  });

/** @param {Editor} editor */
export const photoStrip = (editor) =>
  h(
    "div.gallery",
    editor.record.care.photos.map((line) => thumbnail(editor, line, "Handover")),
  );

/** The photo that was touched, in place of all else in its tab. @param {Editor} editor @param {string} tab */
export function enlarged(editor, tab) {
  const line = editor.record.care.photos.find(({ sha256 }) => sha256 === editor.careView[tab]);
  if (!line) return null;
  const back = button("Back", () => editor.look({}));
  const about = h("p", h("strong", line.words), " ", clock(editor, line.at));
  return h("div.wide.enlarged", pictureOf(editor, line, true), h("div.stack", back, about));
}

/**
 * @param {Editor} editor @param {string} shows
 * @param {() => Promise<import("../photos/taking.js").Prepared>} make
 */
async function add(editor, shows, make) {
  editor.look({});
  try {
    const made = await make();
    const { sha256, size } = made;
    const care = { entry: `${shows}-${sha256.slice(0, 24)}`, photo: { sha256, size, shows } };
    await courier.carry(made, async () => {
      while (editor.busy) await pause(WAIT_MS);
      await editor.change({ care }, `${PHOTOS[shows]} recorded.`);
    });
  } catch (error) {
    editor.look({ photoProblem: `NOT SAVED. ${reasonOf(error)}` });
  }
}

/** @param {Editor} editor */
function taking(editor) {
  if (isStation && hasCamera === null) {
    send("GET", CAMERA).then(
      (answer) => {
        hasCamera = answer;
        editor.redraw();
      },
      () => {},
    );
    return null;
  }
  if (isStation && !hasCamera)
    return h("p.wide.quiet", "This station has no camera. Take photos with a phone.");
  const isFull = editor.record.care.photos.length >= MOST_PHOTOS;
  const fromCamera = async () => hashed(await (await fetchPicture(`${CAMERA}/view`)).arrayBuffer());
  /** @param {string} shows */
  const take = (shows) => () =>
    isStation
      ? add(editor, shows, fromCamera)
      : chooseFile((file) => add(editor, shows, () => prepare(file)), { camera: true });
  return [
    h(
      "div.wide.taking",
      { role: "group", "aria-label": "Take a photo of", "data-key": "taking" },
      isStation && viewfinder(`${CAMERA}/view?small=true`),
      Object.entries(LABELS).map(([shows, label]) =>
        button(label, take(shows), { hint: "Take a photo", disabled: isFull }),
      ),
    ),
    isFull && h("p.wide.quiet", `A record takes ${MOST_PHOTOS} photos. Undo one to take another.`),
  ];
}

/** @param {Editor} editor */
export function photos(editor) {
  const [{ details, care }, { photoProblem }] = [editor.record, editor.careView];
  if (!details) return withheld();
  return (
    enlarged(editor, "Photos") ?? [
      taking(editor),
      photoProblem && h("p.wide.problem", { role: "alert", "data-key": "problem" }, photoProblem),
      careList(editor, care.photos, (line) => ({ picture: thumbnail(editor, line, "Photos") })),
    ]
  );
}
