// Effects and evidence. A keyboard scanner types a bag's number into the box, wherever the focus is.

import { reasonOf, send } from "../../shared/api.js";
import { button } from "../../shared/button.js";
import { h } from "../../shared/dom.js";
import { act, ask, inputOf, scanInto, toast } from "../dialogs.js";
import { api, may, query, state } from "../live.js";
import { pill } from "../marks.js";
import { card, empty, tagLink } from "../parts.js";
import { clock } from "../time.js";

export const parts = ["bags"];

// Names that were left standing would sign for the next person's bags.
const BATCH_LASTS_MS = 2 * 60_000;

/** @type {{values: Values, incident: string | null, usedAt: number} | null} For the bags scanned next. */
let batch = null;
let wanted = query.get("tag") ?? "";
/** @type {{wanted: string, bags?: Bags, problem?: string} | null} */
let found = null;
let turn = 0;

scanInto("bag-number");

/** @param {Redraw} redraw */
async function lookUp(redraw) {
  const [mine, q] = [++turn, wanted];
  const answer = await send("GET", api(`/bags?${new URLSearchParams({ q })}`)).then(
    (bags) => ({ bags }),
    (error) => ({ problem: reasonOf(error) }),
  );
  if (mine === turn) found = { wanted: q, ...answer };
  redraw();
}

/** @param {string[]} changed @param {Redraw} redraw */
export function onNews(changed, redraw) {
  if (wanted && state.incident && (changed.includes("bags") || found?.problem)) lookUp(redraw);
}

const currentBatch = () =>
  batch?.incident === state.incident && Date.now() - batch.usedAt < BATCH_LASTS_MS ? batch : null;

/** @param {Redraw} redraw */
export function render(redraw) {
  const { held, released } = state.bags;
  const answer = found?.wanted === wanted ? found : null;
  const shown = wanted ? answer?.bags : state.bags;
  const showAll = () => {
    wanted = "";
    redraw();
  };
  const print =
    may("reports") && h("a.button", { href: api("/reports/custody-log") }, "Print the log");
  const none = wanted
    ? [
        empty(`No bag is recorded under “${wanted}”.`),
        h(
          "div.inset",
          button("Take it in", () => handOver({ tag: wanted }), { look: "primary" }),
        ),
      ]
    : empty("No bag is recorded. Scan one here or at any checkpoint.");
  return [
    card("Scan a bag", {}, scanBox(redraw)),
    card(
      "Bags",
      {
        note: `${held} held, ${released} released`,
        tools: [wanted && button("Show all", showAll), print],
      },
      shown
        ? [
            shown.bags.length ? shown.bags.map((each) => bag(each, Boolean(wanted))) : none,
            shown.found > shown.bags.length &&
              empty(`The last ${shown.bags.length} of ${shown.found}. Scan any other to find it.`),
          ]
        : empty(answer?.problem ?? "Searching…"),
    ),
  ];
}

/** @param {Redraw} redraw */
function scanBox(redraw) {
  /** @param {Event & {target: HTMLFormElement}} event */
  async function onsubmit(event) {
    event.preventDefault();
    const [input, current] = [inputOf(event.target, "tag"), currentBatch()];
    const tag = input.value.trim().replace(/^TT\.BAG\.?/i, "");
    input.value = "";
    // The Bag card says what this page knows already.
    if (!tag) return;
    if (current) current.usedAt = Date.now();
    else if (batch)
      toast(`Nothing recorded for ${tag}: the hand-over had ended by itself.`, "warning");
    batch = current;
    const handed =
      current && (await act("POST", api("/bags/hand-overs"), { ...current.values, tag }));
    wanted = handed ? "" : tag;
    redraw();
    if (wanted) await lookUp(redraw);
  }
  /** @param {Values | null} values */
  const setBatch = (values) => {
    batch = values && { values, incident: state.incident, usedAt: Date.now() };
    redraw();
  };
  /** @param {boolean} released */
  const begin = (released) => () =>
    ask({
      title: released ? "Release bags by scan" : "Hand over bags by scan",
      fields: [...people(null, released), !released && evidence(false)],
      confirm: "Start scanning",
      submit: async (values) => setBatch({ ...values, released }),
    });
  const { giver, receiver, released } = currentBatch()?.values ?? {};
  return [
    h(
      "form.filters",
      { onsubmit },
      h("input", {
        id: "bag-number",
        name: "tag",
        required: true,
        maxlength: 200,
        autocomplete: "off",
        placeholder: "Scan the bag, or type its number",
        "aria-label": "The number on the bag",
      }),
      h("button.primary", receiver ? "Record" : "Find"),
    ),
    receiver
      ? h(
          "div.inset.spread.suggestion.warn",
          { "data-key": "batch", role: "status" },
          h(
            "b",
            `Each bag that you scan is ${released ? "released" : "handed"}`,
            giver && ` from ${giver}`,
            ` to ${receiver}.`,
          ),
          button("Stop", () => setBatch(null)),
        )
      : h(
          "div.inset.tools",
          { "data-key": "idle" },
          button("Hand over by scan", begin(false)),
          button("Release by scan", begin(true)),
        ),
  ];
}

/** @param {string | null} giver @param {boolean} released @returns {Field[]} */
const people = (giver, released) => [
  {
    name: "giver",
    label: "From (blank if no person had it)",
    value: giver,
    suggestions: state.bags.people,
  },
  {
    name: "receiver",
    label: released ? "Released to, and their relation or office" : "To",
    required: true,
    autofocus: Boolean(giver),
    suggestions: released ? [] : state.bags.people,
  },
  { name: "identification", label: "Their identification, such as a badge or licence number" },
];

/** @param {boolean} value */
const evidence = (value) => ({ name: "evidence", label: "Evidence", type: "checkbox", value });

/** @param {Partial<Bag>} known @param {{released?: boolean, another?: boolean}} [how] */
function handOver({ tag, number, name = tag, holders, ...known }, { released, another } = {}) {
  const sure = holders?.length === 1 && !known.at_checkpoint && !another;
  const verb = released ? "Release" : number ? "Hand over" : "Take in";
  ask({
    title: another ? `Another bag of ${tag}` : `${verb} ${name}`,
    fields: [
      ...people(sure ? holders[0] : null, Boolean(released)),
      { name: "contents", label: "Contents", value: another ? null : known.contents },
      { name: "note", label: "Note, such as a seal's number or why it changes hands" },
      (another || !known.evidence) && evidence(false),
    ],
    confirm: another ? "Take in" : verb,
    undoable: true,
    submit: (values, changed) =>
      send("POST", api("/bags/hand-overs"), {
        ...values,
        contents: changed.contents,
        tag,
        bag: another ? "new" : number,
        released,
      }),
  });
}

/** @param {Bag} each @param {boolean} open */
function bag(each, open) {
  const { tag, name, patient, holders, released, links } = each;
  const word = released ? "Released to" : each.at_checkpoint ? "At" : "With";
  const doubtful = links.some((link) => link.doubt && !link.accepted);
  return h(
    "div.item",
    { "data-key": name, "data-row": true, "data-bag": name },
    h(
      "div.spread",
      h(
        "div",
        patient ? tagLink(tag) : h("span.tag", tag),
        each.number > 1 && h("b", ` bag ${each.number}`),
        " ",
        each.evidence && pill("Evidence", "bad"),
        !patient && pill("No such patient"),
        doubtful && pill("Chain in doubt", "warn"),
        h(
          "p",
          `${word} `,
          h("b", holders.join(", or ")),
          h("span.quiet", ` since ${clock(each.since)}`),
        ),
        h("p.quiet", each.contents),
      ),
      h(
        "div.tools",
        button("Hand over", () => handOver(each)),
        !released && button("Release", () => handOver(each, { released: true })),
        button("Another bag", () => handOver(each, { another: true })),
      ),
    ),
    h(
      "details.chain",
      { "data-key": `chain ${open}`, open },
      h("summary", `Chain of custody (${links.length})`),
      h("ol.timeline", links.map(link)),
    ),
  );
}

/** @param {Bag["links"][0]} each */
function link({ id, act: name, at, step, giver, receiver, doubt, accepted, ...more }) {
  const from = giver ? ` from ${giver}` : "";
  const words = {
    taken_in: `Scanned in at ${receiver}`,
    seen: `Scanned at ${receiver}`,
    handed: giver ? `Handed${from} to ${receiver}` : `Taken by ${receiver}`,
    released: `Released${from} to ${receiver}`,
  }[step];
  const notes = [more.identification, more.note, `recorded by ${more.recorded_by}`];
  const undo = () => act("POST", api("/acts/undo"), { act: name });
  return h(
    "li",
    { "data-key": id },
    h("time", clock(at)),
    h(
      "div",
      h("p", words),
      doubt && h("p", pill(doubt, accepted ? null : "warn")),
      h("p.quiet", notes.filter(Boolean).join(" · ")),
    ),
    name && button("Undo", undo, { deliberate: true }),
  );
}
