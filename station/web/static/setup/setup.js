// The page of `tagtrail setup`. Commands may change the kit meanwhile, so it keeps asking.

import { isRefusal, reasonOf, send } from "../shared/api.js";
import { byId, fill, h, update } from "../shared/dom.js";
import { showLink } from "../shared/link.js";
import { filesStep, tellingStep } from "./files.js";
import { agencyStep, hospitalsStep, planStep, unitsStep, wifiStep } from "./lists.js";
import { machinesStep, peopleStep } from "./members.js";
import { Section } from "./section.js";

const ASK_EVERY_MS = 3000;

/** @type {Section[] | null} */
let steps = null;
/** @type {SetupKit | null} */
let kit = null;
/** @type {SetupChoices | undefined} */
let choices;
let asked = 0;
let timer = 0;

/** @param {string} folder */
function offerToOpen(folder) {
  const about = "Name your agency to make a new kit, or give the folder of one that you have.";
  const step = new Section("opening", "The agency's kit", about);
  const fields = [
    { name: "agency", label: "Agency", hint: "It goes on every card, and cannot be changed." },
    { name: "folder", label: "Folder", required: true, wide: true },
  ];
  step.form("kit", fields, "Make or open the kit").follow({ folder });
  fill(byId("main"), step.element);
}

/** @param {SetupChoices} offered @param {string} folder */
function buildSteps(offered, folder) {
  const asking = [
    agencyStep(offered),
    wifiStep(offered),
    planStep(),
    hospitalsStep(),
    unitsStep(offered),
    peopleStep(offered),
    machinesStep(offered),
  ];
  const all = [...asking, filesStep(asking), tellingStep()];
  const keeping = `The kit is in ${folder}. Whoever has that folder can let anyone in: keep it off the stations, and keep a copy. The steps can be taken in any order.`;
  fill(
    byId("main"),
    h("p.note", keeping),
    all.map((step) => step.element),
  );
  return all;
}

function show() {
  if (!(kit && steps)) return;
  for (const step of steps) step.show(kit);
  const stale = kit.copies.filter(({ state }) => state === "stale").length;
  const link = (/** @type {Section} */ { id, title }) =>
    h("a", { href: `#${id}` }, title, id === "files" && stale > 0 && h("b", ` ${stale} stale`));
  update(byId("steps"), steps.slice(0, -1).map(link));
  update(byId("agency"), kit.agency);
}

async function refresh() {
  const turn = ++asked;
  clearTimeout(timer);
  try {
    choices ??= /** @type {SetupChoices} */ (await send("GET", "choices"));
    /** @type {SetupState} */
    const state = await send("GET", "state");
    if (turn !== asked) return;
    if (steps && !state.kit) location.reload();
    kit = state.kit;
    if (kit) steps ??= buildSteps(choices, state.folder);
    else if (!byId("main").hasChildNodes()) offerToOpen(state.folder);
    show();
    showLink({ kind: "live", short: "Live" });
  } catch (error) {
    const ended = "Set-up has ended. Run 'tagtrail setup' again, and open its new link.";
    const cause = isRefusal(error, 400, 404, 500, 503) ? reasonOf(error) : ended;
    if (turn === asked) showLink({ kind: "lost", short: "Not live", long: `NOT LIVE. ${cause}` });
  }
  if (turn === asked) timer = setTimeout(refresh, ASK_EVERY_MS);
}

addEventListener("kitchange", refresh);
addEventListener("formchange", () => kit && steps?.find(({ id }) => id === "files")?.show(kit));
refresh();
