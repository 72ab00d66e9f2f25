"""What is taken in, and in which form it is kept."""

import io

import pytest
from PIL import Image

from station.incident.care.jpeg import fault_in
from station.journal.photo_files import photo_from
from station.web.photos.images import prepared
from tests.support.snapshots import (
    assert_upright_and_bare,
    files_of,
    from_a_camera,
    jpeg,
    saved,
)

PLAIN = jpeg(7, 64)
DOT = Image.new("RGB", (8, 8))


@pytest.fixture
def desk(served_desk):
    served_desk.afresh().scan("treatment", "A100")
    served_desk.asked = {"incident": served_desk.incident.id, "tag": "A100"}
    return served_desk


def upload(desk, file):
    asked, kind = desk.asked | {"shows": "injury"}, {"Content-Type": "image/jpeg"}
    return desk.http.post("patient-record/photos", params=asked, content=file, headers=kind)


def listed(desk):
    return desk.http.get("patient-record/photos", params=desk.asked).json()


def fetch(desk, sha256, **more):
    return desk.http.get(f"patient-record/photos/{sha256}", params=desk.asked | more)


def test_a_cameras_file_is_kept_upright_small_and_bare_and_once(desk):
    for _ in range(2):
        upload(desk, from_a_camera()).raise_for_status()
    [photo] = listed(desk)
    assert (photo["words"], photo["here"]) == ("Photo of an injury", True)
    answer = fetch(desk, photo["sha256"])
    assert_upright_and_bare(answer.content)
    assert answer.headers["cache-control"] == "no-store"
    assert Image.open(io.BytesIO(fetch(desk, photo["sha256"], small=True).content)).height == 320

    undo = desk.asked | {"event": photo["event"]}
    desk.http.post("patient-record/undo", json=undo).raise_for_status()
    assert (listed(desk), fetch(desk, photo["sha256"]).status_code) == ([], 404)
    assert desk.http.get(f"photos/{photo['sha256']}").json()["state"] == "undone"


def test_bad_files_are_refused_with_the_cause_and_leave_nothing(desk):
    before = files_of(desk.data)
    for file, cause in (
        (b"", "the file is empty"),
        (b"%PDF-1.7 hello", "not an image"),
        (b"\0\0\0\x18ftypheic" + bytes(40), "HEIC"),
        (from_a_camera()[:9000], "damaged or cut short"),
        (saved(Image.new("1", (9000, 9000)), "PNG"), "over 65 megapixels"),
    ):
        answer = upload(desk, file)
        assert (answer.status_code, cause in answer.json()["detail"]) == (400, True), cause
    assert (listed(desk), files_of(desk.data)) == ([], before)


def test_a_record_takes_twenty(desk):
    answers = [upload(desk, jpeg(100 + seed, 8)) for seed in (*range(21), 0)]
    assert [each.status_code for each in answers] == [200] * 20 + [400, 200]
    assert "20 photos at most" in answers[20].text
    assert not desk.node.photos.has(photo_from(jpeg(120, 8)).sha256)


@pytest.mark.parametrize("mode", ["RGBA", "P", "L", "I;16", "CMYK", "noise"])
def test_any_kind_of_picture_comes_to_the_form_that_is_kept(mode):
    kind = "JPEG" if mode == "CMYK" else "PNG"
    file = jpeg(1, 900) if mode == "noise" else saved(Image.new(mode, (1500, 3)), kind)
    assert fault_in(prepared(file)) is None


@pytest.mark.parametrize(
    ("data", "fault"),
    [
        (PLAIN, None),
        (saved(DOT, progressive=True, restart_marker_blocks=1), None),
        (from_a_camera((64, 48)), "EXIF"),
        (saved(DOT, comment=b"Ann"), "EXIF or other data"),
        (PLAIN[:-2] + b"\xff\xfe\0\5Ann\xff\xd9", "EXIF or other data"),
        (PLAIN + b"Ann", "goes on after its end"),
        (PLAIN[:-9], "cut short"),
        (b"\xff\xd8\xff\xd9", "cut short"),
        (saved(Image.new("L", (1281, 1))), "1280 pixels"),
        (saved(DOT, "PNG"), "no JPEG"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_only_a_bare_small_jpeg_is_kept_as_it_is(data, fault):
    found = fault_in(data)
    assert fault in found if fault else found is None


def test_bytes_follow_their_event_in_chunks_and_are_checked(desk):
    sha256, size = photo_from(PLAIN).sha256, len(PLAIN)

    def put(offset, chunk):
        kind = {"Content-Type": "application/octet-stream"}
        url = f"photos/{sha256}?offset={offset}"
        answer = desk.http.put(url, content=chunk, headers=kind).json()
        return answer.get("detail") or (answer["state"], answer["received"])

    assert put(0, PLAIN) == ("unknown", 0)
    change = {"care": {"photo": {"sha256": sha256, "size": size, "shows": "face"}}}
    desk.http.post("patient-record/changes", json=desk.asked | {"change": change})
    assert [each["here"] for each in listed(desk)] == [False]
    assert "not here yet" in fetch(desk, sha256).text
    assert put(0, PLAIN[:500]) == put(0, PLAIN[:500]) == put(900, PLAIN[900:]) == ("coming", 500)
    assert "do not fit its hash" in put(500, bytes(size - 500))
    assert (put(0, b""), put(0, PLAIN[:500])) == (("coming", 0), ("coming", 500))
    assert put(500, PLAIN[500:]) == put(0, b"junk") == ("here", size)
    assert fetch(desk, sha256).content == PLAIN
