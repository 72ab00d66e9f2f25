"""Made-up photos, and the act of taking one."""

import io
import random

from PIL import Image

from station.actions import photos
from station.actions.acts import Author
from station.journal.photo_files import photo_from

SECRET = b"SECRETplace"


def saved(picture, kind="JPEG", **options):
    picture.save(file := io.BytesIO(), kind, **options)
    return file.getvalue()


def jpeg(seed=0, side_px=160):
    """Noise, in the form that is kept: some 16 kB at the usual side."""
    noise = random.Random(seed).randbytes(3 * side_px**2)
    return saved(Image.frombytes("RGB", (side_px, side_px), noise))


def from_a_camera(size=(2400, 1600)):
    """It lies on its side, as its EXIF says. Upright, its top is red and the rest blue."""
    picture = Image.new("RGB", size, "blue")
    picture.paste("red", (0, 0, size[0] // 4, size[1]))
    exif = Image.Exif()
    exif[0x0112], exif[0x010E] = 6, SECRET.decode()
    exif.get_ifd(0x8825)[2] = 27.0, 57.0, 2.0
    return saved(picture, exif=exif, comment=SECRET)


def assert_upright_and_bare(kept):
    picture = Image.open(io.BytesIO(kept))
    assert (picture.height, picture.width in (853, 854)) == (1280, True)
    (red, _, _), (_, _, blue) = picture.getpixel((400, 100)), picture.getpixel((400, 1100))
    assert min(red, blue) > 240
    assert (dict(picture.getexif()), SECRET in kept) == ({}, False)


def take_photo(node, tag, data, shows="face"):
    """Of the newest incident's patient. Returns its hash."""
    key = node.picture.all_incidents()[-1].id
    photos.add_to_patient(Author(node, key, "Medic 1"), tag, data, shows)
    return photo_from(data).sha256


def files_of(folder):
    """All that hold any of a picture."""
    return sorted(file.name for file in (folder / "photos").glob("*") if file.suffix != ".unsent")
