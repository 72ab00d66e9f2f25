// The photos that were taken in this browser, until a server has them. All tabs share them.

import { send } from "../shared/api.js";
import { answered, database } from "../shared/database.js";

/**
 * @typedef {object} KeptPhoto
 * @property {string} sha256
 * @property {number} size
 * @property {number} takenAt
 * @property {string | null} who
 * @property {boolean} byPhone Its act is in a phone's queue, and may wait there for days.
 * @property {number} [settledAt] When a server first had all of it, or did not want it.
 * @property {string | null} [heldBy] The run of the server that has it.
 */

const transact = database("tagtrail-photos", { photos: { keyPath: "sha256" }, bytes: {} });

/** Oldest first. @returns {Promise<KeptPhoto[]>} */
export const keptPhotos = () =>
  transact(async ({ photos }) =>
    (await answered(photos.getAll())).sort((a, b) => a.takenAt - b.takenAt),
  );

/** @param {string} sha256 @returns {Promise<ArrayBuffer | undefined>} */
export const bytesOf = (sha256) => transact(({ bytes }) => answered(bytes.get(sha256)));

/** Resolves once it is on the disk. @param {KeptPhoto} photo @param {ArrayBuffer} content */
export const keep = (photo, content) =>
  transact(({ photos, bytes }) => {
    photos.put(photo);
    bytes.put(content, photo.sha256);
  }, "strict");

/** Null removes it. One that another tab has removed stays away. @param {string} sha256 @param {Partial<KeptPhoto> | null} change */
export const changePhoto = (sha256, change) =>
  transact(async ({ photos, bytes }) => {
    const photo = await answered(photos.get(sha256));
    if (!change) for (const store of [photos, bytes]) store.delete(sha256);
    else if (photo) photos.put({ ...photo, ...change });
  });

/**
 * For signing out. Tells how many of this person's photos no server has, and wipes nothing if there
 * are any. Of other people's, only those that no server has are kept.
 */
export async function wipePhotosIfDelivered() {
  const all = await keptPhotos();
  const { name } = await send("GET", "/api/v1/me");
  const own = all.filter(({ who }) => who === name || who === null);
  const left = own.filter(({ settledAt }) => !settledAt).length;
  if (left) return left;
  for (const photo of all)
    if (own.includes(photo) || photo.heldBy) await changePhoto(photo.sha256, null);
  return 0;
}
