// A typed paper log: its date if that is in doubt, its preview, and recording it.

import { modal } from "../board/dialogs.js";
import { h } from "../board/dom.js";
import { table } from "../board/parts.js";
import { counted } from "../board/words.js";
import { incidentId } from "./frame.js";

const MOST_ROWS = 500;

export function previewPaperLog(file) {
  const content = h("div.content", { "aria-live": "polite" });
  modal(file.name, "preview", content);
  const show = (...children) => content.replaceChildren(...children.filter(Boolean));
  const problem = (text) => h("p.problem", null, text);

  async function upload(parameters) {
    show(h("p", null, parameters.record ? "Recording…" : "Reading…"));
    let response, answer;
    try {
      response = await fetch(`/api/v1/incidents/${incidentId}/paper-log?${new URLSearchParams(parameters)}`, {
        method: "POST",
        headers: { "Content-Type": "application/octet-stream" },
        body: file,
      });
      answer = await response.json();
    } catch {
      return show(problem("No answer from the server. Choose the file again: nothing is ever recorded twice."));
    }
    const detail = answer.detail && answer.detail[0].toUpperCase() + answer.detail.slice(1);
    if (answer.choices) show(h("p.lead", null, detail), dateChoices(answer.choices, (date) => upload({ date })));
    else if (!response.ok) show(problem(detail), h("p", null, "Nothing was recorded."));
    else if (parameters.record) show(h("p.lead.calm", null, `Recorded ${counted(answer.adding, "line")}.`));
    else show(...preview(answer, () => upload({ ...parameters, record: true })));
  }

  upload({});
}

function dateChoices(choices, choose) {
  const inWords = (date) => new Date(date).toLocaleDateString("en-GB", { dateStyle: "full", timeZone: "UTC" });
  const other = h("input", { type: "date", "aria-label": "Another date" });
  return h(
    "div.tools",
    null,
    choices.map((date) => h("button.primary", { type: "button", onclick: () => choose(date) }, inWords(date))),
    other,
    h("button", { type: "button", onclick: () => other.value && choose(other.value) }, "Use this date"),
  );
}

function preview({ columns, zone, rows, adding }, record) {
  const doubted = rows.filter((row) => row.doubts.length);
  const shown = [...doubted, ...rows.filter((row) => !row.doubts.length)].slice(0, MOST_ROWS);
  const summary = adding
    ? `${adding} of ${counted(rows.length, "line")} would add something.`
    : "Nothing to add: all of it is recorded already.";
  return [
    h("p.lead", null, summary, doubted.length > 0 && h("span.pill.warn", null, `${doubted.length} to check, listed first`)),
    h("p.quiet", null, `Times are in ${zone}. Columns read: ${columns.join(", ")}.`),
    table("Lines of the log", [["Row", "number"], "Tag", "Time", "Adds"], shown.map(line)),
    shown.length < rows.length && h("p.quiet", null, `${rows.length - shown.length} more are not shown.`),
    adding > 0 && h("footer", null, h("button.primary", { type: "button", onclick: record }, `Record ${counted(adding, "line")}`)),
  ];
}

function line({ row, tag, time, adds, doubts }) {
  return h(
    "tr",
    null,
    h("td.number", null, row),
    h("td.tag", null, tag),
    h("td", null, time),
    h("td", null, adds.join(", ") || h("span.quiet", null, "nothing"), doubts.map((doubt) => h("span.doubt", null, h("b", null, "Check: "), doubt))),
  );
}
