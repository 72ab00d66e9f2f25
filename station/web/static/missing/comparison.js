// Candidates, and a person's word on each. Nothing here is for the reunification centre.

import { reasonOf, send } from "../shared/api.js";
import { button } from "../shared/button.js";
import { fill, h, update } from "../shared/dom.js";
import { evidence } from "./sides.js";

/**
 * @typedef {object} Setting
 * @property {string} incident
 * @property {(time: Time) => string} time
 * @property {(tag: string) => Promise<Pairs>} load With the tag that was typed to compare, if any.
 * @property {(pair: Pair) => Child} sides
 * @property {string} nobody What to say if there is no candidate.
 * @property {boolean} [byTag] Whether any patient can be put beside the one sought.
 * @property {() => unknown} [onDecided]
 */

export class Comparison {
  #said = h("div", { role: "alert" });
  #fault = h("div", { role: "alert" });
  #pairs = h("div.pairs", h("p.quiet", "Looking…"));
  #compared = "";
  #asked = 0;

  /** @param {Setting} setting */
  constructor(setting) {
    this.setting = setting;
    const tools = setting.byTag && this.#tagForm();
    this.element = h("div.comparison", this.#fault, this.#pairs, this.#said, tools);
  }

  async refresh() {
    const mine = ++this.#asked;
    try {
      const { pairs, left_out: leftOut } = await this.setting.load(this.#compared);
      if (mine !== this.#asked) return;
      fill(this.#fault);
      update(
        this.#pairs,
        pairs.length ? pairs.map((pair) => this.#card(pair)) : h("p", this.setting.nobody),
        leftOut > 0 && h("p.quiet", `${leftOut} more fit less well.`),
      );
    } catch (error) {
      if (mine === this.#asked) fill(this.#fault, h("p.problem", `NOT LIVE. ${reasonOf(error)}`));
    }
  }

  #tagForm() {
    const label = "Compare another tag";
    const tag = h("input", { "aria-label": label, placeholder: label, maxlength: 40 });
    const compare = async () => {
      try {
        await this.setting.load(tag.value.trim());
      } catch (error) {
        fill(this.#said, h("p.problem", reasonOf(error)));
        return;
      }
      fill(this.#said);
      this.#compared = tag.value.trim();
      // A list that is being touched keeps its order, and this one must come first.
      fill(this.#pairs);
      await this.refresh();
      this.#pairs.scrollIntoView();
    };
    tag.addEventListener("keydown", ({ key }) => key === "Enter" && compare());
    return h("div.compare-tag", tag, button("Compare", compare));
  }

  /** What the server said of the last verdict, which stays with its pair. */
  #answer = { key: "", words: "", failed: false };

  /** @param {Pair} pair @param {string} verdict @param {boolean} [sameAsOthers] */
  async #decide(pair, verdict, sameAsOthers = false) {
    const { sought, seen, stamp } = pair;
    const url = `/api/v1/incidents/${this.setting.incident}/sought/${sought.id}/verdicts`;
    const who = { patient: seen.patient, entry: seen.entry };
    try {
      /** @type {Done} */
      const done = await send("POST", url, {
        ...who,
        verdict,
        seen: stamp,
        same_as_others: sameAsOthers,
      });
      this.#answer = { key: keyOf(pair), words: done.warnings?.join(" ") ?? "", failed: false };
    } catch (error) {
      this.#answer = { key: keyOf(pair), words: `NOT SAVED. ${reasonOf(error)}`, failed: true };
    }
    await this.refresh();
    await this.setting.onDecided?.();
  }

  /** @param {Pair} pair */
  #card(pair) {
    const { verdict, doubt, decided_at: at, confirmed_as: others } = pair;
    const answer = this.#answer.key === keyOf(pair) ? this.#answer : null;
    const by = pair.decided_by?.replace("(in a browser)", "").trim();
    const word = verdict === "same" ? "Confirmed" : "Ruled out";
    return h(
      `article.match.${doubt ? "doubted" : (verdict ?? "")}`,
      { "data-key": keyOf(pair), "data-row": true },
      h("div.match-sides", this.setting.sides(pair)),
      h("p", evidence(pair) || "Nothing that is written down can be compared."),
      at && h("p", h("b", word), by && [" by ", by], ` at ${this.setting.time(at)}.`),
      doubt && h("p.doubt", "In doubt. ", doubt),
      !verdict && others.length > 0 && h("p.doubt", `Confirmed as ${others.join(" and ")}.`),
      pair.also_on.length > 0 &&
        h(
          "p",
          `Also confirmed ${[...new Set(pair.also_on)].map((list) => (list ? `on ${list}` : "for a report")).join(" and ")}, taken to be the same person.`,
        ),
      h("div.verdicts", { "data-key": `${verdict} ${pair.stamp}` }, this.#buttons(pair)),
      answer?.words && h(answer.failed ? "p.problem" : "p.doubt", { role: "alert" }, answer.words),
    );
  }

  /** @param {Pair} pair */
  #buttons(pair) {
    const takeBack = button("Take this back", () => this.#decide(pair, "undecided"));
    if (pair.seen.unsorted) return pair.verdict && takeBack;
    if (pair.verdict && !pair.doubt) return takeBack;
    const confirm = pair.confirmed_as.length
      ? pair.may_be_one_person &&
        button("Both names are this one person", () => this.#decide(pair, "same", true), {
          deliberate: true,
        })
      : button(
          pair.doubt ? "Confirm again" : "Confirm: this is them",
          () => this.#decide(pair, "same"),
          {
            look: "primary",
            deliberate: pair.seen.dead || pair.differs.length > 0,
          },
        );
    return [
      confirm,
      button("Not them", () => this.#decide(pair, "different")),
      pair.doubt && takeBack,
    ];
  }
}

/** @param {Pair} pair */
const keyOf = ({ sought, seen }) => `${sought.id} ${seen.patient ?? seen.entry}`;
