"""No text is cut off: on any page at four sizes, or in any tab or dialog at the two smallest."""

from contextlib import closing

import pytest

from station.checkpoint.checkpoint import Post
from station.incident.events.base import Role
from tests.support.browsing.pages import address, page_paths
from tests.support.browsing.screens import DISPLAY, ServedDesk
from tests.support.browsing.touring import SIZES, clipped, prepare, tour
from tests.support.incidents.crowded import DOOR, LONG_TAG, NAMES, crowd

SCANS = {
    Role.TREATMENT: ("350000003", "350000009", "350000006", LONG_TAG),
    Role.LOADING: ("TT.UNIT.M4", "350000006"),
    Role.HOSPITAL: ("350000013",),
}
# A page has come once it shows the incident, or asks where it is.
# It is then made transparent, as painting would take most of the time and only layout matters.
_DRAWN = """async () => {
    document.documentElement.style.opacity = 0;
    const drawn = (text) => /Okeechobee|Where are you/.test(text)
        && !/Searching…|Loading…/.test(text)
        && document.querySelector("main").innerText.length > 40;
    for (let tries = 0; !drawn(document.body.innerText); tries += 1) {
        if (tries > 600) throw new Error(`Not drawn: ${document.body.innerText}`);
        await new Promise((resolve) => setTimeout(resolve, 50));
    }
}"""


@pytest.fixture(scope="module")
def desk(tmp_path_factory):
    with closing(ServedDesk(tmp_path_factory.mktemp("crowded"))) as desk:
        crowd(desk)
        yield desk


def load(page, desk, path):
    page.goto(address(desk.url, path, desk.incident.id, LONG_TAG))
    page.evaluate(_DRAWN)


@pytest.mark.timeout(600)
def test_nothing_is_clipped_and_every_page_says_drill(new_page, desk):
    page, pressed, faults, views = new_page(*DISPLAY), set(), {}, 0
    prepare(page)
    paths = page_paths(desk.served.services)
    stops = [(path, None) for path in paths if path != "/station"]
    for path, role in [*stops, *(("/station", role) for role in Role)]:
        if role:
            desk.served.station.change_post(Post(role, DOOR if role is Role.HOSPITAL else None))
            desk.served.scan(*SCANS.get(role, ()))
        for buttons in tour(page, lambda path=path: load(page, desk, path), pressed):
            views += 1
            # What a button opens only gains room on the larger screens.
            sizes = SIZES[:2] if buttons else SIZES
            faults |= dict.fromkeys(clipped(page, sizes), (path, role, *buttons))
            if not buttons and path != "/checkpoint":
                assert "DRILL" in page.evaluate("document.body.innerText"), path
    assert faults == {}
    assert views > 3 * len(paths)
    assert {"Close the incident", "History", "Our capacity", "Someone enters"} <= pressed


@pytest.mark.parametrize(
    ("style", "fault"),
    [
        ("width: 60px; overflow: hidden; white-space: nowrap; text-overflow: ellipsis", "cut off"),
        ("width: 60px; overflow: auto", "cut off"),
        ("width: 500px; height: 4px; overflow: hidden", "cut off"),
        ("width: 60px; background: red", "outside its box"),
        ("white-space: nowrap", "390×844 off the screen"),
        ("width: 40px; overflow-wrap: anywhere", "broken: “Maximiliana”"),
    ],
)
def test_the_check_finds_each_kind_of_clipping(new_page, style, fault):
    page = new_page(*DISPLAY)
    page.set_content(f'<p style="overflow-wrap: break-word; font: 20px serif">{" ".join(NAMES)}')
    assert clipped(page) == []
    page.locator("p").evaluate("(p, style) => p.style = `font: 20px serif; ${style}`", style)
    assert fault in " ".join(clipped(page))
