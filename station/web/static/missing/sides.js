// One who is sought, and one who was seen, in words.

import { h } from "../shared/dom.js";
import { SEXES } from "../shared/words.js";

/** @type {Words} */
export const STATES = {
  found: "Found",
  possibly_found: "Possibly found",
  not_found: "Not yet found",
  struck: "Struck off",
};

document.head.append(h("link", { rel: "stylesheet", href: "/static/missing/missing.css" }));

/** The month is named, so that it cannot be taken for the day. @param {string} day */
const dayInWords = (day) =>
  new Date(day).toLocaleDateString("en-GB", { dateStyle: "medium", timeZone: "UTC" });

/**
 * @param {Pick<MissingReport["enquiry"], "age" | "sex" | "description"> & {age_months?: number | null, birth_dates?: string[]}} person
 */
export function traits({ age, age_months: months, sex, birth_dates: born, description }) {
  const old = typeof months === "number" ? `Age ${months} months` : age !== null && `Age ${age}`;
  const birth = born?.length && `Born ${born.map(dayInWords).join(" or ")}`;
  return [old, sex && SEXES[sex], birth, description].filter(Boolean).join(" · ");
}

/** @param {string[]} names */
export const namesOf = (names) =>
  names.length ? names.map((name, index) => [index > 0 && " or ", name]) : "Name unknown";

/** @param {{agrees: string[], differs: string[]}} fit */
export const evidence = ({ agrees, differs }) =>
  [
    agrees.length && `Agrees: ${agrees.join(", ")}.`,
    differs.length && `Differs: ${differs.join(", ")}.`,
  ]
    .filter(Boolean)
    .join(" ");

/** @param {string} words @param {string} [look] */
export const noteMark = (words, look = "") => [" ", h(`span.note-mark.${look}`, words)];

/** @param {Seen} seen */
export const seenMarks = (seen) => [
  seen.dead && noteMark("DEAD", "dead"),
  seen.do_not_disclose && noteMark("Do not disclose", "heed"),
  seen.unsorted && noteMark("Unsorted: in no incident yet", "heed"),
  seen.moved_to && noteMark(`Moved to ${seen.moved_to}`),
];

/** @param {Sought} sought @param {Child} [photos] */
export const soughtSide = (sought, photos) =>
  h(
    "div.side",
    h("p.quiet", sought.list ? `On the list ${sought.list}` : "Reported missing"),
    h("h3", sought.name ?? "Name unknown"),
    h("p", traits(sought)),
    sought.contact && h("p.quiet", sought.list ? "Contact: " : "Reported by ", sought.contact),
    photos,
  );

/** @param {Seen} seen @param {Child} [photos] */
export function seenSide(seen, photos) {
  const identity = seen.identity_confirmed ? "Identity confirmed" : "Identity unconfirmed";
  return h(
    "div.side",
    h("p.quiet", seen.patient ? ["Tag ", h("span.tag", seen.patient)] : "In the centre's log"),
    h("h3", namesOf(seen.names), seenMarks(seen)),
    h("p", traits(seen)),
    h("p.where", seen.location),
    seen.found_at && h("p", "Found: ", seen.found_at),
    seen.names.length > 0 &&
      h("p.quiet", identity, seen.identity_source && [" (", seen.identity_source, ")"]),
    photos,
  );
}
