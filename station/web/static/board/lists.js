// What Command's lists share: the form for one line, and values that were written apart.

import { send } from "../shared/api.js";
import { button } from "../shared/button.js";
import { h } from "../shared/dom.js";
import { unlessOvertaken } from "../shared/overtaken.js";
import { inWords } from "../shared/words.js";
import { act, ask } from "./dialogs.js";
import { api } from "./live.js";
import { clock } from "./time.js";

/**
 * Sends only what was changed, unless somebody else has changed it too.
 * @param {string} path @param {Values} which Names the line.
 * @param {() => Values | undefined} recorded The line's values, as the form has them.
 * @param {Omit<Question, "submit"> & {toSend?: (values: Values) => Values, ending?: [string, Values]}} form
 */
export function editLine(path, which, recorded, { toSend = (values) => values, ending, ...form }) {
  async function end() {
    if (await act("POST", api(path), { ...which, ...ending?.[1] })) dialog.close();
  }
  const dialog = ask({
    ...form,
    undoable: true,
    extra: ending && button(ending[0], end, { deliberate: true }),
    submit: unlessOvertaken(
      () => recorded() ?? {},
      (changed, seen) =>
        send("POST", api(path), { ...which, ...toSend(changed), seen: toSend(seen) }),
    ),
  });
}

/** @param {string} path @param {Omit<Question, "submit"> & {toSend?: (values: Values) => Values}} form */
export function addLine(path, { toSend = (values) => values, ...form }) {
  // A blank must not clear what a line of that name already has.
  const given = (/** @type {Values} */ values) =>
    Object.fromEntries(Object.entries(values).filter(([, value]) => value !== null));
  ask({
    ...form,
    undoable: true,
    submit: (values) => send("POST", api(path), toSend(given(values))),
  });
}

/** @param {string} path @param {Values} which @param {Record<string, Written[]>} rivals */
export const writtenApart = (path, which, rivals) =>
  Object.entries(rivals).map(([name, all]) =>
    h(
      "div.suggestion.warn",
      { "data-key": `apart ${name}` },
      h("b", `${inWords(name)}: written apart`),
      all.map(({ value, at, station, who, event }) =>
        h(
          "div.spread",
          { "data-key": event },
          h(
            "span",
            value === null ? "(cleared)" : [value].flat().join(", ").replace("under_way", "begun"),
            h("span.quiet", ` · ${who ?? station}, ${clock(at)}`),
          ),
          button("Keep this", () => act("POST", api(path), { ...which, [name]: value })),
        ),
      ),
    ),
  );
