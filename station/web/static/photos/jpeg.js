// A browser's own JPEG can hold EXIF or a colour profile, and the server keeps only the picture.

const [FIRST_APPLICATION, LAST_APPLICATION, COMMENT, SCAN] = [0xe0, 0xef, 0xfe, 0xda];

/** @param {Uint8Array} jpeg As a canvas wrote it. */
export function withoutMetadata(jpeg) {
  const kept = [jpeg.subarray(0, 2)];
  let at = 2;
  while (jpeg[at] === 0xff && jpeg[at + 1] !== SCAN) {
    const [marker, end] = [jpeg[at + 1], at + 2 + jpeg[at + 2] * 256 + jpeg[at + 3]];
    const isApplication = marker >= FIRST_APPLICATION && marker <= LAST_APPLICATION;
    if (!isApplication && marker !== COMMENT) kept.push(jpeg.subarray(at, end));
    at = end;
  }
  kept.push(jpeg.subarray(at));
  const whole = new Uint8Array(kept.reduce((sum, part) => sum + part.length, 0));
  let filled = 0;
  for (const part of kept) {
    whole.set(part, filled);
    filled += part.length;
  }
  return whole;
}
