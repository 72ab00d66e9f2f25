// Pieces that several views share.

import { act, button } from "./dialogs.js";
import { h, lazy } from "./dom.js";
import { may, page, state } from "./live.js";
import { showPatient } from "./patient.js";
import { FLAGS, age, badge, clock, mark, sentence } from "./words.js";

const MINOR_FLAGS = ["missed_treatment", "missed_loading", "walk_in"];

export function card(title, { tools, name, note } = {}, ...content) {
  return h(
    "section.card",
    { class: name, "data-key": title, "aria-label": title },
    h("header", null, h("h2", null, title), note && h("span.quiet", null, note), tools && h("div.tools", null, tools)),
    content,
  );
}

export const empty = (text) => h("p.empty", null, text);
export const pill = (text, kind) => h("span.pill", { class: kind }, text);
export const more = (text, view, parameters) => h("a", { href: page(`/board/${view}`, parameters) }, text);
export const scrolling = (label, content) =>
  h("div.scrolls", { tabindex: 0, role: "group", "aria-label": label }, content);

/** A heading is a text, or [text, class]. */
export function table(label, headings, rows) {
  const cells = headings.filter(Boolean).map((heading) => {
    const [text, className] = [heading].flat();
    return h("th", { scope: "col", class: className }, text);
  });
  return scrolling(label, h("table", null, h("thead", null, h("tr", null, cells)), h("tbody", null, rows)));
}

export function tagLink(tag) {
  function onclick(event) {
    event.preventDefault();
    showPatient(tag);
  }
  return h("a.tag", { href: page("/board/patients", { tag }), onclick }, tag);
}

export const flagPills = (row) => [
  row.trauma_alert && pill("Trauma alert", "bad"),
  row.needs_decontamination && pill("Not decontaminated", "warn"),
  row.needs?.map((need) => pill(sentence(need))),
  row.flags?.map((flag) => pill(FLAGS[flag] ?? flag, MINOR_FLAGS.includes(flag) ? null : "warn")),
];

export function whereabouts({ category, status, unit, destination, hospital }) {
  const to = destination ? ` to ${destination}` : "";
  if (status === "treatment") return category === "black" ? "At the scene" : "In treatment";
  if (status === "loaded") return `On ${unit ?? "a unit"}${destination ? ` for ${destination}` : ""}`;
  if (status === "en_route") return `En route${to}${unit ? ` on ${unit}` : ""}`;
  if (status === "arrived") return `At ${hospital}`;
  if (status === "transferred") return `Transferred${to}`;
  if (status === "non_transport") return "Not transported";
  return sentence(status) + (hospital ? `, ${hospital}` : "");
}

export const nameOf = (row) => row.name && [row.name, row.name_unconfirmed && h("i.quiet", null, " (unconfirmed)")];

/** Many scans a second pass through this list, so a row is built only when its patient changes. */
export function patientTable(label, rows, { brief = false } = {}) {
  const headings = ["Tag", "Category", "Where", !brief && ["Name", "wide"], !brief && ["Flags", "wide"], ["Seen", "number"]];
  const lines = rows.map((row) => lazy("tr", row.tag, [row, state.looks, state.incidents], () => patientRow(row, brief)));
  return table(label, headings, lines);
}

function patientRow(row, brief) {
  return h(
    "tr",
    { "data-tag": row.tag },
    h("td", null, tagLink(row.tag)),
    h("td", null, badge(row.category)),
    h("td", null, whereabouts(row), " ", h("div.slim", null, !brief && nameOf(row), " ", flagPills(row))),
    !brief && [h("td.wide", null, nameOf(row)), h("td.wide", null, flagPills(row))],
    h("td.number", null, clock(row.last_seen)),
  );
}

export function exceptionList(groups) {
  if (!groups.length) return h("p.empty.calm", null, "Nothing needs attention.");
  return groups.map((group) =>
    h(
      "div.exception",
      { class: group.severity, "data-key": group.kind, "data-exception": group.kind },
      h(
        "h3",
        null,
        group.title,
        group.count > 1 && h("span.count", null, group.count),
        group.count > group.cases.length && group.all && h("a", { href: group.all }, `All ${group.count}`),
      ),
      h("ul", null, group.cases.map(exceptionCase)),
    ),
  );
}

function exceptionCase({ tag, category, text, since, cures }) {
  return h(
    "li",
    { "data-key": tag ? `${tag} ${text}` : text },
    h(
      "span.what",
      null,
      tag && [category && mark(category), tagLink(tag)],
      h("span", null, text, since && h("span.since", null, ` · ${age(since)}`)),
    ),
    h("span.tools", null, cures.map(cure)),
  );
}

function mayOpen(address) {
  const path = address.split("?")[0];
  return !path.startsWith("/board/") || [...document.querySelectorAll(".tabs a")].some((tab) => tab.pathname === path);
}

function cure({ label, page: address, post, body }) {
  if (address) return mayOpen(address) && h("a.button", { href: address }, label);
  const allowed = post.endsWith("/acknowledgements") ? may("command") : may("command", "scene");
  return allowed && button(label, () => act("POST", post, body));
}
