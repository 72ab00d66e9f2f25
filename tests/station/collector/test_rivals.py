"""When a collector's board must say that another machine may be the collector."""

from station.collector.rivals import Rivals
from station.collector.roster import StationState
from station.sync.messages import Ping, Status


def heard(desk, name, online, **status):
    return StationState(name, online, desk.node.now(), Status("run", online, **status))


def verdict(rivals, *stations, enrolled=None, cut_off=False):
    rivalry = rivals.rivalry(stations, enrolled or {}, cut_off=cut_off)
    return rivalry and ("behind" if rivalry.behind else "notice")


def test_a_silent_standby_matters_once_half_of_the_scene_is_silent(desk):
    desk.open()
    rivals = Rivals(desk.node)
    rivals.heard("spare", Ping("run", 0, followed="", standby=True))
    rivals = Rivals(desk.node)
    spare, far = heard(desk, "spare", False), heard(desk, "mercy", True, hospital="MERCY")

    def scene(*online):
        return [heard(desk, f"s{number}", each) for number, each in enumerate(online)]

    assert verdict(rivals, spare, far, *scene(True, True)) is None
    assert verdict(rivals, spare, far, *scene(True, False)) == "notice"
    assert verdict(rivals, spare, far, *scene(False, False)) == "behind"
    assert verdict(rivals, heard(desk, "spare", True), *scene(False, False)) is None


def test_a_standby_in_its_cupboard_is_waited_for_only_briefly(desk):
    desk.open()
    rivals = Rivals(desk.node)
    assert verdict(rivals, enrolled={"spare": False}) is None
    assert verdict(rivals, enrolled={"spare": True}) == "behind"
    desk.clock.advance(seconds=30)
    assert verdict(rivals, enrolled={"spare": True}) is None


def test_a_standby_that_took_over_and_has_lost_its_stations_doubts_its_own_board(desk):
    desk.open()
    rivals, own = Rivals(desk.node), heard(desk, desk.node.station, True)
    remembered = StationState("yesterday", False, desk.node.now(), None)
    assert verdict(rivals, own, remembered, cut_off=True) is None
    assert verdict(rivals, own, heard(desk, "loading", True), cut_off=True) is None
    assert verdict(rivals, own, heard(desk, "loading", False), cut_off=True) == "behind"
    assert verdict(rivals, own, heard(desk, "loading", False)) is None


def test_the_board_is_behind_until_the_stand_in_has_sent_all(desk):
    rivals, here = Rivals(desk.node), desk.node.journal.identity()
    for handed_to, expected in ((None, "behind"), (here, "notice")):
        rivals.heard("spare", Ping("run", 0, followed=here, handed_to=handed_to, serving=["s1"]))
        assert (verdict(rivals), rivals.served_elsewhere()) == (expected, {"s1"})
    desk.clock.advance(seconds=9)
    assert rivals.served_elsewhere() == set()
