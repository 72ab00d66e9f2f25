// The lists' counts on the board's overview, once there is a list.

import { api, may, page, state } from "../board/live.js";
import { card } from "../board/parts.js";
import { h } from "../shared/dom.js";
import { counted } from "../shared/words.js";
import { Asking } from "./asking.js";
import { STATES } from "./sides.js";

export const COUNTED = /** @type {const} */ (["found", "possibly_found", "not_found"]);

/** @type {Asking<Manifest["counts"]>} */
const counts = new Asking();

/** @param {number} number */
export const doubtNotice = (number) =>
  number > 0 && h("p.notice.warn", `${counted(number, "name")} in doubt: check again.`);

export function missingCard() {
  if (!(may("command") && state.in_use?.includes("missing"))) return null;
  counts.keepUp(api("/manifest/counts"));
  const { answer, problem } = counts;
  const figures = COUNTED.map((name) =>
    h(
      "a",
      { href: page("/board/missing", { state: name }) },
      h("b", answer?.[name] ?? "…"),
      " ",
      STATES[name],
    ),
  );
  return card(
    "Who is missing",
    {},
    h("div.roll-counts", figures),
    h("p.problem", problem),
    doubtNotice(answer?.in_doubt ?? 0),
  );
}
