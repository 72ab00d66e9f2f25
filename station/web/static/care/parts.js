// What the care record's tabs share.

import { button } from "../shared/button.js";
import { h } from "../shared/dom.js";
import { msOf, timeOfDay } from "../shared/time.js";

/** @typedef {PatientRecord["care"]["findings"][0]} CareLine */

export const withheld = () =>
  h("p.wide.quiet", "This is shown only to the patient's own hospital, and to the scene.");

/**
 * Fields for numbers, and keys for gloves that write into the field last touched.
 * @param {Editor} editor @param {Draft} draft @param {Words} fields
 * @param {{point?: boolean, beside?: Child}} [options]
 */
export function numberPad(editor, draft, fields, { point = false, beside } = {}) {
  const view = editor.careView;
  const active = view.field in fields ? view.field : Object.keys(fields)[0];
  const { text } = editor.controls(draft);
  /** @param {string} name */
  const longest = (name) => ({ amount: 7, minutes_ago: 4, gcs: 2 })[name] ?? 3;
  const inputs = Object.entries(fields).map(([name, label]) =>
    text(name, label, {
      inputmode: "none",
      maxlength: longest(name),
      class: name === active && "active",
      placeholder: name === "minutes_ago" && !draft.get("amends") && "now",
      onfocus: () => {
        view.field = name;
        editor.redraw();
      },
    }),
  );
  /** @param {(keyed: string) => string} edit */
  const key = (edit) => () => {
    draft.set(active, edit(draft.get(active) ?? "").slice(0, longest(active)));
    editor.changed(true);
  };
  const keys = [..."1234567890", ...(point ? "." : "")].map((digit) =>
    button(
      digit,
      key((keyed) => keyed + digit),
    ),
  );
  const rub = key((keyed) => keyed.slice(0, -1));
  return h(
    "div.wide.stack.pad",
    h("div.numbers", inputs, beside),
    h(
      "div.digits",
      { "data-repeats": true, class: point && "with-point" },
      keys,
      button("⌫", rub, { look: "soft", "aria-label": "Delete" }),
    ),
  );
}

/** @param {Editor} editor @param {Time} time */
export function clock({ record }, time) {
  return timeOfDay(time, record.incident.timezone, record.now ? msOf(record.now) : undefined);
}

/**
 * The newest first, each with its time and author.
 * @template {CareLine} Line
 * @param {Editor} editor @param {Line[]} lines
 * @param {(line: Line) => {note?: Child, buttons?: Child, picture?: Child}} [more]
 */
export function careList(editor, lines, more = () => ({})) {
  /** @param {Line} line @param {number} index */
  function item(line, index) {
    const { event, at, words } = line;
    const made = editor.record.history.find((each) => each.event === event);
    const author = made ? [made.station, made.who] : [!event && "not recorded yet"];
    const { note, buttons, picture } = more(line);
    const undo = () => editor.undo(event, "Undone.");
    return h(
      "li",
      { "data-key": event || `waiting ${index}` },
      picture,
      h(
        "div",
        h("strong", words),
        note && [" ", note],
        h("small", [clock(editor, at), ...author].filter(Boolean).join(" · ")),
      ),
      h(
        "span.row",
        buttons,
        made?.may_undo && button("Undo", undo, { "aria-label": `Undo: ${words}` }),
      ),
    );
  }
  return h("ul.lines.wide.care", lines.map(item).reverse());
}
