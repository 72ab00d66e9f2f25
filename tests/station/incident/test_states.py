"""The tables leave nothing undecided, and the fold and the actions do as they say."""

from collections import Counter
from itertools import product

import pytest

from station.actions import loading, patients
from station.actions.acts import Author
from station.incident.events.base import Category
from station.incident.events.care import TreatmentGiven
from station.incident.events.patient import (
    Arrived,
    Disposed,
    Disposition,
    Entered,
    Loaded,
    Triaged,
    Unloaded,
)
from station.incident.events.places import SCANS, BodyReleased, CheckedOut, PlaceScan
from station.incident.events.transport import Departed
from station.incident.patient import Flag
from station.incident.patients import cautions
from station.incident.states.patient import PAIRS, TABLE, Becomes, Move, State, move_of, state_of
from station.incident.states.trip import TRIP_TABLE, TripMove, TripState
from station.incident.transport import trips
from tests.support.incidents.story import Story


def outcome(name, hospital=None):
    return Disposed("A1", Disposition(name), hospital, "MERCY" if name == "transferred" else None)


SEEN, ON_M1 = [Entered("A1")], [Entered("A1"), Loaded("A1", "M1")]
GONE = [*ON_M1, Departed(unit="M1", tags=("A1",), destination="GEN")]
THERE = [*GONE, Arrived("A1", "GEN")]
WAYS = {
    State.UNKNOWN: [],
    State.TREATMENT: SEEN,
    State.LOADED: ON_M1,
    State.LEFT_UNANNOUNCED: [*ON_M1, Loaded("B2", "M1"), Arrived("B2", "GEN")],
    State.EN_ROUTE: GONE,
    State.NON_TRANSPORT: [*SEEN, outcome("non_transport")],
    State.REFUSED: [*SEEN, outcome("refused")],
    State.DIED_AT_SCENE: [*SEEN, outcome("deceased")],
    State.SCENE_MORGUE: [*SEEN, outcome("morgue")],
    State.ARRIVED: THERE,
    State.ADMITTED: [*THERE, outcome("admitted", "GEN")],
    State.SURGERY: [*THERE, outcome("surgery", "GEN")],
    State.DISCHARGED: [*THERE, outcome("discharged", "GEN")],
    State.TRANSFERRED: [*THERE, outcome("transferred", "GEN")],
    State.DIED_IN_HOSPITAL: [*THERE, outcome("deceased", "GEN")],
    State.HOSPITAL_MORGUE: [*THERE, outcome("morgue", "GEN")],
}
ACTS = [
    Entered("A1"),
    *(Triaged("A1", category) for category in Category),
    *(Loaded("A1", unit, None, reported) for unit in ("M1", "M2") for reported in (False, True)),
    Unloaded("A1"),
    *(kind("A1") for kind in (*SCANS.values(), BodyReleased, CheckedOut)),
    TreatmentGiven("A1", "e1", "splint", "Splint"),
    *(Arrived("A1", code) for code in ("GEN", "MERCY")),
    *(outcome(name) for name in ("refused", "non_transport", "deceased", "morgue")),
    *(outcome(name, "GEN") for name in Disposition if name not in ("refused", "non_transport")),
]


def test_every_pair_is_decided_once():
    decided = Counter((state, move) for state, move, _ in PAIRS)
    assert decided == Counter(product(State, Move))
    pairs = {(state, move) for state, row in TRIP_TABLE.items() for move in row}
    assert pairs == set(product(TripState, TripMove))


def test_no_flag_is_raised_without_a_warning_or_words():
    unwarned = {rule.flag for rule in TABLE.values() if rule.flag and not rule.warning}
    # It is raised only after a while, so that recording the morgue is no alarm.
    assert unwarned == {Flag.SEEN_AFTER_DEATH}
    assert set(cautions.FLAG_WORDS) == set(Flag)


@pytest.mark.parametrize("state", State)
def test_each_act_does_to_a_patient_what_the_table_says(state):
    for act in ACTS:
        story = Story()
        for body in WAYS[state]:
            story.by("first", body)
        before = story.patient() if story.events else None
        story.by("second", act)
        after, rule = story.patient(), TABLE[state, move_of(before, act)]
        assert state_of(before) is state
        if rule.becomes is Becomes.OUTCOME and isinstance(act, PlaceScan):
            # Its action adds the outcome: see tests/station/places.
            assert state_of(after) is (state if before else State.TREATMENT), act
            continue
        if rule.becomes is Becomes.OUTCOME:
            assert after.status == act.disposition, act
        else:
            wanted = state if rule.becomes is Becomes.SAME else State[rule.becomes.name]
            assert state_of(after) is wanted, act
        raised = set(after.flags if after else ()) - set(before.flags if before else ())
        codes = [caution.code for caution in cautions.of_act(before, act)]
        assert rule.flag is None or rule.flag in (*raised, *trips.flags_due(after, {})), act
        assert rule.warning is None or rule.warning.code in codes, act
        assert codes or not raised, act


def test_those_acts_are_of_every_kind():
    story = Story()
    for body in THERE:
        story.by("first", body)
    living = story.patient()
    story.by("first", Triaged("A1", Category.BLACK))
    met = None, living, story.patient()
    assert {move_of(each, act) for act in ACTS for each in met} == set(Move)


@pytest.mark.parametrize("state", TripState)
def test_each_act_does_to_a_trip_what_the_table_says(desk, state):
    desk.open()
    by = Author(desk.node, desk.incident.id)
    for number, move in enumerate(TripMove):
        unit, tags = f"M{number}", [f"{letter}{number}0" for letter in "ABC"]
        for tag in tags:
            patients.enter(by, tag)
        if state is not TripState.FREE:
            to = None if move is TripMove.ROUTE and state is TripState.LOADING else "GEN"
            gone = state in (TripState.AWAY, TripState.DUE)
            loading.dispatch(by, unit, tags[:2], to, leaves=gone)
        desk.clock.advance(minutes=15 * (state in (TripState.STANDING, TripState.DUE)))
        assert trips.state_of(desk.node.filer(), desk.incident, unit) is state
        action, *values = {
            TripMove.SELECT: (loading.select, unit),
            TripMove.LOAD: (loading.load, tags[2], unit),
            TripMove.ROUTE: (loading.route, unit, "MERCY"),
            TripMove.REROUTE: (loading.route, unit, "MERCY"),
            TripMove.DEPART: (loading.depart, unit),
            TripMove.DIVERT: (loading.divert, unit, "MERCY"),
            TripMove.ARRIVE: (patients.arrive, tags[0], "GEN"),
        }[move]
        act, rule = action(by, *values), TRIP_TABLE[state][move]
        assert trips.state_of(desk.node.filer(), desk.incident, unit) is rule.becomes, move
        codes = [caution.code for caution in act.cautions if caution.tag is None]
        assert codes == ([rule.warning[0]] if rule.warning else []), move
        desk.clock.advance(minutes=6)
        flags = trips.flags_at(desk.incident.patient(tags[1]), {}, desk.node.now())
        assert flags == ((rule.flag,) if rule.flag else ()), (state, move)
