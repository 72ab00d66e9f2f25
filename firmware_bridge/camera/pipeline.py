"""From a grey picture to the barcodes in it: find likely patches, then work on those alone."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from cv2.typing import MatLike

from firmware_bridge.camera.barcodes import Barcode, Located, Point, distinct, scan
from firmware_bridge.camera.linear import straighten
from firmware_bridge.camera.locate import Edges, Patch, halved, patch_at
from firmware_bridge.camera.matrix import read_grid
from firmware_bridge.camera.settings import LINEAR, SQUARE, WITHOUT_CHECKSUM, Format
from firmware_bridge.camera.stacked import read_stack

# Too small to hold a code, or to be halved into cells.
_MIN_SIDE_PX = 16
# Up to VGA, bars are too few pixels wide to be looked for at half size.
_SMALL_FRAME_PX = 800
# Narrower bars are blurred by the very sampling, so they get a second try, sampled more finely.
_FINE_ELEMENT_PX = 3.2


def read_frame(grey: MatLike, formats: Collection[Format]) -> list[Barcode]:
    """As much as can be had in a few milliseconds; the next frame is another chance."""
    search = _Search(grey, formats)
    if min(grey.shape) < 4 * _MIN_SIDE_PX:
        return []
    shrink = 1 if max(grey.shape) <= _SMALL_FRAME_PX else 2
    small = grey if shrink == 1 else halved(grey)
    # zxing-cpp's own search is cheap for QR and level PDF417; for Data Matrix only when smaller.
    search.found += scan(grey, {Format.QR, Format.PDF417}.intersection(formats))
    square = SQUARE.intersection(formats)
    for barcode, corners in scan(small, square, rotate=True, downscale=True):
        search.found.append((barcode, [(x * shrink, y * shrink) for x, y in corners]))
    edges, coarse = Edges(small, shrink), Edges(halved(small), 2 * shrink)
    search.bars(edges.bars(), persist=1, glance=3)
    # A code held close has bars too wide for the finer cells.
    search.bars(coarse.bars(), persist=0, glance=1)
    licences = search.stacks(edges, most=1, persist=False)
    if search.found:
        search.grids(edges.grids(), persist=0, glance=1)
    else:
        search.grids(edges.grids(), persist=1, glance=0)
    return distinct(_marked(located, licences) for located in search.found)


def _marked(located: Located, licences: list[Patch]) -> Barcode:
    barcode, corners = located
    beside = barcode.format in LINEAR and any(each.shares_a_card_with(corners) for each in licences)
    return replace(barcode, maybe_on_licence=beside)


def read_still(grey: MatLike, formats: Collection[Format]) -> list[Barcode]:
    """Every size and every patch: a photo has no next frame."""
    search = _Search(grey, formats)
    plain = list(scan(grey, formats, rotate=True, downscale=True, invert=True))
    search.found += [located for located in plain if located[0].format not in LINEAR]
    small, shrink, sizes = grey, 1, []
    while min(small.shape) >= _MIN_SIDE_PX:
        sizes.append(edges := Edges(small, shrink))
        search.bars(edges.bars(), persist=8, glance=16)
        search.stacks(edges, most=3, persist=True)
        small, shrink = halved(small), 2 * shrink
    for edges in sizes:
        # Clutter looks like a square code and is dear to rule out. Where there are only linear
        # tags so far, the likeliest patch of each size decides whether to look further.
        if search.found and all(each.format in LINEAR for each in search.barcodes()):
            search.grids(edges.grids(), persist=1, glance=0)
        if not search.found or any(each.format not in LINEAR for each in search.barcodes()):
            search.grids(edges.grids(), persist=4, glance=4)
    for barcode, corners in plain:
        if barcode.format in LINEAR:
            search.confirm(barcode, corners)
    return search.barcodes()


class _Search:
    """Reads patches in order of promise, and pays only for those that yield nothing.

    The first `persist` such patches get every try, the next `glance` one try, and the rest none.
    So a sheet of codes is read whole, and an empty frame costs little.
    """

    def __init__(self, grey: MatLike, formats: Collection[Format]) -> None:
        self._grey = grey
        self._linear = LINEAR.intersection(formats)
        self._square = SQUARE.intersection(formats)
        self._stacked = Format.PDF417 in formats
        self.found: list[Located] = []

    def barcodes(self) -> list[Barcode]:
        return distinct(barcode for barcode, _ in self.found)

    def bars(self, patches: list[Patch], *, persist: int, glance: int) -> None:
        allowed = persist + glance
        misses = 0
        while patches and misses < allowed:
            patch, *patches = patches
            if self._is_read(patch):
                continue
            found = self._read_bars(patch, persist=persist > 0)
            self.found += found or []
            misses += not found
            persist -= found == []
            patches = sorted([*patches, *patch.parts], key=lambda patch: -patch.score)

    def stacks(self, edges: Edges, *, most: int, persist: bool) -> list[Patch]:
        """Returns all that could be a licence's PDF417, read or not."""
        if not self._stacked:
            return []
        # One that zxing-cpp found by itself comes with its four corners.
        read = [
            patch_at(outline)
            for barcode, outline in self.found
            if barcode.format is Format.PDF417 and len(outline) == 4
        ]
        unread = [patch for patch in edges.stacks() if not self._is_read(patch)]
        for patch in unread[:most]:
            self.found += read_stack(
                self._grey, patch, persist=persist or patch.could_be_a_licence()
            )
        return [patch for patch in read + unread if patch.could_be_a_licence()]

    def grids(self, patches: Iterable[Patch], *, persist: int, glance: int) -> None:
        if not self._square:
            return
        misses = 0
        for patch in patches:
            if self._is_read(patch):
                continue
            found = read_grid(self._grey, patch, self._square, persist=misses < persist)
            misses += all(barcode in self.barcodes() for barcode, _ in found)
            self.found += found
            if misses == persist + glance:
                return

    def confirm(self, barcode: Barcode, corners: list[Point]) -> None:
        """A plain scan's linear reading is put to the vote, as it may rest on two noisy rows."""
        patch = patch_at(corners)
        if barcode in self.barcodes() or self._is_read(patch):
            return
        voted = self._read_bars(patch, persist=True)
        self.found += voted or ([] if barcode.format in WITHOUT_CHECKSUM else [(barcode, corners)])

    def _is_read(self, patch: Patch) -> bool:
        return bool(self.found) and patch.lies_within([outline for _, outline in self.found])

    def _read_bars(self, patch: Patch, *, persist: bool) -> list[Located] | None:
        """None for a patch that was ruled out at a glance."""
        pitch_px = max(1, patch.cell_px / 8)
        strip = straighten(self._grey, patch, pitch_px)
        if strip is None:
            return None
        found = strip.read(self._linear, persist=persist)
        if not found and persist and strip.element_px < _FINE_ELEMENT_PX:
            strip = straighten(self._grey, patch, pitch_px / 2)
            found = strip.read(self._linear, persist=True) if strip else []
        return found
