import assert from "node:assert/strict";
import test from "node:test";
import { linkOf } from "../../station/web/static/shared/link.js";

const HEARING = { stale: false, silenceMs: 200, refusal: null };
const LINKED = { collector: false, in_touch: true, knowledge_s: null, revoked: false };
const APART = { ...LINKED, in_touch: false };

test("a page is live only while it hears a server that hears the others", () => {
  assert.equal(linkOf(HEARING, LINKED).kind, "live");
  assert.equal(linkOf(HEARING, undefined).kind, "connecting");
  assert.equal(linkOf({ ...HEARING, stale: true }, LINKED).kind, "lost");
  assert.equal(linkOf({ ...HEARING, refusal: "you may not" }, LINKED).kind, "lost");
  assert.equal(linkOf(HEARING, { ...APART, revoked: true }).kind, "revoked");
  assert.match(linkOf(HEARING, { ...APART, collector: true }).long, /^No link to the stations/);
  const replaced = { ...APART, collector: true, rival: "spare may have taken over." };
  assert.match(linkOf(HEARING, replaced).long, /^MAY BE BEHIND. spare/);
});

test("what is not live says how old it is, or that it cannot know", () => {
  assert.equal(linkOf(HEARING, { ...APART, knowledge_s: 190 }).short, "No link 3 min");
  assert.equal(linkOf(HEARING, APART).short, "No link yet");
  const silent = { ...HEARING, stale: true, silenceMs: 12_000 };
  assert.match(linkOf(silent, LINKED).long, /as they were 12 s ago/);
  assert.doesNotMatch(linkOf(silent, undefined).long, /as they were/);
});
