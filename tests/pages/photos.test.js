import assert from "node:assert/strict";
import { test } from "node:test";

import { withoutMetadata } from "../../station/web/static/photos/jpeg.js";

test("EXIF, profiles and comments go, and the picture stays to the byte", () => {
  const [start, table] = [
    [0xff, 0xd8],
    [0xff, 0xdb, 0, 4, 0xff, 0xe1],
  ];
  const exif = [0xff, 0xe1, 1, 2, ...Array(256).fill(0xff)];
  const [profile, comment] = [0xe2, 0xfe].map((marker) => [0xff, marker, 0, 3, 7]);
  const scan = [0xff, 0xda, 0, 2, 9, 0xff, 0, 0xff, 0xd9];
  const written = Uint8Array.from([start, exif, profile, table, comment, scan].flat());
  assert.deepEqual([...withoutMetadata(written)], [start, table, scan].flat());
});
