"""Second tries at QR and Data Matrix codes that a plain scan missed.

These carry strong error correction, so a single reading can be trusted.
"""

import math
from collections.abc import Collection, Iterator
from functools import cache

import cv2
import numpy as np
from cv2.typing import MatLike
from zxingcpp import Binarizer

from firmware_bridge.camera.barcodes import Located, Point, scan
from firmware_bridge.camera.locate import Patch
from firmware_bridge.camera.settings import Format

# Crops have one of a few sizes, which suit the Fourier transform and bound the work.
_SIDES_PX = (128, 160, 192)
_LENS_PX = 0.8
# 0 if fine detail is the same every way, 1 if it is all streaks.
_MIN_STREAKING = 0.3


def read_grid(
    grey: MatLike, patch: Patch, formats: Collection[Format], *, persist: bool
) -> list[Located]:
    """The QR code or Data Matrix in the patch. Without `persist`, only one way is tried."""
    low, high = patch.points.min(axis=0), patch.points.max(axis=0)
    wanted_px = min(1.4 * float(max(high - low)) + 32, min(grey.shape))
    side = next((side for side in _SIDES_PX if side >= wanted_px), _SIDES_PX[-1])
    cut = max(side, round(wanted_px))
    x, y = np.round((low + high) / 2)
    crop = cv2.getRectSubPix(grey, (cut, cut), (x - 0.5, y - 0.5))
    crop = cv2.resize(crop, (side, side), interpolation=cv2.INTER_AREA)
    for cleaned in _cleanings(crop):
        found = [
            (barcode, _placed(corners, cut / len(cleaned), (x - cut / 2, y - cut / 2)))
            for barcode, corners in scan(cleaned, formats, binarizer=Binarizer.BoolCast)
        ]
        if found or not persist:
            return found
    return []


def _placed(corners: list[Point], scale: float, origin: Point) -> list[Point]:
    return [(origin[0] + x * scale, origin[1] + y * scale) for x, y in corners]


def _cleanings(crop: MatLike) -> Iterator[MatLike]:
    """Against noise and glare, then wide squares, then dirt, and last against movement."""
    levels = crop.astype(np.float32)
    yield _black_and_white(cv2.GaussianBlur(levels, (5, 5), 0.9), reach_px=11, faintest=0.08)
    smooth = cv2.GaussianBlur(levels, (3, 3), 0.6)
    yield _black_and_white(smooth, reach_px=19, faintest=0.3)
    yield _black_and_white(smooth, reach_px=7, faintest=0.1)

    direction = _direction_of_movement(levels)
    if direction is None:
        return
    spectrum = cv2.dft(levels, flags=cv2.DFT_COMPLEX_OUTPUT).view(np.complex64)[..., 0]
    for movement_px, noise, faintest in ((8, 0.006, 0.3), (7, 0.06, 0.08)):
        filtered = spectrum * _wiener_filter(len(crop), direction, movement_px, noise)
        restored = cv2.idft(filtered[..., None].view(np.float32), flags=cv2.DFT_REAL_OUTPUT)
        yield _black_and_white(restored, reach_px=19, faintest=faintest)


@cache  # 3 sizes, 31 directions and 2 movements: under 20 MB.
def _wiener_filter(side: int, degrees: int, movement_px: float, noise: float) -> MatLike:
    across = np.fft.fftfreq(side).astype(np.float32)
    down = across[:, None]
    along = across * math.cos(math.radians(degrees)) + down * math.sin(math.radians(degrees))
    lens = np.exp(-2 * (np.pi * _LENS_PX) ** 2 * (across**2 + down**2))
    blur = lens * np.sinc(movement_px * along)
    return np.asarray(blur / (blur**2 + noise), np.float32)


def _direction_of_movement(levels: MatLike) -> int | None:
    """The direction in which the least fine detail is left, in steps of six degrees."""
    edge = len(levels) // 5
    middle = cv2.GaussianBlur(levels[edge:-edge, edge:-edge], (5, 5), 0.8)
    fine = middle - cv2.GaussianBlur(middle, (9, 9), 1.5)
    dx, dy = cv2.Scharr(fine, -1, 1, 0), cv2.Scharr(fine, -1, 0, 1)
    xx, yy, xy = (float((a * b).sum()) for a, b in ((dx, dx), (dy, dy), (dx, dy)))
    if math.hypot(xx - yy, 2 * xy) <= _MIN_STREAKING * (xx + yy):
        return None
    return round(math.degrees(math.atan2(2 * xy, xx - yy)) / 12) * 6 + 90


def _black_and_white(levels: MatLike, *, reach_px: int, faintest: float) -> MatLike:
    """Twice the size, cut between ink and paper. Closing follows the paper into a smear."""
    window = np.ones((reach_px, reach_px), np.uint8)
    # OpenCV finds the lightest and darkest several times faster in bytes.
    low, high, _, _ = cv2.minMaxLoc(levels)
    levels = (levels - low) * (255 / (high - low + 1))
    coarse = cv2.convertScaleAbs(levels)
    paper = cv2.boxFilter(cv2.morphologyEx(coarse, cv2.MORPH_CLOSE, window), cv2.CV_32F, (3, 3))
    contrast = paper - cv2.boxFilter(cv2.erode(coarse, window), cv2.CV_32F, window.shape)
    above_cut = levels - paper + np.maximum(contrast / 2, faintest * float(contrast.mean()))
    return np.asarray(cv2.resize(above_cut, None, fx=2, fy=2) > 0).view(np.uint8)
