// Who may come in, and whether this collector's board and list can be relied on.

import { button } from "../shared/button.js";
import { h } from "../shared/dom.js";
import { inWords, sentence } from "../shared/words.js";
import { act } from "./dialogs.js";
import { state } from "./live.js";
import { pill } from "./marks.js";
import { card, table } from "./parts.js";
import { clock } from "./time.js";

/** For the top of every view. */
export function collectorNotices() {
  const { rival, in_touch: inTouch } = state.contact;
  const vouch = () => act("POST", "/api/v1/access/confirmation", {});
  return [
    // Otherwise the link's banner says it.
    rival && inTouch && h("p.notice.warn", { "data-key": "rival" }, rival),
    state.list_doubt &&
      h(
        "p.notice.warn",
        { "data-key": "list" },
        h("span.list-doubt", state.list_doubt),
        button("Nobody else was revoked", vouch, { deliberate: true }),
      ),
  ];
}

/** For an admin. */
export function accessCard() {
  if (!state.access) return null;
  const { why_not: whyNot, listed } = state.access;
  if (whyNot) return card("Who may come in", {}, h("p.inset.quiet", sentence(whyNot)));
  return card(
    "Who may come in",
    { name: "access" },
    h(
      "p.inset.quiet",
      "Remove shuts out a lost card or station at once, at every machine. A removed station's scans wait on it until it is let back in.",
    ),
    table("Who may come in", ["Name", "Access"], listed.map(row)),
  );
}

/** @param {BoardState["access"]["listed"][0]} listed */
function row({ name, kind, roles, hospital, revoked, removable, ...removal }) {
  const removed = removal.removed_by !== null;
  const change = () => act("POST", "/api/v1/access/removals", { name, removed: !removed });
  const what = [inWords(kind), roles.join(", "), hospital].filter(Boolean).join(" · ");
  const standing = revoked
    ? pill("Revoked", "bad")
    : removed
      ? [
          pill("Removed", "bad"),
          h("span.quiet", ` ${clock(removal.removed_at)} by ${removal.removed_by}`),
        ]
      : null;
  return h(
    "tr",
    { "data-key": name, "data-listed": name },
    h("th.breakable", { scope: "row" }, name, " ", standing, h("div.quiet", what)),
    h(
      "td",
      removable &&
        button(removed ? "Let back in" : "Remove", change, {
          deliberate: true,
          "data-key": `${name} ${removed}`,
        }),
    ),
  );
}
