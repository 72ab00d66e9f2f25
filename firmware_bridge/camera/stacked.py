"""Reads a PDF417, which zxing-cpp does only when its rows are within two degrees of level."""

from collections.abc import Iterator
from itertools import islice

import cv2
import numpy as np
from cv2.typing import MatLike

from firmware_bridge.camera.barcodes import Located, scan
from firmware_bridge.camera.locate import Patch, rotation
from firmware_bridge.camera.settings import Format

# Four pixels for each bar of the widest licence.
_MAX_WIDTH_PX = 1800
_SLICES = 12
# Its first and last rows are rarely further from parallel, even at a slant of 45 degrees.
_MAX_TAPER = 0.4


def read_stack(grey: MatLike, patch: Patch, *, persist: bool) -> list[Located]:
    """Without `persist`, only the likeliest way to level it is tried."""
    for guess in (patch, *patch.parts):
        for level in islice(_levellings(grey, guess), None if persist else 1):
            smooth = cv2.blur(level, (1, 3))
            for tried in (cv2.addWeighted(smooth, 2, cv2.blur(smooth, (7, 1)), -1, 0), smooth):
                for barcode, _ in scan(tried, [Format.PDF417]):
                    return [(barcode, guess.outline())]
    return []


def _levellings(grey: MatLike, patch: Patch) -> Iterator[MatLike]:
    along, across = patch.turned(patch.angle).T
    length, height = float(np.ptp(along)), float(np.ptp(across))
    # The wide bars at both ends have few edges, so they lie outside the patch.
    beyond = 0.15 * length + 4 * patch.cell_px
    ends = np.array([along.min() - beyond, along.max() + beyond])
    width = round(min(2 * (length + 2 * beyond), _MAX_WIDTH_PX))
    margin = 0.15 * height + 2 * patch.cell_px
    rows = round(min(height + 2 * margin, width))
    target = np.array([(0, 0), (width, 0), (0, rows), (width, rows)], np.float32)
    for top, bottom in _borders(along, across, ends):
        corners = np.column_stack([np.tile(ends, 2), np.hstack([top - margin, bottom + margin])])
        in_picture = (corners @ rotation(patch.angle).T).astype(np.float32)
        yield cv2.warpPerspective(
            grey,
            cv2.getPerspectiveTransform(in_picture, target),
            (width, rows),
            borderMode=cv2.BORDER_REPLICATE,
        )


def _borders(along: MatLike, across: MatLike, ends: MatLike) -> Iterator[tuple[MatLike, MatLike]]:
    """Guesses at where the first and last rows pass `ends`: as measured, then parallel."""
    slices = ((along - along.min()) / (np.ptp(along) + 1) * _SLICES).astype(int)
    inner = [slices == index for index in np.unique(slices)[1:-1]]
    if len(inner) >= 3:
        at = np.array([along[cells].mean() for cells in inner])
        top = _line(at, np.array([across[cells].min() for cells in inner]), ends)
        bottom = _line(at, np.array([across[cells].max() for cells in inner]), ends)
        if (bottom - top).min() > _MAX_TAPER * (bottom - top).max():
            yield top, bottom
    for slope in (0, 0.04, -0.04):
        rise = slope * (ends - ends.mean())
        yield across.min() + rise, across.max() + rise


def _line(x: MatLike, y: MatLike, at: MatLike) -> MatLike:
    """Theil and Sen's fit, which a bite taken by glare or a finger does not move."""
    first, second = np.triu_indices(len(x), len(x) // 3)
    slope = np.median((y[second] - y[first]) / (x[second] - x[first]))
    return np.asarray(slope * at + np.median(y - slope * x))
