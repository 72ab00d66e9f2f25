"""From any photo to the form that is kept, and from that to an answer."""

import asyncio
import io
import threading
from typing import TYPE_CHECKING, Annotated, Any

from fastapi import Path, Query, Request, Response

from station.incident.care.jpeg import MAX_SIDE_PX, fault_in
from station.incident.errors import NotFoundError, RefusedError
from station.incident.events.photos import HASH_PATTERN, MAX_PHOTO_BYTES
from station.journal.node import Node

if TYPE_CHECKING:
    from PIL.Image import Image

Sha256 = Annotated[str, Path(pattern=f"^{HASH_PATTERN}$", description="The photo's hash.")]
Small = Annotated[bool, Query(description="At most 320 pixels a side.")]

_BINARY = {"schema": {"type": "string", "format": "binary"}}
TAKES_A_FILE: dict[str, Any] = {"requestBody": {"content": {"application/octet-stream": _BINARY}}}
GIVES_A_JPEG: dict[int | str, dict[str, Any]] = {200: {"content": {"image/jpeg": _BINARY}}}

_SMALL_SIDE_PX = 320
_QUALITIES = (80, 65, 50)
# Decoding a photo takes tens of megabytes, which a Pi has room for once.
_decoding = threading.Lock()


async def uploaded(request: Request) -> bytes:
    """The request's file: upright, shrunk, and with nothing but the picture."""
    return await asyncio.to_thread(prepared, await request.body())


def prepared(file: bytes) -> bytes:
    from firmware_bridge.camera.photos import PhotoError, colour_picture

    try:
        with _decoding:
            picture = colour_picture(file, MAX_SIDE_PX)
    except PhotoError as error:
        raise RefusedError(str(error)) from error
    return file if fault_in(file) is None else as_jpeg(picture)


def as_jpeg(picture: "Image", *, small: bool = False) -> bytes:
    """A picture of sheer noise loses quality, and then size, until it fits."""
    side_px = _SMALL_SIDE_PX if small else MAX_SIDE_PX
    picture = picture.copy()
    # Pillow would write the comment that it read.
    picture.info = {}
    while True:
        picture.thumbnail((side_px, side_px))
        for quality in _QUALITIES:
            picture.save(file := io.BytesIO(), "JPEG", quality=quality, optimize=True)
            if file.tell() <= MAX_PHOTO_BYTES:
                return file.getvalue()
        side_px = side_px * 3 // 4


def photo_response(node: Node, sha256: str, *, small: bool) -> Response:
    """The caller has checked that the visitor may see it, and logs the look."""
    from firmware_bridge.camera.photos import PhotoError, colour_picture

    jpeg = node.photos.read(sha256)
    if jpeg is None:
        raise NotFoundError("that photo is not here yet; it follows when no scan waits")
    if small:
        try:
            jpeg = as_jpeg(colour_picture(jpeg, _SMALL_SIDE_PX), small=True)
        except PhotoError as error:
            raise RefusedError(str(error)) from error
    return Response(jpeg, media_type="image/jpeg")
