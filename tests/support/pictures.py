"""Pictures of barcodes for tests."""

import io

from PIL import Image

from firmware_bridge.camera.settings import Format
from simulators.frames import label, view

# Made up, in the layout of AAMVA version 09.
LICENCE = (
    "@\n\x1e\rANSI 636000090001DL00310115DLDAQX55512345\nDCSOKAFOR\nDACADA\nDADNONE\n"
    "DBB02141988\nDBC2\nDAG17 ORCHARD LANE\nDAIRICHMOND\nDAJVA\nDAK232690000\nDCGUSA\r"
)


def picture(*texts, symbology=Format.CODE_128, degrees=25):
    return Image.fromarray(view([label(text, symbology) for text in texts], degrees=degrees))


def encoded(image, kind="PNG", **options):
    file = io.BytesIO()
    image.save(file, kind, **options)
    return file.getvalue()
