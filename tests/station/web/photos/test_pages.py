"""Taking photos and seeing them, in a real browser."""

import re
from contextlib import ExitStack

from PIL import Image
from playwright.sync_api import expect

from firmware_bridge.supervisor import Readers
from simulators.proxy import LinkProxy
from station.incident.care.record import care_of
from station.incident.events.photos import PhotoTaken
from station.journal.photo_files import photo_from
from tests.support.browsing.screens import DISPLAY, PHONE, Screen
from tests.support.snapshots import assert_upright_and_bare, from_a_camera, jpeg, saved
from tests.support.system import wait_until

_WIPE = """async () => {
    const { keptPhotos, wipePhotosIfDelivered } = await import("/static/photos/kept.js");
    return [await wipePhotosIfDelivered(), (await keptPhotos()).length];
}"""


def choose(screen, button, data):
    with screen.page.expect_file_chooser() as chooser:
        screen.touch(button)
    chooser.value.set_files({"name": "photo.jpg", "mimeType": "image/jpeg", "buffer": data})


def kept_of(desk, tag):
    """Once the bytes of the patient's first photo have come."""

    def read():
        patient = desk.patient(tag)
        photos = care_of(patient, desk.incident.when).photos if patient else ()
        return photos and desk.node.photos.read(photos[0].body.photo.sha256)

    return wait_until(read, "the photo")


def test_a_phone_with_no_link_keeps_a_photo_and_delivers_it_behind_its_acts(new_page, served_desk):
    desk = served_desk.afresh()
    with LinkProxy(desk.served.port) as link:
        screen = Screen(new_page(*PHONE), f"http://127.0.0.1:{link.port}/checkpoint?role=treatment")
        screen.says("Ready")
        screen.page.evaluate("navigator.serviceWorker.ready.then(() => true)")
        link.cut()
        screen.shows("No link", within="#banners")
        screen.wedge("A100")
        screen.says("Saved on this phone", "A100")
        screen.touch("Care", "Photos")
        choose(screen, "Injury", b"Dear all,")
        screen.shows("NOT SAVED. The file is not an image")
        choose(screen, "Face", from_a_camera())
        expect(screen.page.get_by_text("Only on this device")).to_be_visible()
        screen.shows("Photo of the face", "Saved on this phone", within="#sheet")
        assert screen.faults() == []

        other = Screen(screen.page.context.new_page(), screen.page.url)
        screen.page.close()
        other.wedge("A200")
        other.shows("1 photo is only on this phone", within="#banners")
        order = []
        other.page.on(
            "request", lambda r: r.method == "PUT" and order.append(desk.patient("A200") is None)
        )
        link.restore()
        expect(other.page.locator("#banners")).not_to_contain_text("only on this phone")
        assert_upright_and_bare(kept_of(desk, "A100"))
        assert len(order) > 1 and not any(order)
        wait_until(lambda: other.page.evaluate(_WIPE) == [0, 0], "signing out to wipe it")


def test_care_warns_once_the_next_patient_has_been_scanned(new_page, served_desk):
    desk = served_desk.afresh()
    screen = Screen(new_page(*PHONE), f"{desk.url}/checkpoint?role=treatment")
    screen.says("Ready")
    screen.wedge("A100")
    screen.says("Recorded", "A100")
    screen.touch("Care", "Photos")
    screen.wedge("A200")
    screen.shows("A200", within="#top")
    choose(screen, "Face", jpeg(1))
    screen.shows("This went to A100, not to A200", within="#sheet .news.problem")
    assert screen.faults() == []
    screen.wedge("A100")
    screen.shows("A100", within="#top")
    choose(screen, "Injury", jpeg(2))
    expect(screen.page.locator("#sheet .care li")).to_have_count(2)
    expect(screen.page.locator("#sheet .news")).to_have_text(re.compile(r"(recorded|Delivered)\.$"))


def test_a_stations_camera_takes_one_and_the_board_waits_for_another(
    new_page, served_desk, tmp_path, monkeypatch
):
    desk = served_desk.afresh()
    (tmp_path / "1.png").write_bytes(saved(Image.new("RGB", (320, 240), "red"), "PNG"))
    readers = Readers([f"camera:{tmp_path}"], on_input=print, on_state=print)
    monkeypatch.setattr(desk.served.station, "readers", readers)
    with ExitStack() as running:
        running.callback(readers.stop)
        readers.start()
        desk.served.scan("A100")
        screen = Screen(new_page(*DISPLAY), f"{desk.url}/station")
        screen.touch("Care", "Photos")
        expect(screen.page.locator(".viewfinder canvas")).to_be_visible()
        screen.touch("Face")
        screen.shows("Photo of the face recorded")
        assert screen.faults() == []
    assert kept_of(desk, "A100") == saved(
        Image.new("RGB", (320, 240), "red"), quality=80, optimize=True
    )
    expect(screen.page.get_by_text("No picture from the camera")).to_be_visible()

    desk.record(PhotoTaken("A100", "e1", photo_from(late := jpeg("late")), "injury"))
    page = screen.page
    page.goto(f"{desk.url}/board/patients?incident={desk.incident.id}&tag=A100")
    face, injury = (page.get_by_role("img", name=words) for words in ("the face", "an injury"))
    expect(face.locator("canvas")).to_be_visible()
    expect(injury).to_contain_text("Not here yet")
    desk.node.photos.put(late)
    expect(injury.locator("canvas")).to_be_visible()
