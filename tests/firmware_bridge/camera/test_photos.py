import struct
import zlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import ExifTags, Image, ImageOps

from firmware_bridge.camera.barcodes import Barcode
from firmware_bridge.camera.photos import MAX_PHOTO_BYTES, PhotoError, grey_picture, read_photo
from firmware_bridge.camera.settings import Format
from simulators.frames import label
from tests.support.pictures import encoded, picture

TAG = Image.fromarray(label("A100", Format.CODE_128))
READ = [Barcode("A100", Format.CODE_128)]


def png_claiming(width, height):
    header = b"IHDR" + struct.pack(">II5B", width, height, 8, 0, 0, 0, 0)
    real = encoded(TAG)
    return real[:12] + header + struct.pack(">I", zlib.crc32(header)) + real[33:]


@pytest.mark.parametrize(
    ("kind", "mode"),
    [("JPEG", "RGB"), ("JPEG", "CMYK"), ("PNG", "P"), ("PNG", "RGBA"), ("WEBP", "RGB")],
)
def test_file_types(kind, mode):
    assert read_photo(encoded(TAG.convert(mode), kind)) == READ


def test_sixteen_bit_and_transparent_pictures():
    deep = Image.fromarray(np.asarray(TAG).astype(np.uint16) * 257)
    clear = Image.merge("LA", (Image.new("L", TAG.size), ImageOps.invert(TAG)))
    assert read_photo(encoded(deep)) == read_photo(encoded(clear)) == READ


def test_a_light_code_on_a_dark_ground():
    negative = ImageOps.invert(Image.fromarray(label("A100", Format.QR)))
    assert read_photo(encoded(negative)) == [Barcode("A100", Format.QR)]


def test_exif_rotation_is_applied_and_broken_exif_is_ignored():
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = 6
    sideways = encoded(TAG.rotate(90, expand=True), "JPEG", exif=exif)
    assert grey_picture(sideways).size == TAG.size
    assert read_photo(sideways) == READ
    assert read_photo(encoded(TAG, "JPEG", exif=b"Exif\0\0II*\0\xff\xff\xff\x7f")) == READ


def test_a_twelve_megapixel_photo_of_tags_near_and_far():
    photo = picture().resize((4032, 3024))
    photo.paste(picture("A100", degrees=40).resize((3200, 1800)), (0, 0))
    photo.paste(picture("A101", "A102", degrees=115), (100, 2000))
    photo.paste(picture("B103", symbology=Format.QR), (2000, 2000))
    found = read_photo(encoded(photo, "JPEG", quality=90), lambda text: text != "A102")
    assert sorted(barcode.text for barcode in found) == ["A100", "A101", "B103"]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"tag,category\n", "not an image"),
        (b"\0\0\0\x18ftypheic" + bytes(40), "export the photo as JPEG"),
        (encoded(TAG, "JPEG")[:2000], "cut short"),
        (png_claiming(9000, 9000), "megapixels"),
        (png_claiming(100_000, 100_000), "megapixels"),
    ],
    ids=["empty", "text", "heic", "truncated", "large", "absurd"],
)
def test_what_is_no_usable_photo_is_named(data, cause):
    with pytest.raises(PhotoError, match=cause):
        read_photo(data)


def test_an_oversized_file():
    with pytest.raises(PhotoError, match="over 50 MB"):
        read_photo(bytes(MAX_PHOTO_BYTES + 1))


@settings(max_examples=150)
@given(
    st.sampled_from(["JPEG", "PNG", "WEBP", "BMP", "GIF", "TIFF"]),
    st.dictionaries(st.integers(0, 120), st.integers(0, 255), max_size=4),
)
def test_a_damaged_file_gives_a_picture_or_one_line(kind, damage):
    data = bytearray(encoded(TAG.resize((60, 40)), kind))
    for index, byte in damage.items():
        data[index] = byte
    try:
        assert grey_picture(bytes(data)).mode == "L"
    except PhotoError as error:
        assert len(str(error).splitlines()) == 1
