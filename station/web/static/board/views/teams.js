// Teams and their PAR, searches, and talk groups.

import { send } from "../../shared/api.js";
import { button } from "../../shared/button.js";
import { h } from "../../shared/dom.js";
import { msOf } from "../../shared/time.js";
import { inWords } from "../../shared/words.js";
import { act, ask } from "../dialogs.js";
import { addLine, editLine, writtenApart } from "../lists.js";
import { api, nowMs, state } from "../live.js";
import { pill } from "../marks.js";
import { card, empty } from "../parts.js";
import { age, clock } from "../time.js";

export const parts = ["teams"];

/** @type {Words} */
const ZONES = { hot: "bad", warm: "warn", cold: "" };
const STAGES = /** @type {const} */ (["primary", "secondary"]);
const PROGRESS = [
  ["", "Not begun"],
  ["under_way", "Begun"],
  ["done", "Done"],
];

export function render() {
  return h(
    "div.columns",
    h("div.column", state.teams.teams.length > 0 && par(), teams()),
    h("div.column", searches(), talkGroups()),
  );
}

function par() {
  const { minutes, called_at: called, due_at: due } = state.teams.par;
  const atWork = state.teams.teams.filter((each) => !each.stood_down);
  const left = due ? Math.ceil((msOf(due) - nowMs()) / 1000) : 0;
  const timer = `${due?.approximate ? "~" : ""}${Math.floor(left / 60)}:${`${left % 60}`.padStart(2, "0")}`;
  const owing = atWork.filter((each) => each.owed_since).length;
  const call = () => act("POST", api("/par"), {});
  return card(
    "PAR",
    {
      note: `every ${minutes} min`,
      tools: button("Call a PAR", call, { look: "primary", disabled: !atWork.length }),
    },
    h(
      "div.item",
      h(
        "p.lead",
        { "data-par": true },
        !due && "None is due.",
        due &&
          (left > 0
            ? h("b", `Due in ${timer}`)
            : h("b.over", `Overdue by ${age(due, { seconds: true })}`)),
      ),
      h(
        "p.quiet",
        called ? `Last called ${clock(called)}.` : "None has been called.",
        owing > 0 && ` ${owing} of ${atWork.length} still to answer.`,
      ),
    ),
  );
}

/** @param {Partial<Team>} known @returns {Field[]} */
const teamFields = ({ name, members, assignment, zone, talk_group: group }) => [
  { name: "name", label: "Name", value: name, required: true, narrow: true },
  {
    name: "zone",
    label: "Zone",
    value: zone,
    choices: [["", "Not set"], ...Object.keys(ZONES).map((each) => [each, inWords(each)])],
    narrow: true,
  },
  {
    name: "members",
    label: "Members, one on each line",
    type: "textarea",
    value: members?.join("\n"),
  },
  { name: "assignment", label: "Assignment", value: assignment },
  {
    name: "talk_group",
    label: "Talk group",
    value: group,
    suggestions: state.teams.talk_groups.map((each) => each.channel ?? ""),
  },
];

/** @param {Values} values */
function withMemberList(values) {
  if (typeof values.members !== "string") return values;
  const members = values.members.split("\n").map((each) => each.trim());
  return { ...values, members: members.filter(Boolean) };
}

function teams() {
  /** @param {string} title @param {Partial<Team>} known */
  const form = (title, known) =>
    addLine("/teams", {
      title,
      fields: teamFields(known),
      confirm: "Form",
      toSend: withMemberList,
    });
  const all = state.teams.teams;
  return card(
    "Teams",
    {
      tools: [
        button("Form a rescue task force", () =>
          form("A rescue task force", { name: state.teams.next_task_force, zone: "warm" }),
        ),
        button("Other team", () => form("A team", {})),
      ],
    },
    all.length ? all.map(team) : empty("No team is formed. The PAR's timer starts with the first."),
  );
}

/** @param {Team} each */
function team(each) {
  const { id, name, members, zone, missing, owed_since: owed, stood_down: down } = each;
  const recorded = () => {
    const now = state.teams.teams.find((other) => other.id === id);
    return { ...now, members: now?.members.join("\n") || null };
  };
  const change = () =>
    editLine("/teams", { team: id }, recorded, {
      title: name,
      about: id,
      fields: teamFields(each),
      toSend: withMemberList,
      ending: down ? ["Back at work", { stood_down: false }] : ["Stand down", { stood_down: true }],
    });
  const whole = () => act("POST", api("/par/answers"), { team: id });
  const short = () =>
    ask({
      title: `${name} lacks somebody`,
      fields: [
        {
          name: "missing",
          label: "How many",
          type: "number",
          value: missing || 1,
          min: 1,
          max: 30,
          required: true,
        },
      ],
      undoable: true,
      submit: (values) => send("POST", api("/par/answers"), { team: id, ...values }),
    });
  const present = each.answered_at && !(missing || owed || down);
  return h(
    "div.item",
    { "data-key": id, "data-row": true, "data-team": name },
    h(
      "p",
      h("b", name),
      " ",
      down ? pill("Stood down") : zone && pill(`${inWords(zone)} zone`, ZONES[zone]),
      missing > 0 && pill(`${missing} missing`, "bad"),
      owed && pill(`No answer since ${clock(owed)}`, "warn"),
      present && pill(`All present ${clock(each.answered_at)}`, "good"),
    ),
    h(
      "div",
      h("p", [each.assignment, each.talk_group].filter(Boolean).join(" · ")),
      h(
        "p.quiet",
        members.length ? `${members.length}: ${members.join("; ")}` : "No members listed",
      ),
    ),
    h(
      "div.tools",
      (!down || missing > 0) && [
        button("All present", whole, {
          look: owed && !missing ? "primary" : null,
          deliberate: missing > 0,
          "data-key": `whole ${missing > 0}`,
        }),
        button("Somebody missing", short, { "data-key": "short" }),
      ],
      button("Change", change, { "data-key": "change" }),
    ),
    writtenApart("/teams", { team: id }, each.rivals),
  );
}

/** @param {Partial<Search>} known @returns {Field[]} */
const searchFields = (known) =>
  STAGES.flatMap((stage) => [
    { name: stage, label: inWords(stage), value: known[stage], choices: PROGRESS, narrow: true },
    {
      name: `${stage}_by`,
      label: "By",
      value: known[`${stage}_by`],
      suggestions: state.teams.teams.filter((each) => !each.stood_down).map((each) => each.name),
      narrow: true,
    },
  ]);

function searches() {
  const add = () =>
    addLine("/searches", {
      title: "An area to search",
      fields: [{ name: "area", label: "Area", required: true }, ...searchFields({})],
    });
  const all = state.teams.searches;
  return card(
    "Searches",
    { tools: button("Add an area", add) },
    all.length ? all.map(search) : empty("No area is listed."),
  );
}

/** @param {Search} each */
function search(each) {
  const { area } = each;
  const recorded = () => state.teams.searches.find((other) => other.area === area);
  const change = () =>
    editLine("/searches", { area }, recorded, {
      title: `Search of ${area}`,
      fields: searchFields(each),
      ending: ["Remove", { removed: true }],
    });
  const next = STAGES.find((stage) => each[stage] !== "done");
  const finish = () => act("POST", api("/searches"), { area, [next ?? ""]: "done" });
  return h(
    "div.item",
    { "data-key": area, "data-row": true, "data-search": area },
    h(
      "div.spread",
      h("b", area),
      h(
        "span.tools",
        next && button(`${inWords(next)} done`, finish, { "data-key": next }),
        button("Change", change, { "data-key": "change" }),
      ),
    ),
    h(
      "div",
      STAGES.map((stage) =>
        h(
          "p",
          pill(
            `${inWords(stage)}: ${(each[stage] ?? "not begun").replace("_", " ")}`,
            each[stage] && (each[stage] === "done" ? "good" : "warn"),
          ),
          h(
            "span.quiet",
            [each[`${stage}_by`], clock(each[`${stage}_at`])].filter(Boolean).join(" · "),
          ),
        ),
      ),
    ),
    writtenApart("/searches", { area }, each.rivals),
  );
}

function talkGroups() {
  /** @param {string | null} [value] */
  const channel = (value) => ({ name: "channel", label: "Talk group", value, required: true });
  const uses = ["Command", "Medical", "Triage", "Transport", "Staging", "Rescue task forces"];
  const add = () =>
    addLine("/talk-groups", {
      title: "A talk group",
      fields: [{ name: "use", label: "For", required: true, suggestions: uses }, channel()],
    });
  const rows = state.teams.talk_groups.map(({ use, channel: now, rivals }) => {
    const recorded = () => state.teams.talk_groups.find((other) => other.use === use);
    const change = () =>
      editLine("/talk-groups", { use }, recorded, {
        title: `Talk group for ${use}`,
        fields: [channel(now)],
        ending: ["Remove", { removed: true }],
      });
    return h(
      "div.item",
      { "data-key": use, "data-row": true },
      h("div.spread", h("span", `${use}: `, h("b", now)), button("Change", change)),
      writtenApart("/talk-groups", { use }, rivals),
    );
  });
  return card(
    "Talk groups",
    { tools: button("Add a talk group", add) },
    rows.length ? rows : empty("None is listed."),
  );
}
