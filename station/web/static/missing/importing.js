// Importing a list on the board. What the file would do is shown first.

import { ask, inputOf, toast, toastFailure } from "../board/dialogs.js";
import { api } from "../board/live.js";
import { reasonOf, send } from "../shared/api.js";
import { fill, h } from "../shared/dom.js";
import { sentence } from "../shared/words.js";

/** @param {ListImport} outcome */
const inWords = ({ title, is_new: isNew, message, warnings }) => [
  h("p", h("b", `${isNew ? "New list" : "List"} “${title}”: `), message),
  warnings.map((each) => h("p.doubt", sentence(each))),
];

/** @param {File} file @param {string[]} titles Of the lists that there are. @param {() => unknown} onChange */
export async function importList(file, titles, onChange) {
  const base = api();
  /** @param {Values} options @returns {Promise<ListImport>} */
  const post = (options) => send("POST", `${base}/manifest?${new URLSearchParams(options)}`, file);
  const first = await post({
    title: file.name.replace(/\.[^.]*$/, "").slice(0, 200) || "List",
    record: false,
  });
  const preview = h("div.import-notes", { role: "status" }, inWords(first));
  let asked = 0;

  async function lookAgain() {
    const mine = ++asked;
    const [title, replace] = [inputOf(dialog, "title").value, inputOf(dialog, "replace").checked];
    const shown = await post({ title, replace, chosen: true, record: false }).then(
      inWords,
      (error) => h("p.problem", reasonOf(error)),
    );
    if (mine === asked) fill(preview, shown);
  }

  /** @param {string} act */
  const undo = (act) => send("POST", `${base}/acts/undo`, { act }).then(onChange, toastFailure);

  const dialog = ask({
    title: `Import ${file.name}`,
    confirm: "Import",
    fields: [
      {
        name: "title",
        label: "The list that it is, or adds to",
        value: first.title,
        suggestions: titles,
        required: true,
      },
      { name: "replace", label: "Remove those on that list whom the file lacks", type: "checkbox" },
      preview,
    ],
    async submit({ title, replace }) {
      const { message, act } = await post({ title, replace, chosen: true });
      toast(message, "good", act ? () => undo(act) : null);
      await onChange();
    },
  });
  dialog.classList.add("lengthy");
  dialog.addEventListener("input", lookAgain);
  // A draft that was put back may name another list.
  if (inputOf(dialog, "title").value !== first.title || inputOf(dialog, "replace").checked)
    lookAgain();
}
