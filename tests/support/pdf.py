"""A PDF as a printer and a scanner would meet it."""

from itertools import islice

import pypdfium2
import zxingcpp

from station.incident.picture import Picture
from station.journal.plans import plan_of
from station.paperwork.categories import looks_of

LOOKS = looks_of(plan_of(Picture()).categories)
DPI = 200
PIXELS_PER_MM = DPI / 25.4


def page_images(pdf, pages=None):
    with pypdfium2.PdfDocument(pdf) as document:
        first = islice(document, pages)
        return [page.render(DPI / 72, grayscale=True).to_pil().copy() for page in first]


def page_texts(pdf):
    with pypdfium2.PdfDocument(pdf) as document:
        return [" ".join(page.get_textpage().get_text_range().split()) for page in document]


def barcodes(image):
    formats = (zxingcpp.BarcodeFormat.Code128, zxingcpp.BarcodeFormat.QRCode)
    return zxingcpp.read_barcodes(image, formats, try_downscale=False)


def codes(image):
    """(symbology, text) of every barcode, sorted."""
    return sorted((read.format.name, read.text) for read in barcodes(image))
