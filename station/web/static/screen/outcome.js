// The last scan, the category buttons and the recent scans.

import { PLACE_ROLES } from "../places/words.js";
import { button } from "../shared/button.js";
import { byId, draw, h } from "../shared/dom.js";
import { sentence } from "../shared/words.js";
import { badges, categoryButtons, categoryMark, deadMark, tagEnding } from "./marks.js";
import { closeSheet, openSheet } from "./sheet.js";

const VERDICTS = {
  ok: "✓ Done",
  repeat: "✓ Nothing new",
  warning: "⚠ Check",
  rejected: "✕ NOT RECORDED",
  question: "Which one? Not recorded yet",
  sending: "Sending. Not recorded yet",
};
/** @type {Words} */
const SCAN_VERDICTS = {
  ok: "✓ Recorded",
  repeat: "✓ Already recorded",
  warning: "⚠ Recorded, but check",
};
/** @type {Words} */
const SAVED_VERDICTS = { ok: "Saved on this phone", warning: "⚠ Saved on this phone, but check" };
/** @type {Words} */
const FIRST_STEP = {
  treatment: "Scan the tag, then touch the category.",
  loading: "Choose the unit, then scan each patient.",
  hospital: "Scan every patient who arrives.",
};
const TRIAGING = ["treatment", "collection"];
const DOUBTS_OF_LIFE = ["black_in_doubt", "living_at_morgue", "patient_at_shelter"];
const LONG_TAG = 14;
const RECENT_TAG = 11;

/**
 * A read that the server has not confirmed hides the one before, which would take its touch.
 * @param {Connection} connection
 * @returns {Shown | null}
 */
export function shownOutcome({ state, readWaiting, lost, lastAnswer }) {
  const blank = { cautions: [], choices: [] };
  if (readWaiting) return { ...blank, outcome: "sending", message: readWaiting.words };
  const failed = lost.findLast(({ isRead }) => isRead);
  if (failed) failed.after ??= lastAnswer;
  if (failed && (!state.last || failed.after === lastAnswer)) {
    return { ...blank, outcome: "rejected", message: failed.message };
  }
  return state.last?.choices.length ? { ...state.last, outcome: "question" } : state.last;
}

/** @param {Shown} shown */
function verdictWords({ kind, outcome, saved }) {
  if (saved && outcome in SAVED_VERDICTS) return SAVED_VERDICTS[outcome];
  return (kind === "scan" && SCAN_VERDICTS[outcome]) || VERDICTS[outcome];
}

/** @param {Shown} shown */
const lookOf = ({ outcome, saved }) => (saved ? `${outcome} saved` : outcome);

/** @param {Shown} shown */
function verdict(shown) {
  return h(
    "p.verdict",
    verdictWords(shown),
    Boolean(shown.minutes_ago) && h("small", ` ${shown.minutes_ago} min ago`),
  );
}

/** @param {Shown} shown @param {Connection} connection */
function choiceButtons({ choices }, connection) {
  /** @param {string} text */
  const pick = (text) => () => connection.send({ do: "type", text, whole: true }, text);
  return h(
    "div.choices",
    choices.map((text) => button(text, pick(text), { look: "tag" })),
  );
}

/** @param {Connection} connection @param {Shown | null} shown */
export function drawOutcome(connection, shown) {
  const { role } = connection.state;
  byId("outcome").className = shown ? lookOf(shown) : "idle";
  draw(byId("outcome"), [shown, role], () => {
    if (!shown)
      return [h("p.headline", "Ready"), h("p.words", FIRST_STEP[role] ?? PLACE_ROLES[role].first)];
    if (shown.outcome === "question") return [verdict(shown), choiceButtons(shown, connection)];
    const { tag, patient, message, cautions } = shown;
    return [
      verdict(shown),
      tag &&
        h(
          "p.subject",
          h(`span.tag.headline.${tag.length > LONG_TAG ? "long" : ""}`, tag),
          patient && [categoryMark(patient.category), badges(patient)],
        ),
      h(
        `p.words.${tag ? "" : "alone"}`,
        sentence(message),
        cautions.map((text) => [" ", h("strong", text)]),
      ),
      offerButtons(shown, connection),
      (TRIAGING.includes(role) || (role === "morgue" && !cautions.length)) &&
        patient &&
        !patient.category &&
        !shown.offers?.length &&
        h("p.words", h("strong", "↓ Now touch the category.")),
    ];
  });
}

/** @param {Shown | null} shown @param {string} role */
function wantsCategory(shown, role) {
  return TRIAGING.includes(role)
    ? shown?.outcome !== "question"
    : Boolean(shown?.patient && (!shown.patient.category || isDeathInDoubt(shown)));
}

/**
 * Otherwise the touch may be meant for the next patient, whose tag failed to read, or for
 * another of the tags that the camera saw.
 * @param {Shown} shown
 */
const takesOneTouch = ({ kind, minutes_ago, patient, codes }) =>
  !codes?.includes("several_tags") && (!patient?.category || (kind === "scan" && !minutes_ago));

/** @param {PatientBrief} patient @param {Category} category @param {SetCategory} setCategory */
function confirmCategory(patient, category, setCategory) {
  const change = () => {
    closeSheet();
    setCategory(patient, category);
  };
  const question = [h("span.tag", patient.tag), " is ", categoryMark(patient.category)];
  const yes =
    patient.category === category
      ? ["Yes, still ", categoryMark(category)]
      : ["Yes, change to ", categoryMark(category)];
  const answers = [
    button(yes, change),
    button("No, another patient", closeSheet, { hint: "Scan their tag first" }),
  ];
  openSheet(
    "Is this the same patient?",
    h("div.aid", h("p.question", question), h("div.answers", answers)),
  );
}

/** @type {(category: Category) => unknown} Of the last answer: buttons in use are redrawn late. */
let choose = () => null;

/** @param {Connection} connection @param {Shown | null} shown @param {SetCategory} setCategory */
export function drawCategories({ state }, shown, setCategory) {
  const patient = shown?.patient;
  const direct = patient && takesOneTouch(shown);
  choose = (category) =>
    patient &&
    (direct ? setCategory(patient, category) : confirmCategory(patient, category, setCategory));
  byId("categories").dataset.key = patient?.tag ?? "";
  byId("categories").hidden = !wantsCategory(shown, state.role);
  draw(byId("categories"), [patient, state.categories], () =>
    categoryButtons(patient?.category, (category) => choose(category), { disabled: !patient }),
  );
}

/**
 * While a form is open, a scan is answered over the top bar, so that the form stays as it is.
 * @param {Connection} connection @param {Shown | null} shown @param {SetCategory} setCategory
 */
export function drawMeanwhile({ state }, shown, setCategory) {
  byId("meanwhile").hidden = !shown;
  if (!shown) return;
  byId("meanwhile").dataset.key = shown.tag ?? "";
  byId("meanwhile").className = lookOf(shown);
  draw(byId("meanwhile"), [shown, state.categories], () => {
    const { tag, patient, message, cautions } = shown;
    const words = [sentence(message), ...cautions].join(" ");
    return [
      h(
        "div",
        { tabindex: 0 },
        h("strong", verdictWords(shown), tag && [" ", h("span.tag", tag)]),
        h("p", words),
      ),
      patient &&
        wantsCategory(shown, state.role) &&
        takesOneTouch(shown) &&
        h(
          "div.row",
          categoryButtons(patient.category, (category) => setCategory(patient, category)),
        ),
    ];
  });
}

/** @param {Connection} connection @param {OpenPatient} openPatient */
export function drawRecent({ state }, openPatient) {
  /** @param {ScreenState["recent"][0]} recent */
  const entry = ({ outcome, patient }) => {
    if (!patient) return h("p.failed", "✕ Not recorded");
    const hint = [
      outcome === "warning" && "⚠ ",
      deadMark(patient) || categoryMark(patient.category),
      patient.tourniquets?.length > 0 && [" ", h("span.badge.hazard", "TQ")],
    ];
    return button(h("span.tag", tagEnding(patient.tag, RECENT_TAG)), () => openPatient(patient), {
      hint,
    });
  };
  const data = state.recent.map(({ outcome, patient }) => [outcome, patient]);
  draw(byId("recent"), [data, state.categories], () =>
    state.recent.length ? state.recent.map(entry) : h("p.empty", "Recent scans appear here."),
  );
}

/** The warning then asks for a category, wherever the scan was made. @param {Shown} shown */
const isDeathInDoubt = ({ patient, cautions }) =>
  cautions.length > 0 &&
  Boolean(patient?.dead || patient?.flags.some((flag) => DOUBTS_OF_LIFE.includes(flag)));

/** The cures that go with the warnings. @param {Shown} shown @param {Connection} connection */
function offerButtons({ offers = [], tag }, connection) {
  const buttons = offers.map(({ label, act }) =>
    button(label, () => connection.send(/** @type {Act} */ (act), label)),
  );
  return buttons.length > 0 && h("div.row.offers", { "data-key": tag }, buttons);
}
