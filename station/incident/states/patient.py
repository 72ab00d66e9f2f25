"""What each act does to a patient in each state: the new state, the warning and the flag.

The model. A patient goes from treatment onto a unit and to a hospital, and an outcome can end the
way at the scene or there. Every act is recorded, so the only question is what it is evidence of.

- An act that fits the way moves the patient along it, with the good signal.
- An act that belies an outcome reopens the patient. Someone who is wrongly counted costs a radio
  call; someone who is wrongly written off waits for nobody.
- An act at a place that the patient has left moves nobody, since stubs are scanned late. But the
  patient may truly be there, so it warns and leaves a flag until someone settles it.
- A scan alone does not bring back the dead, whose tags are scanned on the way to the morgue. It
  gives no warning, and leaves a flag only if nothing follows. A living category, a loading or an
  arrival does bring them back.
- A scan at the morgue or a shelter gives its outcome only to those whom it fits. It writes off no
  living patient, and lets go nobody who needs a hospital: they stay counted, and are flagged.

The actions take the warning from this table, and the fold takes the state and the flag. So a
station that was out of touch, and could not warn, still leaves the flag once the events meet.

Which of two acts came later is not always known. Then the usual order of places is presumed, and
an outcome at the scene stands only if it certainly came last.
"""

from collections.abc import Mapping

from station.incident.events.base import Body, Category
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
from station.incident.events.places import (
    BodyReceived,
    BodyReleased,
    CheckedIn,
    CheckedOut,
    Collected,
    Decontaminated,
)
from station.incident.patient import Flag, Patient, Status
from station.incident.states.vocabulary import Becomes as Becomes
from station.incident.states.vocabulary import Move as Move
from station.incident.states.vocabulary import Rule as Rule
from station.incident.states.vocabulary import State as State
from station.incident.states.vocabulary import Words as Words

ON_A_UNIT = Words("already_loaded", "Loaded on {unit}. If the patient stays here, unload.", True)
DEAD = Words("deceased", "Recorded as dead: the dead stay until the coroner releases them.")
BACK = Words("back_in_care", "Was recorded as {outcome}, and now counts again. Undo if not so.")
_BACK_AT_SCENE = Words(
    "back_from_hospital",
    "Was discharged from {hospital}, and now counts again, at the scene. Undo if it is a stub.",
)
WAS_DEAD = Words("was_dead", "Was recorded as dead. Check the tag, and give the category.")
NEVER_TREATED = Words(Flag.MISSED_TREATMENT, "Never seen at treatment.")
_GONE = Words("already_loaded", "Recorded as gone on {unit}. If the patient is here, unload.", True)
_MOVED = Words("already_loaded", "Already loaded on {unit}. Now moved to this unit.")
_STILL_HERE = Words(
    "trip_ended", "Was thought to be at {probably_at}, with {unit}. Undo if this is only the stub."
)
_AT_HOSPITAL = Words(
    "already_arrived",
    "Already recorded at hospital {hospital}. If they are here, Command must undo that.",
)
TREATED_DEAD = Words(
    "seen_dead", "Recorded as dead. If alive, give the category. If not this patient, undo."
)
_SEEN_DEAD = Words("seen_dead", "Recorded as dead. If the patient is alive, give the category.")
_NOT_LOADED = Words("not_loaded", "This patient is on no unit.")
_CALLED_BACK = Words(
    "trip_changed", "{unit} had already left with this patient. Tell the hospital."
)
_TAKEN_OFF = Words("taken_off", "Was loaded on {unit}, and is now taken off it.")
_CHANGED = Words("outcome_changed", "Was recorded as {outcome}. Undo if this is another patient.")
_WALK_IN = Words(Flag.WALK_IN, "Never seen at the scene.")
_NEVER_LOADED = Words(Flag.MISSED_LOADING, "Never seen at loading.")
_ELSEWHERE = Words(
    Flag.TWO_PEOPLE,
    "Already recorded at hospital {hospital}. If that is wrong, Command must undo it.",
)
_ALIVE = Words(
    Flag.LIVING_AT_MORGUE,
    "Counts as living. Check for life: if alive, take to treatment; if dead, give that category.",
)
_AWAY = Words(
    Flag.LIVING_AT_MORGUE, "Recorded as living at hospital {hospital}. Check the tag; tell Command."
)
_INJURED = Words(
    Flag.PATIENT_AT_SHELTER, "Counts as needing care. Take to treatment, or triage again."
)
_EXPECTED = Words(
    Flag.PATIENT_AT_SHELTER, "Recorded as on {unit}, and needing a hospital. Tell Command."
)
_ADMITTED = Words(
    Flag.PATIENT_AT_SHELTER, "Recorded at hospital {hospital}. Check the tag, and tell Command."
)
_DEAD_AT_SHELTER = Words(Flag.PATIENT_AT_SHELTER, _SEEN_DEAD.text)
_NOT_DEAD = Words(Flag.LIVING_AT_MORGUE, "Not recorded as dead. Stop, and tell Command.")
_NOT_LET_GO = Words(Flag.PATIENT_AT_SHELTER, "Still a patient. Tell Command where they went.")

_S, _M, _B = State, Move, Becomes
_ABOARD = (_S.LEFT_UNANNOUNCED, _S.EN_ROUTE)
_RELEASED = (_S.NON_TRANSPORT, _S.REFUSED)
_DEAD_AT_SCENE = (_S.DIED_AT_SCENE, _S.SCENE_MORGUE)
_IN_CARE = (_S.ARRIVED, _S.ADMITTED, _S.SURGERY)
_DEAD_IN_HOSPITAL = (_S.DIED_IN_HOSPITAL, _S.HOSPITAL_MORGUE)
LET_GO = (*_RELEASED, _S.DISCHARGED)
AT_HOSPITAL = (*_IN_CARE, _S.DISCHARGED, _S.TRANSFERRED, *_DEAD_IN_HOSPITAL)

_LIVING = (_M.TRIAGE_URGENT, _M.TRIAGE_GREEN)
TRIAGE = (*_LIVING, _M.TRIAGE_BLACK)
_LOADING = (_M.LOAD, _M.LOAD_AGAIN, _M.REPORT_UNIT)
SCENE_OUTCOMES = (_M.RELEASE, _M.DIE_AT_SCENE)
_ARRIVING = (_M.ARRIVE, _M.ARRIVE_AGAIN)
_LIVING_OUTCOMES = (_M.KEEP, _M.DISCHARGE, _M.TRANSFER)
HOSPITAL_OUTCOMES = (*_LIVING_OUTCOMES, _M.DIE_IN_HOSPITAL)
BY_A_HOSPITAL = (*_ARRIVING, *HOSPITAL_OUTCOMES)
# Each shows that the patient was at the scene at that time, whatever its author knew.
SIGHTINGS = (_M.ENTER, _M.COLLECT, _M.DECONTAMINATE)
_ON_THE_WAY_IN = (_M.COLLECT, _M.DECONTAMINATE)
_NOT_AS_DEAD = (_M.RECEIVE_NEW, _M.RECEIVE_LIVING)
_RECEIVING = (_M.RECEIVE_BODY, *_NOT_AS_DEAD)
_SHELTERING = (_M.CHECK_IN, _M.CHECK_IN_INJURED)
_WAITING = (_S.UNKNOWN, _S.TREATMENT)
_DEAD = (*_DEAD_AT_SCENE, *_DEAD_IN_HOSPITAL)
_WITH_A_HOSPITAL = (*_IN_CARE, _S.TRANSFERRED)

_NOTHING = Rule()
_REOPENED = Flag.REOPENED
_AT_MORGUE, _AT_SHELTER = Flag.LIVING_AT_MORGUE, Flag.PATIENT_AT_SHELTER
_States = State | tuple[State, ...]
_Moves = Move | tuple[Move, ...]

# fmt: off
ROWS: tuple[tuple[_States, _Moves, Rule], ...] = (
    (_S.UNKNOWN, (_M.ENTER, *TRIAGE),       Rule(_B.TREATMENT)),
    (_S.UNKNOWN, _LOADING,                  Rule(_B.LOADED, NEVER_TREATED, Flag.MISSED_TREATMENT)),
    (_S.UNKNOWN, _M.UNLOAD,                 Rule(_B.SAME, _NOT_LOADED)),
    (_S.UNKNOWN, SCENE_OUTCOMES,            Rule(_B.OUTCOME)),
    (_S.UNKNOWN, _ARRIVING,                 Rule(_B.ARRIVED, _WALK_IN, Flag.WALK_IN)),
    (_S.UNKNOWN, HOSPITAL_OUTCOMES,         Rule(_B.OUTCOME, _WALK_IN, Flag.WALK_IN)),

    (_S.TREATMENT, (_M.ENTER, *TRIAGE),     _NOTHING),
    (_S.TREATMENT, _LOADING,                Rule(_B.LOADED)),
    (_S.TREATMENT, _M.UNLOAD,               Rule(_B.SAME, _NOT_LOADED)),
    (_S.TREATMENT, SCENE_OUTCOMES,          Rule(_B.OUTCOME)),
    (_S.TREATMENT, _ARRIVING,               Rule(_B.ARRIVED, _NEVER_LOADED, Flag.MISSED_LOADING)),
    (_S.TREATMENT, HOSPITAL_OUTCOMES,       Rule(_B.OUTCOME, _NEVER_LOADED, Flag.MISSED_LOADING)),

    (_S.LOADED, _M.ENTER,                   Rule(_B.SAME, ON_A_UNIT, Flag.SEEN_IN_TREATMENT)),
    (_S.LOADED, _M.LOAD,                    Rule(_B.LOADED, _MOVED)),
    (_S.LOADED, (_M.LOAD_AGAIN, _M.REPORT_UNIT), _NOTHING),
    (_S.LOADED, _M.UNLOAD,                  Rule(_B.TREATMENT)),
    (_S.LOADED, SCENE_OUTCOMES,             Rule(_B.OUTCOME, _TAKEN_OFF)),

    (_S.LEFT_UNANNOUNCED, (_M.LOAD, _M.LOAD_AGAIN), Rule(_B.LOADED, _STILL_HERE)),
    (_S.EN_ROUTE, (_M.LOAD, _M.LOAD_AGAIN), Rule(_B.SAME, _GONE, Flag.LATE_SCAN)),
    (_ABOARD, _M.ENTER,                     Rule(_B.SAME, _GONE, Flag.SEEN_IN_TREATMENT)),
    (_ABOARD, _M.REPORT_UNIT,               _NOTHING),
    (_ABOARD, _M.UNLOAD,                    Rule(_B.TREATMENT, _CALLED_BACK)),
    (_ABOARD, SCENE_OUTCOMES,               Rule(_B.OUTCOME, _CALLED_BACK)),

    ((_S.LOADED, *_ABOARD), TRIAGE,            _NOTHING),
    ((_S.LOADED, *_ABOARD), _ARRIVING,         Rule(_B.ARRIVED)),
    ((_S.LOADED, *_ABOARD), HOSPITAL_OUTCOMES, Rule(_B.OUTCOME)),

    (_RELEASED, (_M.ENTER, _M.TRIAGE_URGENT, _M.TRIAGE_BLACK), Rule(_B.TREATMENT, BACK, _REOPENED)),
    (_RELEASED, _M.TRIAGE_GREEN,            _NOTHING),
    (_RELEASED, _LOADING,                   Rule(_B.LOADED, BACK, _REOPENED)),
    (_RELEASED, _M.RELEASE,                 Rule(_B.OUTCOME)),
    (_RELEASED, _M.DIE_AT_SCENE,            Rule(_B.OUTCOME, _CHANGED)),
    (_RELEASED, _ARRIVING,                  Rule(_B.ARRIVED, BACK, _REOPENED)),
    (_RELEASED, HOSPITAL_OUTCOMES,          Rule(_B.OUTCOME, BACK, _REOPENED)),

    (_S.DIED_AT_SCENE, _M.ENTER,            Rule(_B.SAME, None, Flag.SEEN_AFTER_DEATH)),
    (_S.SCENE_MORGUE, _M.ENTER,             Rule(_B.SAME, _SEEN_DEAD, Flag.SEEN_AFTER_DEATH)),
    (_DEAD_AT_SCENE, _LIVING,               Rule(_B.TREATMENT, BACK, _REOPENED)),
    (_DEAD_AT_SCENE, _M.TRIAGE_BLACK,       _NOTHING),
    (_DEAD_AT_SCENE, _LOADING,              Rule(_B.LOADED, DEAD, _REOPENED)),
    (_DEAD_AT_SCENE, _M.RELEASE,            Rule(_B.OUTCOME, WAS_DEAD, _REOPENED)),
    (_DEAD_AT_SCENE, _M.DIE_AT_SCENE,       Rule(_B.OUTCOME)),
    (_DEAD_AT_SCENE, _ARRIVING,             Rule(_B.ARRIVED, WAS_DEAD, _REOPENED)),
    (_DEAD_AT_SCENE, HOSPITAL_OUTCOMES,     Rule(_B.OUTCOME, WAS_DEAD, _REOPENED)),
    ((*_RELEASED, *_DEAD_AT_SCENE), _M.UNLOAD, Rule(_B.SAME, _NOT_LOADED)),

    (AT_HOSPITAL, (_M.LOAD, *SCENE_OUTCOMES), Rule(_B.SAME, _AT_HOSPITAL, Flag.LATE_SCAN)),
    (AT_HOSPITAL, _M.UNLOAD,                Rule(_B.SAME, _AT_HOSPITAL, Flag.SEEN_IN_TREATMENT)),
    (AT_HOSPITAL, _M.LOAD_AGAIN,            Rule(_B.SAME, _AT_HOSPITAL)),
    (AT_HOSPITAL, _M.REPORT_UNIT,           _NOTHING),
    ((*_IN_CARE, _S.TRANSFERRED, *_DEAD_IN_HOSPITAL), _M.ENTER,
                                            Rule(_B.SAME, _AT_HOSPITAL, Flag.SEEN_IN_TREATMENT)),

    (_IN_CARE, (*TRIAGE, _M.ARRIVE_AGAIN),  _NOTHING),
    (_IN_CARE, _M.ARRIVE,                   Rule(_B.ARRIVED, _ELSEWHERE, Flag.TWO_PEOPLE)),
    (_IN_CARE, HOSPITAL_OUTCOMES,           Rule(_B.OUTCOME)),

    (_S.TRANSFERRED, TRIAGE,                _NOTHING),
    (_S.TRANSFERRED, _M.ARRIVE,             Rule(_B.ARRIVED)),
    (_S.TRANSFERRED, _M.ARRIVE_AGAIN,       Rule(_B.ARRIVED, BACK, _REOPENED)),
    (_S.TRANSFERRED, HOSPITAL_OUTCOMES,     Rule(_B.OUTCOME, _CHANGED)),

    (_S.DISCHARGED, (_M.ENTER, _M.COLLECT), Rule(_B.TREATMENT, _BACK_AT_SCENE, _REOPENED)),
    (_S.DISCHARGED, (_M.TRIAGE_URGENT, _M.TRIAGE_BLACK, *_ARRIVING),
                                            Rule(_B.ARRIVED, BACK, _REOPENED)),
    (_S.DISCHARGED, _M.TRIAGE_GREEN,        _NOTHING),
    (_S.DISCHARGED, _M.DISCHARGE,           Rule(_B.OUTCOME)),
    (_S.DISCHARGED, (_M.KEEP, _M.TRANSFER, _M.DIE_IN_HOSPITAL), Rule(_B.OUTCOME, _CHANGED)),

    (_DEAD_IN_HOSPITAL, _LIVING,            Rule(_B.ARRIVED, BACK, _REOPENED)),
    (_DEAD_IN_HOSPITAL, _M.TRIAGE_BLACK,    _NOTHING),
    (_DEAD_IN_HOSPITAL, _M.ARRIVE,          Rule(_B.ARRIVED, _ELSEWHERE, Flag.TWO_PEOPLE)),
    (_DEAD_IN_HOSPITAL, _M.ARRIVE_AGAIN,    Rule(_B.SAME, None, Flag.SEEN_AFTER_DEATH)),
    (_DEAD_IN_HOSPITAL, _LIVING_OUTCOMES,   Rule(_B.OUTCOME, _CHANGED, _REOPENED)),
    (_DEAD_IN_HOSPITAL, _M.DIE_IN_HOSPITAL, Rule(_B.OUTCOME)),

    (_S.UNKNOWN, _M.TREAT,                  Rule(_B.TREATMENT)),
    ((_S.TREATMENT, _S.LOADED, *_ABOARD, *_IN_CARE, _S.TRANSFERRED, *LET_GO), _M.TREAT, _NOTHING),
    ((*_DEAD_AT_SCENE, *_DEAD_IN_HOSPITAL), _M.TREAT,
                                            Rule(_B.SAME, TREATED_DEAD, Flag.SEEN_AFTER_DEATH)),

    (_S.UNKNOWN, _ON_THE_WAY_IN,            Rule(_B.TREATMENT)),
    (_S.TREATMENT, _ON_THE_WAY_IN,          _NOTHING),
    (_S.LOADED, _ON_THE_WAY_IN,             Rule(_B.SAME, ON_A_UNIT, Flag.SEEN_IN_TREATMENT)),
    (_ABOARD, _ON_THE_WAY_IN,               Rule(_B.SAME, _GONE, Flag.SEEN_IN_TREATMENT)),
    ((*_WITH_A_HOSPITAL, *_DEAD_IN_HOSPITAL), _ON_THE_WAY_IN,
                                            Rule(_B.SAME, _AT_HOSPITAL, Flag.SEEN_IN_TREATMENT)),
    (_RELEASED, _M.COLLECT,                 Rule(_B.TREATMENT, BACK, _REOPENED)),
    (_S.DIED_AT_SCENE, _M.COLLECT,          Rule(_B.SAME, None, Flag.SEEN_AFTER_DEATH)),
    (_S.SCENE_MORGUE, _M.COLLECT,           Rule(_B.SAME, _SEEN_DEAD, Flag.SEEN_AFTER_DEATH)),
    # The uninjured and the dead are washed too.
    ((*LET_GO, *_DEAD_AT_SCENE), _M.DECONTAMINATE, _NOTHING),

    ((*_WAITING, _S.DIED_AT_SCENE), _M.RECEIVE_BODY, Rule(_B.OUTCOME)),
    (_S.LOADED, _M.RECEIVE_BODY,            Rule(_B.OUTCOME, _TAKEN_OFF)),
    (_ABOARD, _M.RECEIVE_BODY,              Rule(_B.OUTCOME, _CALLED_BACK)),
    (_RELEASED, _M.RECEIVE_BODY,            Rule(_B.OUTCOME, _CHANGED)),
    # As at treatment, the category follows. A scanner may have been left on this role.
    (_S.UNKNOWN, _M.RECEIVE_NEW,            Rule(_B.TREATMENT)),
    (_S.TREATMENT, _M.RECEIVE_NEW,          _NOTHING),
    (_WAITING, _M.RECEIVE_LIVING,           Rule(_B.SAME, _ALIVE, _AT_MORGUE)),
    ((_S.LOADED, *_ABOARD, *_RELEASED), _NOT_AS_DEAD, Rule(_B.SAME, _ALIVE, _AT_MORGUE)),
    (_S.DIED_AT_SCENE, _NOT_AS_DEAD,        Rule(_B.OUTCOME)),
    ((_S.SCENE_MORGUE, *_DEAD_IN_HOSPITAL), _RECEIVING, _NOTHING),
    ((*_WITH_A_HOSPITAL, _S.DISCHARGED), _RECEIVING, Rule(_B.SAME, _AWAY, _AT_MORGUE)),
    (_DEAD, _M.RELEASE_BODY,                _NOTHING),
    (_S.UNKNOWN, _M.RELEASE_BODY,           Rule(_B.TREATMENT, _NOT_DEAD)),
    ((_S.TREATMENT, _S.LOADED, *_ABOARD, *LET_GO, *_WITH_A_HOSPITAL), _M.RELEASE_BODY,
                                            Rule(_B.SAME, _NOT_DEAD)),

    # A bus that was given no hospital may well be bound for a shelter.
    ((*_WAITING, _S.LOADED, *_ABOARD), _M.CHECK_IN, Rule(_B.OUTCOME)),
    (_WAITING, _M.CHECK_IN_INJURED,         Rule(_B.SAME, _INJURED, _AT_SHELTER)),
    ((_S.LOADED, *_ABOARD), _M.CHECK_IN_INJURED, Rule(_B.SAME, _EXPECTED, _AT_SHELTER)),
    (LET_GO, (*_SHELTERING, _M.CHECK_OUT),  _NOTHING),
    (_WITH_A_HOSPITAL, _SHELTERING,         Rule(_B.SAME, _ADMITTED, _AT_SHELTER)),
    (_DEAD, _SHELTERING,                    Rule(_B.SAME, _DEAD_AT_SHELTER, _AT_SHELTER)),
    (_S.UNKNOWN, _M.CHECK_OUT,              Rule(_B.TREATMENT, _NOT_LET_GO)),
    ((_S.TREATMENT, _S.LOADED, *_ABOARD, *_WITH_A_HOSPITAL, *_DEAD), _M.CHECK_OUT,
                                            Rule(_B.SAME, _NOT_LET_GO)),
)
# fmt: on

# These flags stand until such an act. The others follow from the route, which late events mend.
SETTLED_BY: Mapping[Flag, tuple[Move, ...]] = {
    Flag.REOPENED: (*SCENE_OUTCOMES, *HOSPITAL_OUTCOMES),
    Flag.SEEN_IN_TREATMENT: (*_LOADING, _M.UNLOAD, *SCENE_OUTCOMES, *BY_A_HOSPITAL),
    Flag.LATE_SCAN: (_M.REPORT_UNIT, _M.UNLOAD),
    Flag.SEEN_AFTER_DEATH: (*TRIAGE, *_LOADING, *SCENE_OUTCOMES, *BY_A_HOSPITAL, *_RECEIVING),
}

PAIRS = [
    (state, move, rule)
    for states, moves, rule in ROWS
    for state in (states if isinstance(states, tuple) else (states,))
    for move in (moves if isinstance(moves, tuple) else (moves,))
]
TABLE: Mapping[tuple[State, Move], Rule] = {(state, move): rule for state, move, rule in PAIRS}

_DEATHS = (Disposition.DECEASED, Disposition.MORGUE)
_BY_DISPOSITION = {
    Disposition.ADMITTED: (_M.KEEP, _S.ADMITTED),
    Disposition.SURGERY: (_M.KEEP, _S.SURGERY),
    Disposition.DISCHARGED: (_M.DISCHARGE, _S.DISCHARGED),
    Disposition.TRANSFERRED: (_M.TRANSFER, _S.TRANSFERRED),
    Disposition.NON_TRANSPORT: (_M.DISCHARGE, _S.DISCHARGED),
    Disposition.REFUSED: (_M.DISCHARGE, _S.DISCHARGED),
    Disposition.DECEASED: (_M.DIE_IN_HOSPITAL, _S.DIED_IN_HOSPITAL),
    Disposition.MORGUE: (_M.DIE_IN_HOSPITAL, _S.HOSPITAL_MORGUE),
}
_AT_THE_SCENE = {
    Disposition.REFUSED: _S.REFUSED,
    Disposition.DECEASED: _S.DIED_AT_SCENE,
    Disposition.MORGUE: _S.SCENE_MORGUE,
}
_AT_OTHER_PLACES: dict[type, Move] = {
    Collected: _M.COLLECT,
    Decontaminated: _M.DECONTAMINATE,
    BodyReleased: _M.RELEASE_BODY,
    CheckedOut: _M.CHECK_OUT,
}
_BY_CATEGORY = {Category.GREEN: _M.TRIAGE_GREEN, Category.BLACK: _M.TRIAGE_BLACK}


def state_of(patient: Patient | None) -> State:
    if patient is None:
        return _S.UNKNOWN
    if patient.visits:
        outcome = patient.visits[-1].disposition
        return _BY_DISPOSITION[outcome][1] if outcome else _S.ARRIVED
    return state_at_scene(patient)


def state_at_scene(patient: Patient) -> State:
    """Whatever hospitals have recorded."""
    if patient.scene_disposition:
        return scene_outcome(patient.scene_disposition)
    if patient.ride is None:
        return _S.TREATMENT
    if patient.ride.departure:
        return _S.EN_ROUTE
    return _S.LEFT_UNANNOUNCED if patient.status is Status.EN_ROUTE else _S.LOADED


def scene_outcome(disposition: Disposition) -> State:
    return _AT_THE_SCENE.get(disposition, _S.NON_TRANSPORT)


def move_of(patient: Patient | None, body: Body) -> Move | None:
    """None for what says nothing of where the patient is, or how."""
    match body:
        case Entered():
            return _M.ENTER
        case Triaged():
            return _BY_CATEGORY.get(body.category, _M.TRIAGE_URGENT)
        case Loaded():
            ride = patient.ride if patient else None
            again = ride is not None and (None in (body.unit, ride.unit) or body.unit == ride.unit)
            if body.reported and (again or (patient and patient.visits)):
                return _M.REPORT_UNIT
            return _M.LOAD_AGAIN if again else _M.LOAD
        case TreatmentGiven(seconds_ago=0):
            return _M.TREAT
        case Unloaded():
            return _M.UNLOAD
        case Arrived():
            return _M.ARRIVE_AGAIN if patient and patient.hospital == body.hospital else _M.ARRIVE
        case Disposed(hospital=None):
            return _M.DIE_AT_SCENE if body.disposition in _DEATHS else _M.RELEASE
        case Disposed():
            return _BY_DISPOSITION[body.disposition][0]
        case BodyReceived():
            if patient is None or patient.is_new_at_morgue:
                return _M.RECEIVE_NEW
            black = patient.dead or patient.category is Category.BLACK
            return _M.RECEIVE_BODY if black else _M.RECEIVE_LIVING
        case CheckedIn():
            return _M.CHECK_IN_INJURED if patient and _needs_care(patient) else _M.CHECK_IN
    return _AT_OTHER_PLACES.get(type(body))


def _needs_care(patient: Patient) -> bool:
    urgent = patient.category not in (None, Category.GREEN) or patient.assessment.trauma_alert
    return bool(urgent or patient.tourniquets or patient.destination)
