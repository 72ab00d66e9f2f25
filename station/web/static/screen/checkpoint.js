// A station's own screen, or a phone or laptop as an extra checkpoint.

import { CameraPanel } from "../camera/panel.js";
import { takeParcel } from "../phone/carrying.js";
import { PhoneConnection } from "../phone/connection.js";
import { install } from "../phone/installing.js";
import { fetchKept } from "../phone/kept.js";
import { phoneMenu } from "../phone/menu.js";
import { chooseName } from "../places/choosing.js";
import { drawPlace } from "../places/panel.js";
import { isGoodName, isPlace, plainName } from "../places/words.js";
import { Refusal, send } from "../shared/api.js";
import { button } from "../shared/button.js";
import { keepAwake } from "../shared/display.js";
import { byId, draw, h, the } from "../shared/dom.js";
import { followContact } from "../shared/link.js";
import { useLooks } from "../shared/looks.js";
import { setClock } from "../shared/tourniquet.js";
import { openAid } from "./aid.js";
import { Connection, fetchState } from "./connection.js";
import { drawDoor } from "./door.js";
import { Editor, ONLY_HERE, unsavedRecord } from "./editor.js";
import { closeKeyboard, offerKeyboard } from "./keyboard.js";
import { findPatient, typeNumber } from "./keypad.js";
import { drawLoading } from "./loading.js";
import { choosePost, openMenu } from "./menu.js";
import { drawCategories, drawMeanwhile, drawOutcome, drawRecent, shownOutcome } from "./outcome.js";
import { listenForScanner } from "./scanner.js";
import { closeSheet, isOpen, onSheet, showSheet } from "./sheet.js";
import { play } from "./sounds.js";
import { drawBanners, drawStatus } from "./status.js";

const own = document.body.dataset.own === "yes";
const allowedRoles = (document.body.dataset.roles ?? "").split(" ");
const LONGEST_TAG = 40;

const connection = own
  ? new Connection(() => fetchState("station"), render)
  : new PhoneConnection(document.body.dataset.who || null, render);
/** @type {Editor | null} */
let editor = null;
// What the last answer was when it last sounded, and when the open sheet was opened.
/** @type {string | null} */
let sounded = null;
/** @type {string | null} */
let beforeSheet = null;
let lostSounded = 0;
let noticesSounded = 0;
let resumed = false;
/** @type {{stop(): void} | null} A phone asks its server nothing before it has a post. */
let untilPosted = null;

/** @param {Post} post */
async function takePost(post) {
  if (connection instanceof Connection)
    return connection.take(await send("PUT", "/api/v1/station/role", post));
  // The server would refuse every act that was made there.
  if (!/^\P{C}{1,32}$/u.test(post.hospital ?? "none"))
    throw new Error("a hospital's code has 1 to 32 characters; correct it");
  if (!isGoodName(post.place)) throw new Error("a name has 32 characters at most; correct it");
  const first = !connection.outbox.queue.post;
  await connection.outbox.takePost({ ...post, hospital: post.hospital?.toUpperCase() ?? null });
  untilPosted?.stop();
  if (first) connection.start();
}

/** @param {PatientBrief} patient @param {Category} category @param {Values} [care] */
function setCategory({ incident, tag }, category, care) {
  connection.send(
    { do: "edit", incident, tag, change: { category, care } },
    `${category} for ${tag}`,
  );
}

/** @param {Pick<PatientBrief, "incident" | "tag"> & Partial<PatientBrief>} patient @param {string} [part] */
function openPatient(patient, part) {
  /** @param {string} incident @param {string} tag @param {Values} change */
  async function send(incident, tag, change) {
    const edit = { do: "edit", incident, tag, change, aside: true };
    const answer = await connection.send(edit, `the record of ${tag}`);
    if (answer.outcome === "rejected") throw new Refusal(400, { detail: answer.message });
    return answer.saved ? [ONLY_HERE, ...answer.cautions] : answer.cautions;
  }
  const isHere = patient.hospital && patient.hospital === connection.state.hospital;
  const tab = part ?? (isHere ? "Outcome" : null);
  const read =
    "outbox" in connection ? connection.recordReader(patient.incident, patient.tag) : undefined;
  editor = new Editor(patient.incident, patient.tag, { send, read, tab, close: closeSheet });
  showSheet(editor.element, () => editor?.leave());
}

/** @type {OpenPatient} */
const openCare = (patient) => openPatient(patient, "Treat");
const search = () => findPatient(connection, openPatient);
const issueId = () => connection.send({ do: "temporary_id" }, "a temporary id");

function menu() {
  const roles = own
    ? connection.state.roles.filter((role) => allowedRoles.includes(role))
    : allowedRoles;
  const changePost = () => choosePost(roles, takePost, { now: connection.state });
  const more = "outbox" in connection ? phoneMenu(connection) : undefined;
  openMenu(connection, { findPatient: search, changePost: roles.length > 0 && changePost, more });
}

/** @param {boolean} on */
function setWristbands(on) {
  const { incident, tag } = shownOutcome(connection)?.patient ?? {};
  connection.send({ do: "wristbands", on, incident, tag });
}

/** @param {PatientBrief | null} [patient] */
function drawTools(patient) {
  const { role, door, undo: last } = connection.state;
  draw(byId("tools"), [role, last, patient, door?.reading_wristbands], () => [
    button("↶ Undo", () => connection.send({ do: "undo", key: last?.key }, "an undo"), {
      look: "undo",
      "data-key": last?.key,
      hint: last?.what,
      disabled: !last,
    }),
    camera?.tool(),
    button("Type number", () => typeNumber(connection)),
    button("No tag", issueId),
    button("Details", () => (patient ? openPatient(patient) : search()), {
      "data-key": patient?.tag,
    }),
    button("Care", () => (patient ? openCare(patient) : findPatient(connection, openCare)), {
      "data-key": patient?.tag,
    }),
    ["treatment", "collection"].includes(role) &&
      button("Triage aid", () => openAid(patient, setCategory), { "data-key": patient?.tag }),
    door &&
      button("Wristband", () => setWristbands(!door.reading_wristbands), {
        look: "toggle",
        "aria-pressed": door.reading_wristbands,
      }),
    button("Menu", menu),
  ]);
}

function react() {
  const { state, lost } = connection;
  if (sounded !== null && sounded !== connection.lastAnswer && state.last) {
    play(state.last.signal);
    byId("work").scrollTop = 0;
    if (state.last.patient) editor?.offer(state.last.patient.tag);
  }
  if (lost.length > lostSounded) play("not_recorded");
  const notices = "outbox" in connection ? connection.outbox.notices.length : 0;
  if (notices > noticesSounded) play("warning");
  noticesSounded = notices;
  [sounded, lostSounded] = [connection.lastAnswer, lost.length];
}

function render() {
  const state = connection.known;
  drawBanners(connection);
  byId("work").hidden = byId("tools").hidden = isOpen() || !state;
  byId("top").classList.toggle("has-sheet", isOpen());
  // A guest whose right has ended must not be left with the last count of waiting acts.
  if (!state) return draw(byId("status"), [], () => h("h1", "TagTrail"));
  if (state.now)
    setClock(state.now, ("feed" in connection ? connection.feed : connection).silenceMs);
  if (!resumed) {
    resumed = true;
    const left = unsavedRecord();
    if (left) return openPatient(left);
  }
  const shown = shownOutcome(connection);
  if (!isOpen() || beforeSheet === null) {
    beforeSheet = connection.lastAnswer;
    closeKeyboard();
  }
  document.body.dataset.role = state.role;
  useLooks(state.categories);
  drawStatus(connection);
  drawOutcome(connection, shown);
  drawCategories(connection, shown, setCategory);
  drawMeanwhile(connection, beforeSheet === connection.lastAnswer ? null : shown, setCategory);
  drawRecent(connection, openPatient);
  drawTools(shown?.patient);
  drawLoading(connection);
  drawPlace(connection, shown?.patient);
  drawDoor(
    connection,
    (coming) => openPatient(coming, "Handover"),
    () => setWristbands(false),
  );
  react();
}

/** @param {string} text @param {import("../camera/reads.js").Read} [read] With more than a text. */
function onScan(text, read) {
  // Anything longer may be a licence, which is not to be shown to passers-by.
  const words = text.length > LONGEST_TAG ? "a long barcode" : text || "a failed read";
  connection.send({ do: "scan", text, ...read }, words);
}

/** @param {string} text @param {boolean} entered */
function onTyped(text, entered) {
  if (entered) connection.send({ do: "type", text }, text);
  else if (!isOpen()) typeNumber(connection, text);
}

const camera = own ? null : new CameraPanel(connection, onScan);
const photo = the("input#photo");
photo.addEventListener("change", () => {
  if (photo.files?.length) connection.send({ do: "photo", file: photo.files[0] }, "a photo");
  photo.value = "";
});
listenForScanner(
  (text) => (connection.known ? onScan(text) : play("not_recorded")),
  (text, entered) => connection.known && onTyped(text, entered),
);

keepAwake();
if (own) offerKeyboard();

/** A link can name the post, as one does that follows joining. @param {PhoneConnection} phone */
async function startPhone(phone) {
  const message = await takeParcel();
  if (message) phone.lost.push({ words: "the acts that you brought", message, isRead: false });
  await phone.outbox.load();
  const { role, hospital = null, place } = Object.fromEntries(new URLSearchParams(location.search));
  history.replaceState(null, "", location.pathname);
  if (phone.outbox.queue.post) phone.start();
  const isAllowed = allowedRoles.includes(role) && (role === "hospital") === Boolean(hospital);
  const name = isPlace(role) && isGoodName(place) && plainName(place);
  if (isAllowed) await takePost({ role, hospital, ...(name && { place: name }) });
  const ask = () => choosePost(allowedRoles, takePost, { mayClose: false });
  onSheet(() => (isOpen() || phone.outbox.queue.post ? render() : ask()));
  if (!phone.outbox.queue.post) {
    untilPosted = followContact();
    await ask();
  }
  if (isAllowed && isPlace(role) && place === undefined)
    chooseName(role, (post) => takePost(post).then(closeSheet, ask));
  install();
  const names = allowedRoles.some(isPlace) ? ["checkpoint-places"] : [];
  for (const list of ["triage-aids", "checkpoint-hospitals", ...names])
    fetchKept(`/api/v1/${list}`).catch(() => {});
}

if (connection instanceof Connection) {
  onSheet(render);
  connection.feed.start();
} else startPhone(connection);
