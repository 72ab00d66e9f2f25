"""One patient, as the events show them. The fold builds these; everything else only reads."""

from enum import StrEnum

from msgspec import Struct, field

from station.incident.events.base import Category, Event, EventId, Moment, Role
from station.incident.events.patient import Assessment, Details, Disposition, IdentityOffered
from station.incident.places.stops import NO_TRAIL, Trail


class Status(StrEnum):
    TREATMENT = "treatment"
    LOADED = "loaded"
    EN_ROUTE = "en_route"
    ARRIVED = "arrived"
    ADMITTED = "admitted"
    SURGERY = "surgery"
    DISCHARGED = "discharged"
    TRANSFERRED = "transferred"
    NON_TRANSPORT = "non_transport"
    REFUSED = "refused"
    DECEASED = "deceased"
    MORGUE = "morgue"


class Flag(StrEnum):
    MISSED_TREATMENT = "missed_treatment"
    MISSED_LOADING = "missed_loading"
    WALK_IN = "walk_in"
    WRONG_HOSPITAL = "wrong_hospital"
    NO_UNIT = "no_unit"
    NO_DESTINATION = "no_destination"
    CATEGORY_CONFLICT = "category_conflict"
    UNIT_CONFLICT = "unit_conflict"
    DESTINATION_CONFLICT = "destination_conflict"
    # What is recorded under this number does not fit one person.
    TWO_PEOPLE = "two_people"
    # An outcome was recorded, and another act belies it.
    REOPENED = "reopened"
    # Scanned at treatment after being loaded, or after arriving.
    SEEN_IN_TREATMENT = "seen_in_treatment"
    # Recorded at the loading area after leaving it.
    LATE_SCAN = "late_scan"
    SEEN_AFTER_DEATH = "seen_after_death"
    # Tagged black, and then loaded, received or released.
    BLACK_IN_DOUBT = "black_in_doubt"
    RED_RELEASED = "red_released"
    # Last scanned at the morgue and not recorded as dead; at a shelter and not let go.
    LIVING_AT_MORGUE = "living_at_morgue"
    PATIENT_AT_SHELTER = "patient_at_shelter"
    # Loaded on a unit that had left.
    UNIT_AWAY = "unit_away"
    # Their unit has reached a hospital. If all went as recorded, only `flags_at` gives it.
    PROBABLY_ARRIVED = "probably_arrived"
    # Depends on the time of asking, so only `flags_at` gives it.
    OVERDUE = "overdue"


class Ride(Struct, gc=False):
    """The trip from the scene."""

    event: Event
    loaded_at: Moment
    unit: str | None
    destination: str | None
    departed_at: Moment | None = None
    departure: Event | None = None
    # False if `departed_at` is by a clock that was never checked against another.
    timed: bool = False


class Visit(Struct, gc=False):
    hospital: str
    arrived_at: Moment
    disposition: Disposition | None = None
    disposed_at: Moment | None = None
    transfer_to: str | None = None


class Patient(Struct, gc=False):
    tag: str
    incident: str
    # In order, without those that were undone.
    events: list[Event]
    first_seen: Moment
    last_seen: Moment
    other_ids: tuple[str, ...] = ()
    status: Status = Status.TREATMENT
    category: Category | None = None
    first_category: Category | None = None
    triaged_at: Moment | None = None
    entered_at: Moment | None = None
    ride: Ride | None = None
    visits: tuple[Visit, ...] = ()
    # From before they came back to the scene.
    earlier_rides: tuple[Ride, ...] = ()
    earlier_visits: tuple[Visit, ...] = ()
    # Where their unit has been seen without them, and when.
    probably_at: str | None = None
    unit_arrived_at: Moment | None = None
    dead: bool = False
    # When they were scanned after their death, with nothing recorded since.
    scanned_dead_at: Moment | None = None
    # The last act that contradicted the picture.
    last_doubt: EventId | None = None
    # In a drill: when a real incident began, if nothing was recorded of them since.
    cut_short_at: Moment | None = None
    # An end at the scene: not transported, or dead.
    scene_disposition: Disposition | None = None
    scene_disposed_at: Moment | None = None
    details: Details = Details()
    assessment: Assessment = Assessment()
    # Identity documents that nobody has confirmed or rejected yet.
    offers: tuple[Event, ...] = ()
    record_numbers: tuple[tuple[str, str], ...] = ()
    flags: tuple[Flag, ...] = ()
    # When each went on that still is, oldest first. None runs on the dead or the discharged.
    tourniquets: tuple[Moment, ...] = ()
    trail: Trail = field(default_factory=lambda: NO_TRAIL)

    @property
    def scanned_in(self) -> bool:
        """At treatment, or at a place before or beside it."""
        return bool(self.entered_at or self.trail.stops)

    @property
    def is_new_at_morgue(self) -> bool:
        """It is the only place that has seen them, and it has yet to give the category."""
        stops = self.trail.stops
        known = self.category or self.entered_at or self.scene_disposition or self.ride
        only_there = all(stop.role is Role.MORGUE and not stop.left_at for stop in stops)
        return bool(stops) and only_there and not (known or self.visits)

    @property
    def unit(self) -> str | None:
        return self.ride.unit if self.ride else None

    @property
    def destination(self) -> str | None:
        """Where they were last sent."""
        for visit in reversed(self.visits):
            if visit.disposition is Disposition.TRANSFERRED:
                return visit.transfer_to
        return self.ride.destination if self.ride else None

    @property
    def hospital(self) -> str | None:
        """Where they last arrived."""
        return self.visits[-1].hospital if self.visits else None

    @property
    def all_visits(self) -> tuple[Visit, ...]:
        return self.earlier_visits + self.visits

    @property
    def has_left(self) -> bool:
        """Whether a unit took them away, or a hospital has seen them."""
        return bool(self.visits) or self.status is Status.EN_ROUTE

    @property
    def names(self) -> tuple[str, ...]:
        """Their name, and those on documents that were found with them."""
        if not self.offers:
            return (self.details.name,) if self.details.name else ()
        offered = (e.body.name for e in self.offers if isinstance(e.body, IdentityOffered))
        return tuple(dict.fromkeys(filter(None, (self.details.name, *offered))))

    def record_number(self, hospital: str | None) -> str | None:
        return next((n for code, n in reversed(self.record_numbers) if code == hospital), None)

    def belongs_to(self, hospital: str) -> bool:
        """Whether this hospital may see their personal details."""
        on_the_way = self.status in (Status.EN_ROUTE, Status.TRANSFERRED)
        if on_the_way and self.destination == hospital:
            return True
        return any(visit.hospital == hospital for visit in self.all_visits)
