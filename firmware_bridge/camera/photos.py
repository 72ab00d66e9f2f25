"""The picture in a photo file, and its barcodes."""

import io
import os
import warnings
from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

from PIL import Image, ImageOps, UnidentifiedImageError

from firmware_bridge.camera.barcodes import Barcode, distinct, scan
from firmware_bridge.camera.settings import DEFAULT_FORMATS, LINEAR, Format

# Both leave room for a 50-megapixel phone and fit in a Raspberry Pi's memory.
MAX_PHOTO_BYTES = 50_000_000
_MAX_PHOTO_PIXELS = 65_000_000
_MAX_FRAME_PIXELS = 3_000_000
# A 12-megapixel picture is kept whole; more detail than that only costs time.
_MAX_SIDE_PX = 4200
_FILE_TYPES = ("JPEG", "PNG", "WEBP", "BMP", "GIF", "TIFF", "PPM")
# zxing-cpp scans rows and columns, and a linear code is rarely readable beyond 8 degrees off.
_TURNS_DEGREES = (15, 30, 45, 60, 75)
_MAX_TURNED_SIDE_PX = 2100
# Bounds the memory.
_MOST_AT_ONCE = 4

INSTALL_OPENCV = "install the camera extra: pip install 'tagtrail[camera]'"


class PhotoError(Exception):
    """The file cannot be used as a photo. The message names the cause and the cure."""


def has_opencv() -> bool:
    try:
        import cv2  # noqa: F401
    except ImportError:
        return False
    return True


def read_photo(
    data: bytes,
    accepts: Callable[[str], bool] | None = None,
    formats: Collection[Format] = DEFAULT_FORMATS,
) -> list[Barcode]:
    """Every barcode whose text `accepts` allows. A number printed in two formats comes twice."""
    return _read_picture(grey_picture(data), accepts, formats)


def read_photo_files(
    paths: Iterable[Path], accepts: Callable[[str], bool] | None, formats: Collection[Format]
) -> Iterator[list[Barcode] | PhotoError]:
    """In order. Several are read at once, as OpenCV and zxing-cpp let other threads run."""
    workers = min(os.cpu_count() or 1, _MOST_AT_ONCE)
    coming: deque[Future[list[Barcode]] | PhotoError] = deque()

    def next_one() -> list[Barcode] | PhotoError:
        first = coming.popleft()
        return first if isinstance(first, PhotoError) else first.result()

    with ThreadPoolExecutor(workers) as pool:
        for path in paths:
            try:
                picture = grey_picture(photo_file(path))
                coming.append(pool.submit(_read_picture, picture, accepts, formats))
            except PhotoError as error:
                coming.append(error)
            if len(coming) > workers:
                yield next_one()
        while coming:
            yield next_one()


def _read_picture(
    picture: Image.Image, accepts: Callable[[str], bool] | None, formats: Collection[Format]
) -> list[Barcode]:
    if has_opencv():
        import numpy as np

        from firmware_bridge.camera.pipeline import read_still

        found = read_still(np.asarray(picture), formats)
    else:
        found = _read_by_turning(picture, formats)
    return [barcode for barcode in found if accepts is None or accepts(barcode.text)]


def read_live_frame(data: bytes) -> list[Barcode]:
    """The barcodes in one frame of a browser's camera. The next is another chance."""
    picture = grey_picture(data, _MAX_FRAME_PIXELS)
    if not has_opencv():
        return _read_by_turning(picture, DEFAULT_FORMATS)
    import numpy as np

    from firmware_bridge.camera.pipeline import read_frame

    return read_frame(np.asarray(picture), DEFAULT_FORMATS)


def photo_file(path: Path) -> bytes:
    """No more of the file than it takes to know that it is too large."""
    try:
        with path.open("rb") as file:
            return file.read(MAX_PHOTO_BYTES + 1)
    except IsADirectoryError as error:
        raise PhotoError("this is a folder; name the photos in it") from error
    except OSError as error:
        raise PhotoError(f"{error.strerror}; check the path and its permissions") from error


def grey_picture(data: bytes, max_pixels: int = _MAX_PHOTO_PIXELS) -> Image.Image:
    """The file's picture: upright, grey and of bounded size."""
    return _picture(data, max_pixels, "L", _MAX_SIDE_PX)


def colour_picture(data: bytes, max_side_px: int) -> Image.Image:
    return _picture(data, _MAX_PHOTO_PIXELS, "RGB", max_side_px)


def _picture(data: bytes, max_pixels: int, mode: str, max_side_px: int) -> Image.Image:
    if not data:
        raise PhotoError("the file is empty; take or copy the photo again")
    if len(data) > MAX_PHOTO_BYTES:
        raise PhotoError(f"the file is over {MAX_PHOTO_BYTES // 10**6} MB; use a smaller photo")
    too_large = f"the image is over {max_pixels // 10**6} megapixels; use a smaller photo"
    try:
        with warnings.catch_warnings():
            # Pillow warns of large images and odd metadata; the first is refused below.
            warnings.simplefilter("ignore")
            picture = Image.open(io.BytesIO(data), formats=_FILE_TYPES)
            if picture.width * picture.height > max_pixels:
                raise PhotoError(too_large)
            # A JPEG is decoded at a half, a quarter or an eighth where that is enough.
            longest = max(*picture.size, max_side_px)
            width, height = (max(1, side * max_side_px // longest) for side in picture.size)
            picture.draft(mode, (width, height))
            upright = _upright(_in_mode(picture, mode))
    except Image.DecompressionBombError as error:
        raise PhotoError(too_large) from error
    except UnidentifiedImageError as error:
        raise PhotoError(_not_an_image(data)) from error
    except (OSError, ValueError, SyntaxError, EOFError) as error:
        raise PhotoError("the image is damaged or cut short; take or copy it again") from error
    upright.thumbnail((max_side_px, max_side_px))
    return upright


def _not_an_image(data: bytes) -> str:
    if data[4:8] == b"ftyp" and data[8:12] in (b"heic", b"heix", b"mif1", b"avif"):
        return "HEIC and AVIF photos cannot be read; export the photo as JPEG"
    return "the file is not an image; use a JPEG, PNG or WebP photo"


def _in_mode(picture: Image.Image, mode: str) -> Image.Image:
    if picture.mode.startswith("I"):  # 16 bits a pixel, which a plain conversion would clip.
        return picture.convert("I").point(lambda level: level / 257).convert("L").convert(mode)
    if picture.has_transparency_data:  # Exported barcodes are often black on clear black.
        with_alpha = picture.convert("RGBA")
        paper = Image.new(mode, picture.size, "white")
        paper.paste(with_alpha.convert(mode), mask=with_alpha.getchannel("A"))
        paper.info = picture.info
        return paper
    return picture.convert(mode)


def _upright(picture: Image.Image) -> Image.Image:
    try:
        return ImageOps.exif_transpose(picture) or picture
    except Exception:  # Broken EXIF fails in many ways, and barcodes are read at any angle.
        return picture


def _read_by_turning(picture: Image.Image, formats: Collection[Format]) -> list[Barcode]:
    found = list(scan(picture, formats, rotate=True, downscale=True, invert=True))
    picture.thumbnail((_MAX_TURNED_SIDE_PX, _MAX_TURNED_SIDE_PX))
    angle_matters = (LINEAR | {Format.PDF417}).intersection(formats)
    for degrees in _TURNS_DEGREES:
        turned = picture.rotate(degrees, Image.Resampling.BICUBIC, expand=True, fillcolor=255)
        found += scan(turned, angle_matters, rotate=True, downscale=True)
    return distinct(barcode for barcode, _ in found)
