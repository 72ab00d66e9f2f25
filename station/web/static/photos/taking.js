// From a camera or a file to the form in which a photo is kept. It needs no link.

import { h } from "../shared/dom.js";
import { withoutMetadata } from "./jpeg.js";

/** @typedef {{sha256: string, size: number, bytes: ArrayBuffer}} Prepared */

// The server refuses anything beyond the first two.
const MAX_SIDE_PX = 1280;
const MAX_BYTES = 200_000;
const MAX_FILE_BYTES = 50_000_000;
const QUALITIES = [0.8, 0.65, 0.5];
export const MOST_PHOTOS = 20;

/**
 * Opens a phone's camera, or the list of files. Call it from a touch.
 * @param {(file: File) => unknown} use Not called if the person turns back.
 * @param {{camera: boolean}} options Without `camera`, a phone offers its gallery too.
 */
export function chooseFile(use, { camera }) {
  document.getElementById("photo-file")?.remove();
  const kind = { type: "file", accept: "image/*", capture: camera && "environment" };
  const input = h("input", { id: "photo-file", ...kind, "aria-label": "Photo", hidden: true });
  input.addEventListener("change", () => {
    input.remove();
    if (input.files?.length) use(input.files[0]);
  });
  document.body.append(input);
  input.click();
}

/** @param {Blob} file */
async function decoded(file) {
  if (!file.size) throw new Error("the file is empty; take or copy the photo again");
  if (file.size > MAX_FILE_BYTES)
    throw new Error(`the file is over ${MAX_FILE_BYTES / 1e6} MB; use a smaller photo`);
  try {
    // It is turned as its EXIF says.
    return await createImageBitmap(file);
  } catch {
    const start = new TextDecoder("latin1").decode(await file.slice(0, 12).arrayBuffer());
    if (/^....ftyp(hei|mif)/s.test(start))
      throw new Error("this browser cannot read HEIC photos; export the photo as JPEG");
    if (/^(ÿØ|.PNG|RIFF....WEBP)/s.test(start))
      throw new Error("the image is damaged, cut short or too large; take or copy it again");
    throw new Error("the file is not an image; use a JPEG, PNG or WebP photo");
  }
}

/** @param {ImageBitmap} picture @param {number} sidePx */
function drawn(picture, sidePx) {
  const scale = Math.min(1, sidePx / Math.max(picture.width, picture.height));
  const [width, height] = [picture.width, picture.height].map((side) => Math.ceil(side * scale));
  const canvas = h("canvas", { width: Math.min(width, sidePx), height: Math.min(height, sidePx) });
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  Object.assign(pen, { fillStyle: "white", imageSmoothingQuality: "high" });
  pen.fillRect(0, 0, width, height);
  pen.drawImage(picture, 0, 0, width, height);
  return canvas;
}

/** Upright, shrunk, and with nothing but the picture. @param {Blob} file @returns {Promise<Prepared>} */
export async function prepare(file) {
  const picture = await decoded(file);
  try {
    for (let sidePx = MAX_SIDE_PX; ; sidePx = Math.floor(sidePx * 0.75)) {
      const canvas = drawn(picture, sidePx);
      for (const quality of QUALITIES) {
        /** @type {Blob | null} */
        const jpeg = await new Promise((resolve) => canvas.toBlob(resolve, "image/jpeg", quality));
        if (!jpeg) throw new Error("the browser is short of memory; close other tabs");
        const bytes = withoutMetadata(new Uint8Array(await jpeg.arrayBuffer()));
        if (bytes.length <= MAX_BYTES) return await hashed(bytes.buffer);
      }
    }
  } finally {
    picture.close();
  }
}

/** @param {ArrayBuffer} bytes In the form that is kept. @returns {Promise<Prepared>} */
export async function hashed(bytes) {
  const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", bytes));
  const sha256 = Array.from(digest, (byte) => byte.toString(16).padStart(2, "0")).join("");
  return { sha256, size: bytes.byteLength, bytes };
}
