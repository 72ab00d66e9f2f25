// A typed paper log: its date and cells if they are in doubt, its preview, and recording it.

import { modal } from "../board/dialogs.js";
import { table } from "../board/parts.js";
import { Refusal, reasonOf, send } from "../shared/api.js";
import { button } from "../shared/button.js";
import { fill, h } from "../shared/dom.js";
import { counted } from "../shared/words.js";
import { incidentId } from "./frame.js";

const MOST_ROWS = 500;

/** @param {File} file */
export function previewPaperLog(file) {
  const content = h("div.content", { "aria-live": "polite" });
  modal(file.name, "preview", content);
  /** @param {...Child} children */
  const show = (...children) => fill(content, children);
  /** @param {string} text */
  const problem = (text) => h("p.problem", text);

  /** @type {string[][]} */
  const answered = [];

  /** @param {Words} parameters @returns {Promise<unknown>} */
  async function upload(parameters) {
    show(h("p", parameters.record ? "Recording…" : "Reading…"));
    const query = new URLSearchParams([...Object.entries(parameters), ...answered]);
    const url = `/api/v1/incidents/${incidentId}/paper-log?${query}`;
    /** @type {PaperOutcome} */
    let answer;
    try {
      answer = await send("POST", url, file);
    } catch (error) {
      if (!(error instanceof Refusal)) {
        return show(
          problem(
            "No answer from the server. Choose the file again: nothing is ever recorded twice.",
          ),
        );
      }
      const { choices, answers } = error.answer;
      if (answers) {
        /** @param {string} key */
        const choose = (key) => answered.push(["answer", key]) && upload(parameters);
        const readings = Object.entries(answers).map(([key, words]) =>
          button(words, () => choose(key), { look: "primary", "data-key": key }),
        );
        return show(h("p.lead", reasonOf(error)), h("div.tools", readings));
      }
      return choices
        ? show(
            h("p.lead", reasonOf(error)),
            dateChoices(choices, (date) => upload({ date })),
          )
        : show(problem(reasonOf(error)), h("p", "Nothing was recorded."));
    }
    if (parameters.record) show(h("p.lead.calm", `Recorded ${counted(answer.adding, "line")}.`));
    else show(...preview(answer, () => upload({ ...parameters, record: "true" })));
  }

  upload({});
}

/** @param {string[]} choices @param {(date: string) => unknown} choose */
function dateChoices(choices, choose) {
  /** @param {string} date */
  const inFull = (date) =>
    new Date(date).toLocaleDateString("en-GB", { dateStyle: "full", timeZone: "UTC" });
  const other = h("input", { type: "date", "aria-label": "Another date" });
  return h(
    "div.tools",
    choices.map((date) => button(inFull(date), () => choose(date), { look: "primary" })),
    other,
    button("Use this date", () => other.value && choose(other.value)),
  );
}

/** @param {PaperOutcome} paperOutcome @param {() => unknown} record */
function preview({ columns, zone, rows, adding, warnings }, record) {
  const doubted = rows.filter((row) => row.doubts.length);
  const shown = [...doubted, ...rows.filter((row) => !row.doubts.length)].slice(0, MOST_ROWS);
  const summary = adding
    ? `${adding} of ${counted(rows.length, "line")} would add something.`
    : "Nothing to add: all of it is recorded already.";
  return [
    h(
      "p.lead",
      summary,
      doubted.length > 0 && h("span.pill.warn", `${doubted.length} to check, listed first`),
    ),
    h("p.quiet", `Times are in ${zone}. Columns read: ${columns.join(", ")}.`),
    warnings.map((warning) => h("p", h("strong", `Check the file: ${warning}.`))),
    table("Lines of the log", [["Row", "number"], "Tag", "Time", "Adds"], shown.map(line)),
    shown.length < rows.length && h("p.quiet", `${rows.length - shown.length} more are not shown.`),
    adding > 0 &&
      h("footer", button(`Record ${counted(adding, "line")}`, record, { look: "primary" })),
  ];
}

/** @param {PaperOutcome["rows"][0]} row */
function line({ row, tag, time, adds, doubts }) {
  return h(
    "tr",
    h("td.number", row),
    h("td.tag", tag),
    h("td", time),
    h(
      "td",
      adds.join(", ") || h("span.quiet", "nothing"),
      doubts.map((doubt) => h("span.doubt", h("b", "Check: "), doubt)),
    ),
  );
}
