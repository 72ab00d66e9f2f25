"""From a grey picture to the barcodes in it."""

from collections.abc import Collection

from cv2.typing import MatLike

from firmware_bridge.camera.barcodes import Barcode, distinct, scan
from firmware_bridge.camera.settings import Format


def read_frame(grey: MatLike, formats: Collection[Format]) -> list[Barcode]:
    return distinct(barcode for barcode, _ in scan(grey, formats, rotate=True, downscale=True))


def read_still(grey: MatLike, formats: Collection[Format]) -> list[Barcode]:
    return read_frame(grey, formats)
