"""Every kind of button on every page is tapped twice, and the second tap must do nothing."""

from contextlib import closing
from itertools import count

import pytest

from station.checkpoint.checkpoint import Post
from station.incident.events.base import Role
from tests.support.browsing import tapping, touring
from tests.support.browsing.pages import address, page_paths
from tests.support.browsing.screens import ServedDesk
from tests.support.incidents.crowded import DOOR, LONG_TAG, crowd

_FIND = """(kind) => {
    for (const input of tour.layer().querySelectorAll("input:required")) input.value ||= "7";
    return tour.buttons().find((each) => tour.kindOf(each) === kind && !each.inert) ?? null;
}"""
# Until the page has the answer to the first tap, and the news that it caused.
_ANSWERED = """async (recorded) => {
    await tour.settle();
    if (recorded) await new Promise((resolve) => setTimeout(resolve, 250));
}"""


@pytest.fixture
def desk(tmp_path):
    with closing(ServedDesk(tmp_path)) as desk:
        yield desk


def acts(desk):
    with desk.node.lock:
        return {(event.run, event.act or event.seq) for event in desk.node.picture.events()}


class Walk:
    def __init__(self, desk, page):
        self.desk, self.page = desk, page
        self.faults, self.tapped, self.recording = [], set(), set()
        touring.prepare(page, writes=True)
        tapping.prepare(page)

    def through(self, url, prepare):
        def load():
            prepare()
            self.page.goto(url)
            self.page.wait_for_selector("body[data-link]:not([data-link=connecting])")

        # One act can take away the button of another, which then gets a second chance.
        self.tapped -= {"Save", "Close", "Undo", "Details"}
        for _ in range(2):
            tried = set(self.tapped)
            list(touring.tour(self.page, load, tried, press=self._press, ways_out=()))
            if tried == self.tapped:
                break

    def _press(self, page, kind):
        control = page.evaluate_handle(_FIND, kind).as_element()
        if control is None:
            return None
        before = acts(self.desk)

        def between():
            page.evaluate(_ANSWERED, False)
            page.evaluate(_ANSWERED, acts(self.desk) != before)

        taken = tapping.double_tap(page, control, between)
        after = page.evaluate("tour.settle()")
        recorded = len(acts(self.desk) - before)
        if taken is not None:
            self.tapped.add(kind)
        if recorded:
            self.recording.add(kind)
        if recorded > 1 or len(taken or ()) > 1:
            self.faults.append(f"{page.url} {kind}: {recorded} acts, by {taken}")
        return after


@pytest.mark.timeout(600)
def test_no_double_tap_does_two_things(desk, new_page):
    incident, page = crowd(desk), new_page(1000, 600)
    tags = (f"N{number}" for number in count(100))
    walk = Walk(desk, page)
    # Closing the incident comes last.
    paths = sorted(page_paths(desk.served.services), key=lambda path: path == "/board/incident")
    for path in paths:
        posts = [Post(Role.TREATMENT), Post(Role.LOADING), Post(Role.HOSPITAL, DOOR)]
        for post in posts if path == "/station" else posts[:1]:

            def prepare(post=post):
                desk.served.station.change_post(post)
                desk.served.scan(*["TT.UNIT.M9"] * (post.role is Role.LOADING), next(tags))

            walk.through(address(desk.url, path, incident.id, LONG_TAG), prepare)

    assert walk.faults == []
    assert {"Hospital told", "No tag", "categories", "Release", "Save"} <= walk.recording
