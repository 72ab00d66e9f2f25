"""Finds the patches of a picture that look like a barcode, by their edges.

Any barcode is a patch with edges everywhere. In a linear code they all run one way, in a PDF417
most do, and in a QR code or Data Matrix they do not.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np
from cv2.typing import MatLike
from numpy.typing import NDArray

from firmware_bridge.camera.barcodes import Point

_CELL_PX = 4
_NEIGHBOURS = np.ones((3, 3), np.uint8)
# 0 if a patch's edges run every way, 1 if all are parallel.
_MIN_PARALLEL = 0.6
_MIN_BAR_CELLS = 24
_MIN_STACK_CELLS = 100
_MAX_STACK_PIECES = 6
# A licence's PDF417 is some 290 bars wide, and unreadable when smaller than this.
_MIN_LICENCE_PX = 400
# From its middle to the middle of any other code on the card, in lengths of the PDF417.
_CARD_REACH = 0.8
# Bounds the work on a picture that is stripes all over.
_MAX_PATCHES = 96

# Rows and columns.
_Cells = tuple[NDArray[np.intp], ...]


@dataclass(frozen=True, slots=True, eq=False)
class Patch:
    # The centres of its cells as rows of (x, y), in the full picture.
    points: MatLike
    cell_px: float
    # Along the code, in radians.
    angle: float = 0.0
    score: float = 0.0
    # Patches in a row are taken as one code, but may be separate codes.
    parts: tuple["Patch", ...] = ()

    def turned(self, angle: float) -> MatLike:
        """The points as (along `angle`, across it)."""
        return self.points @ rotation(angle)

    def frame(self) -> tuple[MatLike, float, float]:
        """The map to the picture from pixels along the code and along its bars, counted from its
        middle, and the code's length and height."""
        along, across = self.turned(self.angle).T
        length = float(np.ptp(along) + self.cell_px)
        slope = 0.0
        # Seen at a slant, a code's length is not square to its bars.
        if length > 1.5 * np.ptp(across):
            centred = along - along.mean()
            slope = float(centred @ across / (centred @ centred))
        middle = (along.min() + along.max()) / 2
        across = across - slope * (along - middle)
        height = max(math.sqrt(12) * float(across.std()), self.cell_px)
        sheared = np.array([[1, 0, middle], [slope, 1, across.mean()]])
        return rotation(self.angle) @ sheared, length, height

    def outline(self) -> list[Point]:
        return [(x, y) for x, y in cv2.convexHull(self.points.astype(np.float32))[:, 0].tolist()]

    def could_be_a_licence(self) -> bool:
        length, height = np.ptp(self.turned(self.angle), axis=0)
        return bool(length > max(_MIN_LICENCE_PX, 2.2 * height))

    def shares_a_card_with(self, corners: Sequence[Point]) -> bool:
        ours = self.turned(self.angle)
        length, height = np.ptp(ours, axis=0)
        theirs = np.array(corners) @ rotation(self.angle)
        along, across = abs(theirs.mean(axis=0) - (ours.min(axis=0) + ours.max(axis=0)) / 2)
        apart = along > length / 2 or across > height
        return bool(apart and max(along, across) < _CARD_REACH * length)

    def lies_within(self, outlines: Sequence[Sequence[Point]]) -> bool:
        shapes = [np.array(outline, np.float32) for outline in outlines]
        some = self.points[:: max(1, len(self.points) // 16)].tolist()
        inside = sum(
            any(cv2.pointPolygonTest(shape, point, True) > -self.cell_px for shape in shapes)
            for point in some
        )
        return inside > 0.7 * len(some)


def rotation(angle: float) -> MatLike:
    cos, sin = math.cos(angle), math.sin(angle)
    return np.array([[cos, -sin], [sin, cos]])


def patch_at(corners: Sequence[Point]) -> Patch:
    """The patch inside a code's corners, which start at its top left and run clockwise."""
    top_left, top_right, _, bottom_left = np.array(corners, float)
    along, down = top_right - top_left, bottom_left - top_left
    points = [top_left + along * x / 20 + down * y / 4 for x in range(21) for y in range(5)]
    return Patch(np.array(points), _CELL_PX, math.atan2(along[1], along[0]))


def halved(picture: MatLike) -> MatLike:
    rows, columns = picture.shape
    even = picture[: rows - rows % 2, : columns - columns % 2]
    return cv2.resize(even, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)


class Edges:
    """The strength and direction of edges, cell by cell, in a picture reduced `shrink` times."""

    def __init__(self, small: MatLike, shrink: int) -> None:
        self._small = small
        self._cell_px = _CELL_PX * shrink
        # Twice as fast in 16 bits as in floats. Only the very sharpest edges saturate.
        dx, dy = cv2.Scharr(small, cv2.CV_16S, 1, 0), cv2.Scharr(small, cv2.CV_16S, 0, 1)
        xx, yy, xy = (
            _per_cell(cv2.multiply(one, other, scale=1 / 256))
            for one, other in ((dx, dx), (dy, dy), (dx, dy))
        )
        energy = xx + yy + 1
        self._strength = np.sqrt(energy)
        # The direction as a vector at twice its angle, so that a bar's two edges add up.
        self._cos = cv2.blur((xx - yy) / energy, (3, 3))
        self._sin = cv2.blur(2 * xy / energy, (3, 3))
        # Where edges saturate, it would come out above 1.
        self._parallel = np.minimum(cv2.magnitude(self._cos, self._sin), 1)

    def bars(self) -> list[Patch]:
        """Patches of parallel edges, the likeliest first."""
        # A lone edge or line is thinner than three cells, so it does not survive opening.
        dense = cv2.morphologyEx(self._strength, cv2.MORPH_OPEN, _NEIGHBOURS)
        even = dense > 0.4 * cv2.blur(self._strength, (5, 5))
        mask = ((self._parallel > _MIN_PARALLEL) & even).astype(np.uint8)
        merit = np.sqrt(dense) * self._parallel**2
        patches = []
        for cells in _components(
            cv2.morphologyEx(mask, cv2.MORPH_OPEN, _NEIGHBOURS), _MIN_BAR_CELLS
        ):
            angle = math.atan2(self._sin[cells].sum(), self._cos[cells].sum()) / 2
            score = float(merit[cells].sum())
            patches.append(Patch(self._points(cells), self._cell_px, angle, score))
        return _best_first(_joined(_best_first(patches)[:_MAX_PATCHES]))

    def stacks(self) -> list[Patch]:
        """Long, solid patches of strong edges that do not all run one way, as in a PDF417."""
        strength = cv2.blur(self._strength, (3, 3))
        dense = cv2.morphologyEx(strength, cv2.MORPH_OPEN, _NEIGHBOURS, iterations=2)
        # A linear code nearby has stronger edges, and must not set the standard.
        strongest = dense.max(where=self._parallel < _MIN_PARALLEL, initial=0)
        mask = (dense > 0.55 * strongest).astype(np.uint8)
        patches = []
        for guesses in _in_line(list(_components(mask, _MIN_STACK_CELLS // 2))):
            if likely := [patch for cells in guesses if (patch := self._stack(cells, dense))]:
                patches.append(replace(likely[0], parts=tuple(likely[1:])))
        return _best_first(patches)

    def _stack(self, cells: _Cells, dense: MatLike) -> Patch | None:
        points = self._points(cells)
        patch = Patch(points, self._cell_px, _long_axis(points), float(dense[cells].sum()))
        length, height = np.ptp(patch.turned(patch.angle), axis=0)
        solid = len(points) >= max(_MIN_STACK_CELLS, 0.5 * length * height / self._cell_px**2)
        fits = solid and length > 1.3 * height and self._looks_stacked(cells, patch.angle)
        return patch if fits else None

    def _looks_stacked(self, cells: _Cells, angle: float) -> bool:
        """Lettering is more uneven, and in bars or ribbed cloth more of the edges are upright."""
        cos, sin, strength = self._cos[cells].mean(), self._sin[cells].mean(), self._strength[cells]
        upright = cos * math.cos(2 * angle) + sin * math.sin(2 * angle)
        return bool(0 < upright < 0.7 and strength.std() < 0.45 * strength.mean())

    def grids(self) -> Iterator[Patch]:
        """Patches of bright paper that are dense with mixed edges, the likeliest first."""
        mixed = cv2.erode(np.log(self._strength * (1.02 - self._parallel)), _NEIGHBOURS)
        brightness = cv2.blur(_per_cell(self._small), (9, 9))
        surroundings = cv2.blur(self._strength, (25, 25))
        merit = cv2.blur(mixed, (5, 5)) + np.log((brightness + 1) / np.sqrt(surroundings))
        usual = float(np.median(merit[::4, ::4]))
        for _ in range(_MAX_PATCHES):
            score = float(merit.max())
            if score == -math.inf:
                return
            row, column = divmod(int(merit.argmax()), merit.shape[1])
            # In the dark, noise leaves a code little above its surroundings.
            mask = (merit >= score - np.clip(0.25 * (score - usual), 0.1, 0.6)).astype(np.uint8)
            cv2.floodFill(mask, np.zeros(np.add(mask.shape, 2), np.uint8), (column, row), (2,))
            cells = np.nonzero(cv2.dilate(mask, _NEIGHBOURS, iterations=2) == 2)
            merit[cells] = -math.inf
            yield Patch(self._points(cells), self._cell_px, score=score)

    def _points(self, cells: _Cells) -> MatLike:
        return (np.column_stack(cells[::-1]) + 0.5) * self._cell_px - 0.5


def _per_cell(values: MatLike) -> MatLike:
    # OpenCV halves much faster than it quarters.
    return halved(halved(values)).astype(np.float32)


def _components(mask: MatLike, min_cells: int) -> Iterator[_Cells]:
    _, labels, boxes, _ = cv2.connectedComponentsWithStats(mask, connectivity=4)
    for label, (left, top, width, height, cells) in enumerate(boxes.tolist()):
        if label and cells >= min_cells:
            rows, columns = np.nonzero(labels[top : top + height, left : left + width] == label)
            yield rows + top, columns + left


def _long_axis(points: MatLike) -> float:
    centred = points - points.mean(axis=0)
    (xx, xy), (_, yy) = centred.T @ centred
    return math.atan2(2 * xy, xx - yy) / 2


def _thickness(points: MatLike) -> float:
    return float((points @ rotation(_long_axis(points))[:, 1]).std())


def _in_line(pieces: list[_Cells]) -> Iterator[list[_Cells]]:
    """Glare or a smear cuts a PDF417 into pieces that together are no thicker than apart.

    Gives the pieces joined and then, since clutter can lie in line too, the largest alone.
    """
    blobs = sorted(map(np.column_stack, pieces), key=len, reverse=True)[:_MAX_STACK_PIECES]
    while blobs:
        largest, *others = blobs
        whole, blobs = largest, []
        for other in others:
            both = np.vstack([whole, other])
            near = cv2.contourArea(cv2.convexHull(both.astype(np.int32))) < 1.6 * len(both)
            if near and _thickness(both) < 1.25 * max(_thickness(whole), _thickness(other)):
                whole = both
            else:
                blobs.append(other)
        yield [tuple(each.T) for each in ([whole] if whole is largest else [whole, largest])]


def _best_first(patches: list[Patch]) -> list[Patch]:
    return sorted(patches, key=lambda patch: -patch.score)


def _joined(patches: list[Patch]) -> list[Patch]:
    """Glare, a smear or a wide bar cuts a code into patches that lie in a row."""
    joined = []
    while patches:
        whole, *patches = patches
        while beside := _continuations(whole, patches):
            patches = [other for other in patches if other not in beside]
            parts = (*(whole.parts or [whole]), *beside)
            points = np.vstack([part.points for part in parts])
            score = sum(part.score for part in parts)
            whole = Patch(points, whole.cell_px, whole.angle, score, parts)
        joined.append(whole)
    return joined


def _continuations(patch: Patch, others: list[Patch]) -> list[Patch]:
    found = []
    ours = None
    for other in others:
        if abs(math.sin(other.angle - patch.angle)) < 0.15:
            ours = ours or _extent(patch, patch.angle)
            theirs = _extent(other, patch.angle)
            gap = max(ours[0], theirs[0]) - min(ours[2], theirs[2])
            shared = min(ours[3], theirs[3]) - max(ours[1], theirs[1])
            low, high = sorted((ours[3] - ours[1], theirs[3] - theirs[1]))
            if shared > 0.6 * low and gap < 1.5 * high + 2 * patch.cell_px:
                found.append(other)
    return found


def _extent(patch: Patch, angle: float) -> list[float]:
    points = patch.turned(angle)
    return [*points.min(axis=0).tolist(), *points.max(axis=0).tolist()]
