// The level's response, against what is asked for, on the way and here.

import { send } from "../shared/api.js";
import { button } from "../shared/button.js";
import { h } from "../shared/dom.js";
import { act, ask } from "./dialogs.js";
import { addLine, editLine, writtenApart } from "./lists.js";
import { api, state } from "./live.js";
import { pill } from "./marks.js";
import { card } from "./parts.js";

/** @param {ResourceLine} [line] @returns {Field[]} */
const numbers = (line) => [
  {
    name: "asked",
    label: "Asked for, in all",
    type: "number",
    value: line?.asked,
    required: true,
    narrow: true,
  },
  {
    name: "on_the_way",
    label: "En route now",
    type: "number",
    value: line?.on_the_way,
    required: Boolean(line),
    narrow: true,
  },
];

export function resourceButtons() {
  const level = state.level.level ?? 0;
  const askForAll = () => act("POST", api("/resources/response"), { level });
  const { in_use: inUse, lines } = state.resources;
  const other = () =>
    addLine("/resources", {
      title: "Ask for a resource",
      fields: [
        {
          name: "resource",
          label: "Resource",
          required: true,
          suggestions: lines.map((each) => each.resource),
        },
        ...numbers(),
      ],
    });
  return h(
    "div.tools",
    button(inUse ? "Asked for the rest" : "Asked for the response", askForAll, {
      "data-key": `response ${level}`,
      disabled: !lines.some((each) => each.to_ask),
    }),
    button("Ask for other", other),
  );
}

export function resourceCard() {
  const { in_use: inUse, lines, uncounted, parts } = state.resources;
  /** @param {string} title @param {CountedUnit[]} list */
  const apart = (title, list) =>
    list.length > 0 && h("div.item", { "data-key": title }, h("p.quiet", title), units(list));
  return (
    inUse &&
    card(
      "Resources",
      {},
      h("div.inset", resourceButtons()),
      lines.map(line),
      apart("Here, but not counted. Touch one to say what it is.", uncounted),
      apart("Counted in their strike team or task force", parts),
    )
  );
}

/** @param {ResourceLine} each */
function line(each) {
  const { resource, planned, asked, to_ask: toAsk } = each;
  const recorded = () => state.resources.lines.find((other) => other.resource === resource);
  const change = () =>
    editLine("/resources", { resource }, recorded, { title: resource, fields: numbers(each) });
  const figures = {
    Plan: planned ?? "–",
    Asked: asked,
    "En route": each.on_the_way,
    Here: each.here,
  };
  const arrived = () =>
    ask({
      title: `Check in: ${resource}`,
      fields: [{ name: "unit", label: "Its card or id", required: true, maxlength: 60 }],
      confirm: "Check in",
      undoable: true,
      submit: ({ unit }) =>
        send("POST", api("/staging/check-in"), {
          unit,
          resource,
        }),
    });
  return h(
    "div.item.resource",
    { "data-key": resource, "data-row": true, "data-resource": resource },
    h(
      "div.spread",
      h(
        "b",
        resource[0].toUpperCase() + resource.slice(1),
        " ",
        toAsk > 0 && pill(`${toAsk} to ask for`, "warn"),
      ),
      h("span.tools", button("Change", change), button("Check in", arrived)),
    ),
    h(
      "dl.figures",
      Object.entries(figures).map(([name, count]) => h("div", h("dt", name), h("dd", count))),
    ),
    each.units.length > 0 && units(each.units),
    writtenApart("/resources", { resource }, each.rivals),
  );
}

/** @param {CountedUnit[]} list */
const units = (list) =>
  h(
    "div.tools",
    list.map((each) =>
      button(each.unit, () => count(each), {
        "data-key": each.unit,
        hint: each.released ? "released" : each.part_of && `of ${each.part_of}`,
      }),
    ),
  );

/** @param {CountedUnit} known */
function count({ unit, resource, part_of: partOf }) {
  const { lines, uncounted } = state.resources;
  const wholes = [...lines.flatMap((each) => each.units), ...uncounted]
    .filter((each) => ["strike_team", "task_force"].includes(each.kind ?? "") && each.unit !== unit)
    .map((each) => each.unit);
  ask({
    title: `Count ${unit}`,
    fields: [
      {
        name: "resource",
        label: "As (blank goes by its kind)",
        value: resource,
        suggestions: lines.map((each) => each.resource),
      },
      {
        name: "part_of",
        label: "Or as part of this strike team or task force",
        value: partOf,
        suggestions: wholes,
        maxlength: 32,
      },
    ],
    undoable: true,
    submit: (values) => send("POST", api("/resources/units"), { unit, ...values }),
  });
}
