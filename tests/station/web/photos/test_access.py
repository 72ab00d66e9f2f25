"""Who gets which photo. The hospital's person is MERCY's."""

import pytest

from station.journal.photo_files import photo_from
from station.kit.access_log import read_access_log
from tests.support.guarded import ROLES, guarded, play_incident
from tests.support.guests import GuestPhone, invite, join
from tests.support.snapshots import jpeg, take_photo

API = "/api/v1/patient-record/photos"
FILE = {"Content-Type": "image/jpeg"}


@pytest.fixture(scope="module")
def machine(tmp_path_factory):
    with guarded(tmp_path_factory) as machine:
        machine.incident, _ = play_incident(machine.desk)
        yield machine


def test_a_patients_photo_is_for_those_who_see_their_details_and_each_look_is_logged(machine):
    whose = {"TAG1": "MERCY's", "TAG2": "GENERAL's", "TAG4": "at the scene"}
    photos = {tag: take_photo(machine.desk.node, tag, jpeg(tag, 16)) for tag in whose}
    people = {role: machine.http(role) for role in ROLES}
    people["guest"] = join(machine, invite(machine, machine.incident))
    GuestPhone(people["guest"]).do("TAG4")

    def seen(http):
        found = []
        for tag, sha256 in photos.items():
            asked = {"incident": machine.incident, "tag": tag}
            texts = (http.get(url, params=asked).text for url in (API, "/api/v1/patient-record"))
            ways = {sha256 in text for text in texts}
            ways.add(http.get(f"{API}/{sha256}", params=asked).content == jpeg(tag, 16))
            assert len(ways) == 1
            found += [tag] * ways.pop()
        return found

    assert {role: seen(http) for role, http in people.items()} == {
        **dict.fromkeys(("admin", "command", "scene"), list(whose)),  # noqa: RUF024
        "hospital": ["TAG1"],
        "guest": ["TAG4"],
        "reunification": [],
        "examiner": [],
        "viewer": [],
    }
    looks = [e for e in read_access_log(machine.desk.data) if e.what == f"GET {API}/{{photo}}"]
    assert {each.about["tag"] for each in looks if each.who == "scene"} == set(whose)

    # Neither another patient's hash, nor adding to a stranger's record, gets round it.
    for role, own in (("hospital", "TAG1"), ("guest", "TAG4")):
        asked = {"incident": machine.incident, "tag": own, "shows": "face"}
        assert people[role].get(f"{API}/{photos['TAG2']}", params=asked).status_code == 404
        added = [
            people[role].post(API, params=asked | {"tag": tag}, content=jpeg(9, 16), headers=FILE)
            for tag in (own, "TAG2")
        ]
        assert [each.status_code for each in added] == [200, 403]


def test_a_missing_persons_photo_is_the_centres(machine):
    centre, data = machine.http("reunification"), jpeg("missing", 16)
    url = f"/api/v1/reunification/{machine.incident}/reports/r1/photos"
    one = f"{url}/{photo_from(data).sha256}"
    assert centre.post(url.replace("r1", "r9"), content=data, headers=FILE).status_code == 404
    for _ in range(2):
        centre.post(url, content=data, headers=FILE).raise_for_status()
    assert (len(centre.get(url).json()), centre.get(one).content) == (1, data)
    centre.delete(one).raise_for_status()
    assert (centre.get(url).json(), centre.get(one).status_code) == ([], 404)
