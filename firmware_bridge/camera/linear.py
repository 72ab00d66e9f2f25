"""Reads linear codes from a patch of parallel edges.

The patch is straightened and averaged along its bars, which removes most noise and dirt and leaves
a few scan lines. Those are cheap enough to sharpen in many ways, and the readings then vote.
"""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import lru_cache

import cv2
import numpy as np
from cv2.typing import MatLike
from zxingcpp import Binarizer

from firmware_bridge.camera.barcodes import Barcode, Located, scan
from firmware_bridge.camera.locate import Patch
from firmware_bridge.camera.settings import Format

_BANDS = 12
_BESIDE = np.ones((1, 3), np.uint8)
# zxing-cpp measures bars in whole pixels, so lines are enlarged first.
_ENLARGE = 4
# The shortest code has twice as many, but blur hides some.
_MIN_EDGES = 16
# Guesses at what blurred the bars, in the order tried: (lens in px, movement in px, noise ratio).
_BLURS = (
    (0.8, 0, 0.02),
    (0.0, 0, 1.0),
    (1.3, 0, 0.005),
    (0.9, 5, 0.005),
    (0.9, 6, 0.003),
    (0.9, 7, 0.003),
    (0.9, 8, 0.003),
    (0.9, 9, 0.003),
)
# Many tries would let a misread through now and then, even past Code 128's checksum.
_VOTES_TO_STOP = 3
_VOTES_TO_ACCEPT = 2
_WEIGHT_OF_DISSENT = 3


@dataclass(slots=True)
class _Reading:
    left: float
    right: float
    votes: int = 0


@dataclass(frozen=True, slots=True)
class Strip:
    """A patch and its surroundings as a few rows, with the bars upright."""

    bands: MatLike
    # The columns that the patch covers.
    inside: slice
    # The mean width of bars and gaps, in columns.
    element_px: float
    # From (column, -1 at the top to 1 at the bottom) to the picture.
    to_picture: MatLike

    def read(self, formats: Collection[Format], *, persist: bool) -> list[Located]:
        """Without `persist`, a strip whose first try reads as nothing is given up."""
        readings: dict[Barcode, _Reading] = {}
        for lines, faintest in _sharpenings(_lines(self.bands, self.element_px)):
            for line in _black_and_white(lines, self.element_px, self.inside, faintest):
                twice = line[None].repeat(2, axis=0)  # zxing-cpp wants to see a code on two rows.
                for barcode, corners in scan(twice, formats, binarizer=Binarizer.BoolCast):
                    left, right = sorted(x / _ENLARGE for x, _ in corners[:2])
                    readings.setdefault(barcode, _Reading(left, right)).votes += 1
            settled = _elected(readings, _VOTES_TO_STOP).values()
            read_px = sum(won.right - won.left for won in settled)
            if read_px > 0.7 * (self.inside.stop - self.inside.start) or not (persist or readings):
                break
        return [
            (barcode, [tuple(self.to_picture @ (x, y, 1)) for x, y in _corners(won)])
            for barcode, won in _elected(readings, _VOTES_TO_ACCEPT).items()
        ]


def straighten(grey: MatLike, patch: Patch, pitch_px: float) -> Strip | None:
    """Samples the patch every `pitch_px` across its bars. None if it cannot be a code."""
    bands, inside, to_picture = _bands(grey, patch, pitch_px)
    edges = _edges(bands[_BANDS // 2 - 1 : _BANDS // 2 + 1, inside])
    if not _could_be_a_code(edges):
        return None
    bands = _upright(bands, inside)
    edges = _edges(bands[:, inside])
    if not _could_be_a_code(edges):
        return None
    return Strip(bands, inside, (inside.stop - inside.start) / len(edges), to_picture)


def _edges(bands: MatLike) -> MatLike:
    line = bands.mean(axis=0, keepdims=True)
    dark = (line < cv2.blur(line, (21, 1)))[0]
    return np.flatnonzero(dark[1:] != dark[:-1])


def _could_be_a_code(edges: MatLike) -> bool:
    """Ribbed cloth and grilles repeat evenly; no code does."""
    if len(edges) < _MIN_EDGES:
        return False
    periods = np.sort(edges[2:] - edges[:-2])
    fifth = len(periods) // 5
    return bool(periods[-1 - fifth] >= 1.3 * periods[fifth])


def _corners(reading: _Reading) -> list[tuple[float, float]]:
    return [(reading.left, -1), (reading.right, -1), (reading.right, 1), (reading.left, 1)]


def _elected(readings: dict[Barcode, _Reading], needed: int) -> dict[Barcode, _Reading]:
    """Readings of the same bars are rivals; codes that lie side by side are not."""
    elected = {}
    for barcode, reading in readings.items():
        dissent = sum(
            other.votes
            for other in readings.values()
            if other is not reading and other.left < reading.right and reading.left < other.right
        )
        if reading.votes >= needed + _WEIGHT_OF_DISSENT * dissent:
            elected[barcode] = reading
    return elected


def _bands(grey: MatLike, patch: Patch, pitch_px: float) -> tuple[MatLike, slice, MatLike]:
    frame, length, height = patch.frame()
    margin = round(max(0.5 * length, 8 * patch.cell_px) / pitch_px)
    width = round(length / pitch_px) + 2 * margin
    to_picture = frame @ [[pitch_px, 0, -pitch_px * width / 2], [0, height / 2, 0], [0, 0, 1]]
    rows = _BANDS * min(4, math.ceil(height / _BANDS))
    strip = cv2.warpAffine(
        grey,
        to_picture @ np.array([[1, 0, 0], [0, 1.8 / (rows - 1), -0.9], [0, 0, 1]]),
        (width, rows),
        flags=(cv2.INTER_CUBIC if pitch_px < 1 else cv2.INTER_LINEAR) | cv2.WARP_INVERSE_MAP,
        borderMode=cv2.BORDER_REPLICATE,
    )
    bands = strip.reshape(_BANDS, -1, width).mean(axis=1, dtype=np.float32)
    return bands, slice(margin, width - margin), to_picture


def _upright(bands: MatLike, inside: slice) -> MatLike:
    """Removes the lean that is left, which perspective makes differ from end to end."""
    columns = np.arange(bands.shape[1], dtype=np.float32)
    rows = np.arange(_BANDS, dtype=np.float32)[:, None]
    basis = np.stack([np.ones_like(columns), columns / len(columns) - 0.5])
    shift = np.zeros_like(columns)
    straight = bands
    for _ in range(3):
        code = straight[:, inside]
        fine = cv2.GaussianBlur(code, (5, 1), 1) - cv2.blur(code, (15, 1))
        dx = cv2.Sobel(fine[1:] + fine[:-1], -1, 1, 0, ksize=1, scale=0.25)
        dy = fine[1:] - fine[:-1]
        # Least squares for dy = -lean * dx, with a lean that changes evenly along the code.
        normal = (basis[:, inside] * (dx * dx).sum(axis=0)) @ basis[:, inside].T + np.eye(2)
        lean = np.linalg.solve(normal, -basis[:, inside] @ (dx * dy).sum(axis=0))
        if abs(lean).sum() < 0.03:
            break
        shift += lean @ basis
        straight = cv2.remap(
            bands,
            columns + shift * (rows - rows.mean()),
            rows.repeat(len(columns), axis=1),
            cv2.INTER_CUBIC,
            borderMode=cv2.BORDER_REPLICATE,
        )
    return straight


def _lines(bands: MatLike, element_px: float) -> MatLike:
    """The whole height, at each point the bands that show the bars best, and the thirds."""
    window = (round(4 * element_px) | 1, 1)
    fine = bands - cv2.blur(bands, window)
    clarity = np.maximum(cv2.blur(fine * fine.mean(axis=0), window), 1e-3)
    weights = clarity * clarity * clarity
    clearest = (bands * weights).sum(axis=0) / weights.sum(axis=0)
    thirds = bands.reshape(3, -1, bands.shape[1]).mean(axis=1)
    return np.vstack([bands.mean(axis=0), clearest, thirds])


def _sharpenings(lines: MatLike) -> Iterator[tuple[MatLike, float]]:
    """The lines enlarged, and the faintest mark that counts as a bar, relative to the others."""
    width, pad = lines.shape[1], 16
    size = cv2.getOptimalDFTSize(width + 2 * pad)
    padded = cv2.copyMakeBorder(lines, 0, 0, pad, size - width - pad, cv2.BORDER_REPLICATE)
    spectrum = np.fft.rfft(padded)
    for blur in _BLURS:
        restored = np.fft.irfft(spectrum * _wiener_filter(size, *blur), size * _ENLARGE)
        yield restored[:, pad * _ENLARGE : (pad + width) * _ENLARGE].astype(np.float32), 0.03
    # Scratches and dotted rules beside the code average out to faint bars.
    yield cv2.resize(lines, None, fx=_ENLARGE, fy=1, interpolation=cv2.INTER_CUBIC), 0.45


@lru_cache(maxsize=512)
def _wiener_filter(size: int, lens_px: float, movement_px: float, noise: float) -> MatLike:
    frequency = np.fft.rfftfreq(size)
    blur = np.exp(-2 * (np.pi * lens_px * frequency) ** 2) * np.sinc(movement_px * frequency)
    return np.asarray(blur / (blur**2 + noise), np.float32)


def _black_and_white(lines: MatLike, element_px: float, inside: slice, faintest: float) -> MatLike:
    """Cuts halfway between the nearby ink and paper, so that shadow and glare do not matter."""
    coarse = np.ascontiguousarray(lines[:, ::_ENLARGE])
    reach = round(3 * element_px) | 1
    window = np.ones((1, reach), np.uint8)
    paper = cv2.blur(cv2.dilate(coarse, window), (reach, 1))
    contrast = paper - cv2.blur(cv2.erode(coarse, window), (reach, 1))
    # Beside the code, the paper's grain must not turn into bars. Within it, bars may be faint.
    floor = np.full(coarse.shape[1], max(0.2, faintest), np.float32)
    floor[inside.start + reach : inside.stop - reach] = faintest
    least = floor * contrast[:, inside].mean(axis=1, keepdims=True)
    # What is too wide for a bar, such as the ground beyond a narrow margin, counts as paper.
    ground = cv2.morphologyEx(coarse, cv2.MORPH_CLOSE, np.ones((1, 2 * reach + 1), np.uint8))
    cut = np.minimum(paper - np.maximum(contrast / 2, least), cv2.erode(ground, _BESIDE) - least)
    return cv2.compare(lines, cut.repeat(_ENLARGE, axis=1), cv2.CMP_GT)
