// What a phone keeps: its acts until a server has them, and the last news. All tabs share it.
//
// A queue is one person's acts, numbered from 1. A number is given in the transaction that stores
// its act, so two tabs cannot give the same one, and no act is stored behind a gap.

import { randomId, send } from "../shared/api.js";
import { answered, database } from "../shared/database.js";
import { forgetAnswers } from "./kept.js";

const transact = database("tagtrail-phone", {
  queues: { keyPath: "secret" },
  acts: { keyPath: ["secret", "number"] },
  news: {},
});

/** @param {string} secret */
const allOf = (secret) => IDBKeyRange.bound([secret, 0], [secret, Infinity]);

/** @param {string | null} who @returns {Queue} */
export const newQueue = (who) => ({
  secret: randomId() + randomId(),
  who,
  post: null,
  numbered: 0,
  issued: 0,
});

/** All that is kept, with this person's own queue first. @param {string | null} who */
export const load = (who) =>
  transact(async ({ queues, acts, news }) => {
    /** @type {Queue[]} */
    const all = await answered(queues.getAll());
    const own = all.find((each) => each.who === who && !each.carried) ?? newQueue(who);
    if (!all.includes(own)) queues.add(own);
    return {
      queue: own,
      others: all.filter((each) => each !== own),
      acts: /** @type {KeptAct[]} */ (await answered(acts.getAll())),
      news: /** @type {KeptNews | undefined} */ (await answered(news.get(own.secret))),
    };
  });

/**
 * Resolves once the act is on the phone's disk. Null if the queue has been wiped.
 * @param {string} secret
 * @param {(queue: Queue, acts: KeptAct[]) => KeptAct} make Is given the queue with the new number.
 */
export const addAct = (secret, make) =>
  transact(async ({ queues, acts }) => {
    /** @type {Queue | undefined} */
    const queue = await answered(queues.get(secret));
    if (!queue) return null;
    /** @type {KeptAct[]} */
    const before = await answered(acts.getAll(allOf(secret)));
    queue.numbered += 1;
    const act = make(queue, before);
    queues.put(queue);
    acts.add(act);
    return { queue, acts: [...before, act] };
  }, "strict");

/**
 * Null removes an act. One that another tab has removed stays away.
 * @param {string} secret @param {[number, Partial<KeptAct> | null][]} changes
 */
export const changeActs = (secret, changes) =>
  transact(async ({ acts }) => {
    for (const [number, change] of changes) {
      const act = await answered(acts.get([secret, number]));
      if (!change) acts.delete([secret, number]);
      else if (act) acts.put({ ...act, ...change });
    }
  });

/** @param {string} secret @param {Post} post */
export const keepPost = (secret, post) =>
  transact(async ({ queues }) => {
    const queue = await answered(queues.get(secret));
    if (queue) queues.put({ ...queue, post });
  });

/** @param {string} secret @param {KeptNews} latest */
export const keepNews = (secret, latest) =>
  transact(async ({ queues, news }) => {
    if (await answered(queues.get(secret))) news.put(latest, secret);
  });

/**
 * Acts that were made on another server's page. They are delivered from here too, and added to
 * no more: their own page may go on numbering.
 * @param {Queue} queue @param {KeptAct[]} carried
 */
export const takeCarried = (queue, carried) =>
  transact(async ({ queues, acts }) => {
    const known = await answered(queues.get(queue.secret));
    if (known && !known.carried) return;
    queues.put({ ...queue, carried: true });
    for (const act of carried) acts.put({ ...act, secret: queue.secret, delivered: undefined });
  }, "strict");

/**
 * For signing out. Tells how many of this person's acts no server has, and wipes nothing if there
 * are any. Of other people's, only the acts that wait are kept.
 */
export async function wipeIfDelivered() {
  const { name } = await send("GET", "/api/v1/me");
  const left = await transact(async ({ queues, acts, news }) => {
    /** @type {[Queue[], KeptAct[]]} */
    const [everyone, all] = await Promise.all([answered(queues.getAll()), answered(acts.getAll())]);
    /** @param {Queue} queue */
    const waiting = (queue) => all.filter((act) => act.secret === queue.secret && !act.delivered);
    const own = everyone.filter(({ who }) => who === name).flatMap(waiting);
    if (own.length) return own.length;
    news.clear();
    for (const queue of everyone) if (!waiting(queue).length) queues.delete(queue.secret);
    for (const act of all) if (act.delivered) acts.delete([act.secret, act.number]);
    return 0;
  }, "strict");
  if (left) return left;
  forgetAnswers();
  for (const each of (await navigator.serviceWorker?.getRegistrations()) ?? [])
    await each.unregister();
  for (const name of (await globalThis.caches?.keys()) ?? []) await caches.delete(name);
  return 0;
}
