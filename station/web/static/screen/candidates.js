// People who might be the one that is sought.

import { faces } from "../missing/faces.js";
import { evidence, namesOf, traits } from "../missing/sides.js";
import { button } from "../shared/button.js";
import { h } from "../shared/dom.js";

const REFERRAL =
  "No location can be given here. Refer the enquiry to the police or medical examiner.";
const WHY_REFERRAL =
  "This answer has many causes, such as being still at the scene. It says nothing of how they are.";
const WHY_DOUBT =
  "A record has changed, or another match contradicts this one. It says nothing of how they are. Take it back, and check again.";
/** @type {Words} */
const STANDING = { same: "Confirmed match", different: "Not this person" };

/** @param {Candidate} candidate @param {Decide} decide */
function verdictButtons(candidate, decide) {
  if (candidate.verdict) return button("Take this back", () => decide(candidate, "undecided"));
  return [
    candidate.whereabouts &&
      button("Confirm: this is them", () => decide(candidate, "same"), { look: "primary" }),
    button("Not them", () => decide(candidate, "different")),
  ];
}

/** @param {Candidate} candidate @param {string} api @param {Decide} [decide] */
function card(candidate, api, decide) {
  const { patient, names, identity_confirmed, whereabouts, verdict, in_doubt } = candidate;
  const identity = identity_confirmed
    ? h("span.badge", "Identity confirmed")
    : h("span.badge.hazard", "Identity unconfirmed");
  return h(
    `article.candidate.${verdict ?? ""}`,
    { "data-key": patient ?? candidate.entry, "data-row": true },
    h(
      "h3",
      namesOf(names),
      " ",
      in_doubt
        ? h("span.badge.hazard", "Match in doubt")
        : h("span.badge.strong", verdict ? STANDING[verdict] : "Candidate"),
      " ",
      (patient || !verdict) && !in_doubt && identity,
    ),
    h("p", patient && [h("span.tag", patient), " "], traits(candidate)),
    whereabouts
      ? h("p.where", whereabouts)
      : [h("p.where", REFERRAL), h("p.quiet.small", in_doubt ? WHY_DOUBT : WHY_REFERRAL)],
    faces(`${api}/faces`, candidate.photos ?? []),
    h("p.quiet", evidence(candidate)),
    Boolean(candidate.other_reports) &&
      h("p.caution", "Confirmed for another report. Check that both ask for the same person."),
    decide && h("div.row", verdictButtons(candidate, decide)),
  );
}

/**
 * `decide(candidate, verdict)` is given where there is a report to decide for.
 * @param {Candidates} candidates @param {string} api The incident's address. @param {Decide} [decide]
 */
export function candidateList({ candidates, left_out }, api, decide) {
  if (!candidates.length) {
    return h(
      "p.candidate",
      "Nobody recorded so far fits. Many patients have no name yet: try age, sex and description, and look again later.",
    );
  }
  return [
    candidates.map((candidate) => card(candidate, api, decide)),
    left_out > 0 &&
      h("p.quiet", `${left_out} more fit less well. Add a detail to narrow the search.`),
  ];
}
