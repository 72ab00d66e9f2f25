// The care record, with the entries that the server has yet to see.

import { unlikely } from "../care/checking.js";
import { AVPU, MECHANISMS, PHOTOS, SIGNS, SITES, WOUNDS } from "../care/terms.js";
import { msOf } from "../shared/time.js";
import { elapsed } from "../shared/tourniquet.js";

/** @typedef {KnownPatient["treatments"][0]} Given */

/** By the server's clock. @param {KeptAct} act @param {number} [minutesAgo] @returns {Time} */
function timeOf({ made, timed: { mark, clocks } }, minutesAgo = 0) {
  const since = Math.max(
    made.wall - clocks.wall,
    made.page === clocks.page ? made.mono - clocks.mono : 0,
  );
  return { utc: new Date(mark.ms + since - minutesAgo * 60_000).toISOString(), approximate: true };
}

/** @param {Given} given @returns {Given} */
function worded(given) {
  const { label, sort, site, dose, route } = given;
  const amount = [dose && `${dose.amount} ${dose.unit}`, route].filter(Boolean).join(" ");
  const lacking = sort === "medicine" && !dose && "dose not recorded";
  const parts = [label, site && SITES[site].toLowerCase(), amount, lacking];
  return { ...given, words: parts.filter(Boolean).join(", ") };
}

/**
 * @param {Given[]} before @param {Values} care @param {KeptAct} act
 * @param {ScreenState["treatments"]} choices
 */
export function treated(before, care, act, choices) {
  // A card's entry is named by the server, which finds it again by the number of its act.
  const { entry = `act-${act.number}`, treatment, taken_off } = care;
  const { name, amends, minutes_ago, ...stated } = treatment ?? {};
  const fields = Object.fromEntries(Object.entries(stated).filter(([, value]) => value));
  const [choice, at] = [choices.find((each) => each.name === name), timeOf(act, minutes_ago)];
  const treatments = before.map((each) => {
    if (each.entry === taken_off?.entry)
      return { ...each, removed_at: timeOf(act, taken_off.minutes_ago) };
    if (each.entry !== amends) return each;
    return worded({ ...each, ...fields, ...(minutes_ago !== undefined && { at }) });
  });
  let message = "Saved.";
  if (choice) {
    const blank = { event: "", words: "", site: null, dose: null, route: null, removed_at: null };
    const given = worded({ ...blank, ...choice, ...fields, entry, at });
    const last = choice.sort === "medicine" && before.findLast((each) => each.name === name);
    const again =
      last && ` Last given ${elapsed(last.at, { ms: msOf(timeOf(act)) })} ago: ${last.words}.`;
    message = `${given.words}.${again || ""}`;
    treatments.push(given);
  }
  treatments.sort((a, b) => msOf(a.at) - msOf(b.at));
  const on = treatments.filter(({ sort, removed_at }) => sort === "tourniquet" && !removed_at);
  return { treatments, tourniquets: on.map((each) => each.at), message };
}

/**
 * @param {KnownPatient} known @param {KeptAct[]} acts The edits since it was read.
 * @param {PatientRecord["care"] | undefined} read @returns {PatientRecord["care"]}
 */
export function careApart(known, acts, read) {
  /** @param {string} part @param {(entered: any) => object} describe @returns {any[]} */
  const lines = (part, describe) =>
    acts.flatMap((act) => {
      const entered = /** @type {Values} */ (act.act.change).care?.[part];
      return entered
        ? { event: "", at: timeOf(act, entered.minutes_ago), ...describe(entered) }
        : [];
    });
  /** @param {Values} signs */
  function vitals(signs) {
    const given = Object.keys(SIGNS).filter((name) => signs[name] !== undefined);
    const words = [...given.map((name) => `${SIGNS[name]} ${signs[name]}`), AVPU[signs.avpu]];
    return { signs, unlikely: unlikely(signs), words: words.filter(Boolean).join(", ") };
  }
  /** @param {{site: string, wound: string}} injury */
  const injury = ({ site, wound }) => ({
    site,
    wound,
    words: `${WOUNDS[wound]}, ${SITES[site].toLowerCase()}`,
  });
  /** @param {string} name */
  const mechanism = (name) => ({ mechanism: name, words: MECHANISMS[name] });
  /** @param {{sha256: string, shows: string}} taken */
  const photo = ({ sha256, shows }) => ({ sha256, shows, words: PHOTOS[shows] });
  return {
    treatments: known.treatments ?? [],
    vitals: [...(read?.vitals ?? []), ...lines("vitals", vitals)],
    injuries: [...(read?.injuries ?? []), ...lines("injury", injury)],
    mechanisms: [...(read?.mechanisms ?? []), ...lines("mechanism", mechanism)],
    findings: read?.findings ?? [],
    photos: [...(read?.photos ?? []), ...lines("photo", photo)],
  };
}
