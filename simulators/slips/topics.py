"""Which fields each warning and flag casts doubt on. It excuses an error in no other."""

from simulators.slips.record import FIELDS

_JOURNEY = ("place", "unit", "hospital")
_WHEREABOUTS = ("place", "hospital")

_BY_TOPIC = (
    # The act was not recorded, or perhaps not for this person.
    (FIELDS, "refused uncoded several_incidents unsorted two_people two_incidents filed_elsewhere"),
    (FIELDS, "looks_alike doubtful_link both_known"),
    (FIELDS[:1], "incident_changed incident_closed incident_idle"),
    (FIELDS[1:], "nothing_to_undo moved_on old_act already_arrived late_warning overwritten"),
    (
        ("category",),
        "category_conflict no_category black_in_doubt lowered categories_differ",
    ),
    (("category", "tourniquet", "stop"), "no_tag"),
    (("category", "place"), "deceased was_dead seen_dead seen_after_death red_released"),
    (_JOURNEY, "no_unit already_loaded unit_conflict not_loaded empty_unit not_under_way"),
    (_JOURNEY, "seen_in_treatment late_scan taken_off unit_expired unit_gone"),
    ((*_JOURNEY, "bag"), "card_expired"),
    (_JOURNEY, "stale_load rerouted unit_left unit_away trip_ended trip_changed trip_left"),
    (_JOURNEY, "trip_in_doubt diverted still_loaded parted_load back_from_hospital"),
    (_WHEREABOUTS, "overdue untimed wrong_hospital probably_arrived not_left"),
    (_WHEREABOUTS, "back_in_care reopened outcome_changed"),
    ((*_WHEREABOUTS, "bag"), "bag_without_patient belongings_ended"),
    (_WHEREABOUTS, "registration"),
    (("hospital",), "no_destination split_load destination_conflict hospital_unknown"),
    (("unit",), "missed_loading walk_in"),
    (("category", "place"), "living_at_morgue patient_at_shelter"),
    (("stop",), "room_expired other_room two_rooms back_inside was_released just_left not_here"),
    (("stop",), "not_brought_out not_seen_since_decon released_twice wrong_station place_warned"),
    (("unwashed",), "contaminated missed_decon"),
    (("bag",), "custody custody_gap custody_apart bag_released evidence_astray"),
    # True, and no reason to doubt the picture.
    ((), "tourniquet undo_twice not_searched only_gross"),
    ((), "missed_treatment unit_full too_many_reds hospital_divert hospital_full bound_for_divert"),
)
# A stop says more exactly where they are.
TOPICS = {
    code: (*fields, *["stop"] * ("place" in fields))
    for fields, codes in _BY_TOPIC
    for code in codes.split()
}
# These flags stay up once all is well again. From then on they excuse nothing.
OF_THE_PAST = frozenset(
    {"walk_in", "missed_loading", "wrong_hospital", "reopened", "two_people", "late_scan"}
    | {"no_unit", "no_destination", "unit_conflict", "unit_away"}
)

# Given at one patient's scan, these speak of everybody on the unit.
OF_A_UNIT = frozenset({"stale_load", "unit_left"})

# Timers that ask for care. They say nothing against the picture, so they neither excuse nor alarm.
REMINDERS = frozenset({"red_waiting", "retriage_due", "tourniquet"})

# What the design demands on careful work, and the true occurrence that each must answer to.
DEMANDED = {
    "warning walk_in": "walk-in",
    "flag walk_in": "walk-in",
    "warning back_in_care": "return",
    "flag reopened": "return",
    "warning trip_changed": "turning back",
    "warning bound_for_divert": "divert",
    "warning incident_changed": "change of incident",
    "flag overdue": "never arriving",
}
