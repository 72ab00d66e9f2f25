// The after-action report's improvement plan.

import { button } from "../../shared/button.js";
import { h } from "../../shared/dom.js";
import { addLine, editLine, writtenApart } from "../lists.js";
import { api, state } from "../live.js";
import { pill } from "../marks.js";
import { card, empty } from "../parts.js";

export const parts = ["improvements"];

/** @param {Partial<Improvement>} known @returns {(Field | Node)[]} */
const fields = ({ finding, action, owner, due }) => [
  h("p.quiet", "Name no patient. This outlives a purge, and is printed in every copy."),
  {
    name: "finding",
    label: "Finding",
    type: "textarea",
    value: finding,
    required: true,
    maxlength: 2000,
    rows: 3,
  },
  { name: "action", label: "Action", type: "textarea", value: action, maxlength: 2000, rows: 3 },
  { name: "owner", label: "Owner, as an office or role", value: owner },
  { name: "due", label: "Date due", type: "date", value: due, max: "9999-12-31" },
];

export function render() {
  const add = () => addLine("/improvements", { title: "A finding", fields: fields({}) });
  return card(
    "Improvement plan",
    {
      tools: [
        h("a.button", { href: api("/reports/after-action") }, "After-action report"),
        button("Add a finding", add, { look: "primary" }),
      ],
    },
    state.improvements.length
      ? state.improvements.map(improvement)
      : empty("Nothing is written yet. It can be written after the incident is closed."),
  );
}

/** @param {Improvement} each */
function improvement(each) {
  const { id, finding, action, owner, due, done } = each;
  const recorded = () => state.improvements.find((other) => other.id === id);
  const change = () =>
    editLine("/improvements", { id }, recorded, {
      title: "Change a finding",
      about: finding?.slice(0, 40),
      fields: [...fields(each), { name: "done", label: "Done", type: "checkbox", value: done }],
      ending: ["Remove", { removed: true }],
    });
  const facts = { Finding: finding, Action: action, Owner: owner, "Date due": due };
  return h(
    "div.item.finding",
    { "data-key": id, "data-row": true },
    h(
      "dl.facts",
      Object.entries(facts).map(([name, text]) => [
        h("dt", name),
        h("dd", { class: text ? null : "quiet" }, text ?? "Not set"),
      ]),
    ),
    h("div.spread", pill(done ? "Done" : "Open", done ? "good" : null), button("Change", change)),
    writtenApart("/improvements", { id }, each.rivals),
  );
}
