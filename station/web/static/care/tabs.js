// The care record within the patient's editor.

import { randomId } from "../shared/api.js";
import { h } from "../shared/dom.js";
import { treatmentFrom, unlikely, vitalsFrom } from "./checking.js";
import { injuries, mechanism } from "./injuries.js";
import { careList, numberPad, withheld } from "./parts.js";
import { photos } from "./photos.js";
import { AVPU, SIGNS } from "./terms.js";
import { subjectOf, treatments } from "./treatments.js";

/** @param {Editor} editor */
function vitals(editor) {
  const [{ details, care }, draft] = [editor.record, editor.drafts.vitals];
  if (!details) return withheld();
  const response = { role: "group", "aria-label": "Responds to" };
  return [
    numberPad(editor, draft, { ...SIGNS, minutes_ago: "Minutes ago" }),
    h("div.wide.row", response, editor.controls(draft).one("avpu", AVPU)),
    careList(editor, care.vitals, (line) => ({
      note: line.unlikely.length > 0 && h("span.badge.hazard", "Unusual"),
    })),
    careList(editor, care.findings),
  ];
}

/** @type {Record<string, (editor: Editor) => Child>} */
export const CARE_TABS = {
  Treat: treatments,
  Vitals: vitals,
  Injuries: injuries,
  Cause: mechanism,
  Photos: photos,
};

/**
 * What Save is to send. It throws what must be corrected, and once what is to be questioned.
 * @param {Editor} editor
 */
export function careToSave(editor) {
  const [{ treatment, vitals: signs }, view] = [editor.drafts, editor.careView];
  if (!(treatment.dirty || signs.dirty)) return undefined;
  const unit = subjectOf(editor).choice?.unit;
  /** @type {Values} */
  const care = treatment.dirty ? treatmentFrom(treatment.changes, unit) : {};
  if (signs.dirty) {
    care.vitals = vitalsFrom(signs.changes);
    const doubts = unlikely(care.vitals).join(", ");
    if (doubts && doubts !== view.questioned) {
      view.questioned = doubts;
      throw new Error(`${doubts}: hardly possible. Correct it, or touch Save again if it is right`);
    }
    care.vitals.confirmed = Boolean(doubts);
  }
  // If the answer is lost and Save is touched again, the server knows the entry.
  view.entry ??= randomId();
  return { ...care, entry: view.entry };
}
