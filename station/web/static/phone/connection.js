// A phone's checkpoint. It offers the page what a station's connection does, link or no link.

import { isLicence } from "../camera/codes.js";
import { courier } from "../photos/courier.js";
import { postOnCard } from "../places/words.js";
import { pause, READS } from "../screen/connection.js";
import { NoAnswer, Refusal, randomId, reasonOf, send } from "../shared/api.js";
import { linkOf } from "../shared/link.js";
import { careApart } from "./care.js";
import { Forecast } from "./forecast.js";
import { clocks, Outbox } from "./outbox.js";
import { choicesOf, recordOf, screenState } from "./views.js";

// With a link, the page waits this long for the server's own answer.
const SLOW_MS = 1500;
const RECORD_PATIENCE_MS = 4000;
// The longest pause that a server asks for, and its time to answer.
const SILENT_MS = 12_000;
const TICK_MS = 1000;
const LONGEST_SCAN = 8192;
const PATIENTS_LISTED = 30;
const SIGN_IN_CARD = /TT\.KEY\./i;
// It fails at the server too, so that no card goes to the tag before a read that failed here.
const FAILED_READ = { do: "scan", text: "" };

export class PhoneConnection {
  /** @type {import("../screen/connection.js").Lost[]} Acts that the phone could not store. */
  lost = [];
  outbox;
  /** @type {Map<number, (outcome: Shown) => void>} By number, the acts that await their answer. */
  #asking = new Map();
  /** @type {{act: Act, words: string}[]} Not yet stored. */
  #storing = [];
  #line = Promise.resolve();
  #readFailed = false;
  /** @type {{basis: unknown[], forecast: Forecast} | null} */
  #foreseen = null;
  #onChange;

  /** @param {string | null} who @param {() => void} onChange */
  constructor(who, onChange) {
    this.#onChange = onChange;
    this.outbox = new Outbox(who, {
      onChange: () => {
        if (this.apart) this.#answerHere(Infinity);
        onChange();
      },
      onAnswer: (number, outcome) => {
        this.#asking.get(number)?.(outcome);
        this.#asking.delete(number);
      },
    });
    courier.outbox = this.outbox;
  }

  start() {
    this.outbox.run();
    setInterval(this.#onChange, TICK_MS);
  }

  /** How long ago the last news came, by whichever clock counts more. */
  get silenceMs() {
    const [then, now] = [this.outbox.news?.heard.clocks, clocks()];
    if (!then) return now.mono;
    return Math.max(now.wall - then.wall, now.mono - (then.page === now.page ? then.mono : 0));
  }

  /** Whether what the page shows is not the server's present word. */
  get apart() {
    const { linked, refusal, ended } = this.outbox;
    return linked === false || Boolean(refusal ?? ended) || this.silenceMs > SILENT_MS;
  }

  /** @returns {import("../shared/link.js").Link} */
  get link() {
    const { linked, ended, news } = this.outbox;
    if (ended) return { kind: "revoked", short: "Ended" };
    if (this.apart) return { kind: "apart", short: "No link" };
    const heard = { stale: false, silenceMs: 0, refusal: null };
    return linkOf(heard, linked ? news?.state.contact : undefined);
  }

  /** @returns {ScreenState | null} */
  get known() {
    const { news, queue } = this.outbox;
    if (!news || !queue.post) return null;
    const state = screenState(news, this.#forecast, queue.post, Date.now());
    if (!this.apart) return state;
    if (this.outbox.ended) return null;
    const knowledge_minutes = Math.floor(this.silenceMs / 60_000);
    return {
      ...state,
      fault: null,
      link: {
        in_touch: false,
        waiting: this.onlyHere.length,
        photos_waiting: 0,
        knowledge_minutes,
      },
    };
  }

  get state() {
    const known = this.known;
    if (!known) throw new Error("The checkpoint has not been heard yet");
    return known;
  }

  /** An act that was answered here is not answered aloud again when it is delivered. */
  get lastAnswer() {
    return String(this.known?.last?.number);
  }

  get readWaiting() {
    const { acts, news } = this.outbox;
    // The news can show an act that another tab delivered, before its answer has come here.
    const asking = acts.filter(
      ({ number, delivered }) =>
        this.#asking.has(number) || (!delivered && !this.apart && number <= (news?.through ?? 0)),
    );
    return [...asking, ...this.#storing].findLast(({ act }) => READS.includes(act.do));
  }

  /** Those that the page has answered, and no server has. */
  get onlyHere() {
    const { waiting, queue } = this.outbox;
    return waiting.filter((act) => act.secret !== queue.secret || !this.#asking.has(act.number));
  }

  /** @returns {Promise<Choices>} */
  async choices() {
    if (!this.apart) await Promise.race([this.outbox.refresh(), pause(SLOW_MS)]);
    const news = this.#news;
    const current = !this.apart && !this.#forecast.answers.length;
    return (current && news.choices) || choicesOf(news, this.#forecast);
  }

  /** The last heard of first. @param {string} digits */
  async endingIn(digits) {
    return this.#forecast.endingIn(digits.toUpperCase()).reverse().slice(0, PATIENTS_LISTED);
  }

  /**
   * Resolves with the server's outcome, or with the page's own once the act is on the phone's disk.
   * @param {Act} act @param {string} [words]
   * @returns {Promise<Shown>}
   */
  send(act, words = "a touch") {
    const [entry, made] = [this.#discreet(act, words), clocks()];
    this.#storing.push(entry);
    this.#onChange();
    return new Promise((resolve) => {
      this.#line = this.#line.then(async () => {
        try {
          if (act.do === "photo") resolve(await this.#photograph(act.file));
          else await this.#store(entry, made, resolve);
        } catch (error) {
          resolve(this.#fail(entry, error));
        }
        this.#storing.shift();
        this.#onChange();
      });
    });
  }

  forgetLost() {
    this.lost.length = 0;
    this.#onChange();
  }

  /**
   * How an open editor reads its record: from the server, or else from what the phone knows.
   * @param {string} incident @param {string} tag
   */
  recordReader(incident, tag) {
    /** @type {PatientRecord | null} */
    let read = null;
    let readThrough = this.#news.through;
    /** @param {string} part */
    return async (part) => {
      const scan = this.#news.answers.find(({ number }) => `act:${number}` === incident);
      const known = this.#forecast.find(scan?.tag ?? tag);
      const patient = known?.brief;
      if (!this.apart && !this.onlyHere.length) {
        const home = incident.startsWith("act:") && patient ? patient : { incident, tag };
        const query = new URLSearchParams({ incident: home.incident, tag: home.tag });
        try {
          const url = `/api/v1/patient-record${part}?${query}`;
          const answer = await send("GET", url, undefined, { patienceMs: RECORD_PATIENCE_MS });
          if (!part) [read, readThrough] = [answer, this.#news.through];
          return answer;
        } catch (error) {
          if (!(error instanceof NoAnswer)) throw error;
        }
      }
      if (!patient) throw new Refusal(404, { detail: "this phone knows no such patient" });
      const edits = this.outbox.acts
        .filter(({ act, number }) => act.do === "edit" && act.tag === tag && number > readThrough)
        .filter(({ number }) => this.#forecast.undoable.some((each) => each.number === number));
      const changes = edits.map(({ act, made }) => ({
        .../** @type {Values} */ (act.change),
        at: made.wall,
      }));
      const care = careApart(known, edits, read?.care);
      const record = recordOf(this.#news, patient, changes, read, care);
      return part ? record.revision : record;
    };
  }

  get #news() {
    if (!this.outbox.news) throw new Error("this phone has yet to hear its server");
    return this.outbox.news;
  }

  get #forecast() {
    const { kept, acts } = this.outbox;
    const basis = [this.#news, kept, this.#asking.size];
    if (!this.#foreseen?.basis.every((each, index) => each === basis[index])) {
      const first = Math.min(...this.#asking.keys());
      const answered = acts.filter(({ number }) => number < first);
      this.#foreseen = { basis, forecast: new Forecast(this.#news, answered) };
    }
    return this.#foreseen.forecast;
  }

  /** A card's key is never stored, and the words reach Command. @param {Act} act @param {string} words */
  #discreet(act, words) {
    const text = typeof act.text === "string" ? act.text : "";
    if (SIGN_IN_CARD.test(text))
      return { act: { ...act, text: "TT.KEY." }, words: "a sign-in card" };
    // Too long for any code, and enough of them would be too long for a request.
    if (text.length > LONGEST_SCAN) return { act: FAILED_READ, words };
    if (isLicence(text)) return { act, words: "a licence" };
    return { act, words: text && this.known?.door?.reading_wristbands ? "a scan" : words };
  }

  /** @param {{act: Act, words: string}} entry @param {Clocks} made @param {(outcome: Shown) => void} resolve */
  async #store(entry, made, resolve) {
    const { outbox } = this;
    if (outbox.ended) throw new Refusal(403, { detail: outbox.ended });
    if (this.#readFailed && !entry.act.aside) {
      await outbox.add(
        this.#maker({ act: { ...FAILED_READ }, words: "a failed read" }, made, true),
      );
      this.#readFailed = false;
    }
    const post = entry.act.unreadable ? null : postOnCard(entry.act.text, outbox.queue.post);
    if (post) await outbox.takePost(post);
    const saved = this.apart || this.onlyHere.length > 0;
    const number = await outbox.add(this.#maker(entry, made, saved));
    this.#asking.set(number, resolve);
    if (saved) this.#answerHere(number);
    // A form waits for as long as there is a link: the server may find a rival change.
    else if (!entry.act.aside)
      setTimeout(() => this.#answerHere(number) && this.#onChange(), SLOW_MS);
    outbox.wake();
  }

  /** @param {{act: Act, words: string}} entry @param {Clocks} made @param {boolean} saved */
  #maker({ act, words }, made, saved) {
    const [news, post] = [this.#news, this.outbox.queue.post];
    /** @param {Queue} queue @param {KeptAct[]} earlier @returns {KeptAct} */
    return (queue, earlier) => {
      const kept = /** @type {KeptAct} */ ({
        secret: queue.secret,
        number: queue.numbered,
        post,
        act,
        words: words.slice(0, 200).replace(/\p{Cs}/gu, ""),
        made,
        heard: news.heard.mark,
        timed: news.timed,
        tag: act.do === "temporary_id" ? `${news.id_prefix}${++queue.issued}` : undefined,
        saved,
      });
      const { answer, before } = new Forecast(news, earlier).take(kept);
      return { ...kept, foreseen: answer.codes, before };
    };
  }

  /** Stops waiting for the server's answers to the acts up to this one. @param {number} last */
  #answerHere(last) {
    const due = [...this.#asking].filter(([number]) => number <= last);
    for (const [number] of due) this.#asking.delete(number);
    const unmarked = this.outbox.acts.filter((a) => !a.saved && due.some(([n]) => n === a.number));
    this.outbox.change(
      this.outbox.queue.secret,
      unmarked.map(({ number }) => [number, { saved: true }]),
    );
    for (const [number, resolve] of due) {
      const answer = this.#forecast.answers.find((each) => each.number === number);
      resolve(answer ?? { outcome: "ok", message: "", cautions: [], choices: [], saved: true });
    }
    // Otherwise a browser that is short of room may drop what the page has stored.
    if (due.length) navigator.storage?.persist?.().catch(() => {});
    return due.length;
  }

  /** The server decodes it, so it cannot wait on the phone. @param {unknown} file */
  async #photograph(file) {
    if (this.outbox.waiting.length && !this.apart) await this.outbox.refresh();
    if (this.apart || this.outbox.waiting.length)
      throw new Refusal(503, {
        detail: "a photo needs the link; use the camera, or type the number",
      });
    const url = `/api/v1/checkpoints/${this.state.id}/photos?request=${randomId()}`;
    /** @type {ActResult} */
    const { outcome } = await send("POST", url, file);
    await this.outbox.refresh();
    this.outbox.noteAnswer(outcome);
    this.#readFailed = false;
    return outcome;
  }

  /** @param {{act: Act, words: string}} entry @param {unknown} error @returns {Shown} */
  #fail({ act, words }, error) {
    const byServer = error instanceof Refusal || error instanceof NoAnswer;
    const cause = error instanceof DOMException ? error.name : reasonOf(error).slice(0, -1);
    const message = byServer ? error.message : `this phone could not store it (${cause})`;
    const isRead = READS.includes(act.do);
    this.#readFailed ||= isRead;
    if (!act.aside) this.lost.push({ words, message, isRead });
    return { outcome: "rejected", message, cautions: [], choices: [] };
  }
}
