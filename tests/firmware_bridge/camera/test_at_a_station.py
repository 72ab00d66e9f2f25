"""A camera on a real station, shown what the print commands make."""

import cv2
import numpy as np

from simulators.camera import SimulatedCamera
from tests.support.cli import tagtrail
from tests.support.pdf import page_images
from tests.support.pictures import picture
from tests.support.site import patients


def frame_of(paper, degrees):
    paper = paper.rotate(degrees, resample=3, expand=True, fillcolor=110)
    return cv2.GaussianBlur(np.asarray(paper), (0, 0), 0.7)


def test_a_tag_and_its_category_card(site, tmp_path):
    camera = SimulatedCamera(tmp_path / "frames")
    station = site.station("treatment", "--reader", f"camera:{camera.folder}")
    camera.show("A100", "TT.BAG.A100", degrees=140)
    camera.present("TT.CAT.RED")
    camera.show("A101", seconds=0.1)
    answers = [station.answer() for _ in range(3)]
    assert [answer["event"] for answer in answers] == ["scan", "card", "scan"]
    categories = {tag: patient["category"] for tag, patient in patients(station).items()}
    assert categories == {"A100": "red", "A101": None}


def test_a_printed_tag_is_one_scan_and_a_printed_sheet_of_cards_does_nothing(site, tmp_path):
    tags, cards, folder = tmp_path / "tags.pdf", tmp_path / "cards.pdf", tmp_path / "frames"
    tagtrail("tags", "print", "--prefix", "FD-", "--count", 1, "--data", tmp_path, "-o", tags)
    tagtrail("cards", "print", "-o", cards)
    tag = frame_of(page_images(tags.read_bytes())[0], 33)
    sheet = frame_of(page_images(cards.read_bytes())[0], 200)
    folder.mkdir()
    for index, frame in enumerate([*[tag] * 6, *[sheet] * 12, np.asarray(picture("A101"))]):
        cv2.imwrite(str(folder / f"{index}.jpg"), frame)
    station = site.station("treatment", "--reader", f"camera:{folder}")
    first, second, third = (station.answer() for _ in range(3))
    assert (first["tag"], first["outcome"]) == ("FD-00001", "ok")
    assert "several control cards" in second["reason"]
    assert third["tag"] == "A101"
    assert patients(station)["FD-00001"]["category"] is None
