"""The demo's hostile event is careful work: it warns of nothing, and the board ends as told."""

from contextlib import closing

from firmware_bridge.reads import Read
from simulators import demo
from simulators.board_client import BoardClient
from simulators.hostile import Order
from simulators.scene import patients_in
from tests.support.browsing.screens import ServedDesk


def test_the_hostile_event_plays_without_a_warning(tmp_path):
    play, warnings = demo.hostile(), []
    names = {
        post.name: post.hospital or f"{post.role}:{post.place or ''}".rstrip(":")
        for post in play.scenario.posts
    }
    with closing(ServedDesk(tmp_path)) as desk:
        board = BoardClient(desk.url, demo.prepare(desk.node, play))
        for step in demo.in_order(play):
            desk.clock.elapsed_ms = int(step.at_s * 1000)
            if isinstance(step, Order):
                step.do(board)
                continue
            answers = (desk.checkpoint(names[step.station]).read(Read(t)) for t in step.texts)
            warnings += [each.in_words() for each in answers if each.signal != "good"]
        assert warnings == []
        assert play.scenario.differences(patients_in(desk.data)) == []
        assert sorted((bag["holders"], bag["released"]) for bag in board.get("bags")["bags"]) == [
            (["Crime scene unit"], False),
            (["Medical examiner"], False),
            (["Spouse"], True),
        ]
        ambulances = board.get("resources")["lines"][0]
        assert (ambulances["on_the_way"], ambulances["here"]) == (1, 5)
        teams = board.get("teams")["teams"]
        assert [(each["name"], bool(each["answered_at"])) for each in teams] == [
            ("RTF 1", True),
            ("RTF 2", True),
        ]
        counts = board.get("manifest/counts")
        assert (counts["found"], counts["possibly_found"], counts["not_found"]) == (9, 2, 10)
        assert "custody" not in {group["kind"] for group in board.get("exceptions")}
