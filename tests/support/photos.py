"""Public barcode photographs, kept outside the project in the folder TAGTRAIL_PHOTOS names."""

import json
import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image

ABSENT = (
    "set TAGTRAIL_PHOTOS to the folder of sample photographs (see docs/developer/measurements.md)"
)


@dataclass(frozen=True)
class Photo:
    path: Path
    # Both None where there is no barcode.
    format: str | None
    text: str | None

    def grey(self, degrees=0):
        picture = Image.open(self.path).convert("L")
        return np.asarray(picture.rotate(degrees, Image.BICUBIC, expand=True, fillcolor=255))

    def is_among(self, texts):
        # One expected Codabar text leaves out the start and stop letters.
        return self.text in texts or (self.format == "Codabar" and f"A{self.text}A" in texts)


def photos():
    folder = os.environ.get("TAGTRAIL_PHOTOS")
    if not folder:
        return []
    manifest = json.loads((Path(folder) / "manifest.json").read_text(encoding="utf-8"))
    return [Photo(Path(folder) / row["file"], row["format"], row["text"]) for row in manifest]
