// The last steps: what is still missing, the files to save, and telling a running collector.

import { button } from "../shared/button.js";
import { h } from "../shared/dom.js";
import { Section, table } from "./section.js";

/** @type {Words} */
const USES = {
  "cards.pdf": "Print it: the Wi-Fi, sign-in and control cards, and a guide for each role",
  "browsers.crt": "Install it as a trusted authority on the agency's tablets and laptops",
};

/** @param {SetupCopy} copy */
function standing({ state, changed }) {
  const since = `Changed since: ${changed.join("; ")}.`;
  const [word, note] = {
    unsaved: ["Not saved yet"],
    current: ["Up to date"],
    behind: ["Still good", `${since} It learns that from the collector.`],
    stale: ["Stale: save it again", since],
  }[state];
  return [h(`strong.${state}`, word), note && h("small", note)];
}

/** @param {Section[]} steps Those whose forms may hold what is not saved. */
export function filesStep(steps) {
  const step = new Section(
    "files",
    "Files",
    "Write the TagTrail image to each SD card, put that machine's file on the drive named bootfs, and switch the Pi on. To change a machine, put its new file on the same card: its data stays.",
  );
  /** @param {SetupCopy} copy */
  function line(copy) {
    const { file, machine, state } = copy;
    const save = () =>
      machine
        ? step.ask("files/machine", { name: machine })
        : step.ask(`files/${file.split(".")[0]}`);
    const look = state === "stale" || state === "unsaved" ? "primary" : null;
    return {
      key: file,
      cells: [file, machine ? `For the SD card of ${machine}` : USES[file], standing(copy)],
      buttons: button("Save", save, { look, "aria-label": `Save ${file}` }),
    };
  }
  const tags = {
    key: "drill-tags.pdf",
    cells: ["drill-tags.pdf", "Print it: 20 tags for a drill", "New numbers each time"],
    buttons: button("Save", () => step.ask("files/tags"), { "aria-label": "Save drill-tags.pdf" }),
  };
  step.show = ({ copies, missing, doubts }) => {
    const typed = steps
      .filter(({ forms }) => forms.some((form) => form.changed))
      .map(({ title }) => `What you typed under ${title} is not saved, so it is in no file.`);
    const todo = [...typed, ...missing];
    step.draw(
      h(
        "div",
        todo.length > 0 &&
          h(
            "ul.doubt",
            todo.map((words) => h("li", words)),
          ),
        doubts.map((words) => h("p.note", words)),
      ),
      table(["File", "Use", "State"], [tags, ...copies.map(line)]),
    );
  };
  return step;
}

export function tellingStep() {
  const step = new Section(
    "telling",
    "Later changes",
    "A running collector that this computer can reach takes new people, cards, passwords and revocations at once, and says whom an admin has removed. All else needs a new file.",
  );
  const fields = [{ name: "name", label: "The board's address", required: true }];
  const form = step.form("tell", fields, "Tell the collector");
  let isFilled = false;
  /** @param {SetupKit["removed"][0]} removal */
  const line = ({ name, by }) => ({
    key: name,
    cells: [name, `Removed on the board by ${by}`],
    buttons: [
      button("Let back", () => step.ask("let-back", { name }), { deliberate: true }),
      button("Revoke for good", () => step.ask("revoke", { name }), { deliberate: true }),
    ],
  });
  step.show = ({ board, removed }) => {
    step.draw(removed.length > 0 && table(["Name", "State"], removed.map(line)));
    if (!isFilled) form.follow({ name: board });
    isFilled = true;
  };
  return step;
}
