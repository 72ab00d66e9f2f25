"""The one list of what needs Command's attention, worst first, each with its cure."""

from collections.abc import Iterator
from itertools import islice
from typing import Literal, NamedTuple

from msgspec import structs

from station.incident.alerts.exceptions import alert_cases
from station.incident.command import levels, records
from station.incident.command.cases import Case, Look, case_of, do
from station.incident.command.concerns import (
    Concern,
    concerns_of,
)
from station.incident.command.custody import custody_cases
from station.incident.command.filing_cases import of_filing
from station.incident.command.headcount import headcount_of
from station.incident.command.health import Health
from station.incident.command.plan import NOTIFICATIONS
from station.incident.events.base import Category, Event, Moment
from station.incident.events.command import CautionGiven, Ribbons
from station.incident.events.patient import Triaged
from station.incident.events.phones import LATE_WARNINGS, LateWarningGiven
from station.incident.guests import late_acts
from station.incident.hospital.exceptions import of_registrations
from station.incident.numbering.lookalikes import doubles
from station.incident.operations.exceptions import operation_cases
from station.incident.outlook import Outlook
from station.incident.patient import Patient, Status
from station.incident.patients.cautions import GOODS_LABEL, LOWERED, OTHER_NUMBER
from station.incident.places import cases as of_places
from station.incident.states.trip import FOR_COMMAND
from station.incident.transport import staging
from station.incident.transport.departures import departures_under_way
from station.incident.transport.worksheet import worksheet
from station.incident.wording import counted

Severity = Literal["critical", "warning", "note"]

# Every kind, worst first, with its heading.
KINDS: dict[str, tuple[Severity, str]] = {
    "not_recording": ("critical", "Scans not recorded"),
    "no_link": ("critical", "No link"),
    "par_missing": ("critical", "Responder missing"),
    "par_unanswered": ("critical", "No answer to the PAR"),
    "unsorted": ("critical", "Unsorted patients"),
    "late_acts": ("critical", "Guests' acts to accept"),
    **of_places.CRITICAL,
    Concern.RED_WAITING: ("critical", "Waiting too long"),
    Concern.TOURNIQUET: ("critical", "Tourniquet needs attention"),
    Concern.SEEN_IN_TREATMENT: ("critical", "Perhaps still in treatment"),
    "filed_elsewhere": ("critical", "Perhaps a patient of this incident"),
    "two_incidents": ("critical", "One tag, two incidents?"),
    Concern.TWO_PEOPLE: ("critical", "One tag, two people"),
    "doubtful_link": ("critical", "Two tags, one patient?"),
    Concern.REOPENED: ("critical", "Back after an outcome"),
    Concern.BLACK_IN_DOUBT: ("critical", "Dead or alive?"),
    Concern.SEEN_AFTER_DEATH: ("critical", "Scanned after death"),
    Concern.RED_RELEASED: ("critical", "Urgent, and not taken"),
    Concern.OVERDUE: ("critical", "Overdue at hospital"),
    "bound_for_divert": ("critical", "Bound for a hospital on divert"),
    "told_wrongly": ("critical", "Hospitals told wrongly"),
    Concern.CATEGORY_CONFLICT: ("critical", "Conflicting categories"),
    "par_overdue": ("warning", "PAR overdue"),
    Concern.PROBABLY_ARRIVED: ("warning", "Probably at hospital"),
    **of_places.WARNINGS,
    "parted_load": ("warning", "One unit, filed apart"),
    "lowered": ("warning", "Category lowered from afar"),
    "late_warning": ("warning", "Made on a phone with no link"),
    "registration": ("warning", "Check with the hospital"),
    "trip_in_doubt": ("warning", "Check with loading"),
    "looks_alike": ("warning", "One tag, two records?"),
    OTHER_NUMBER.code: ("warning", "Chip with another number"),
    GOODS_LABEL.code: ("warning", "Perhaps no patient"),
    "undelivered": ("warning", "Message not delivered"),
    "unanswered": ("warning", "No answer to the alert"),
    "not_stood_down": ("warning", "Not told of the end"),
    "not_alerted": ("warning", "Not alerted"),
    "station_revoked": ("warning", "Station revoked"),
    "station_silent": ("warning", "Station silent"),
    "reader_down": ("warning", "Reader down"),
    "over_capacity": ("warning", "Hospital over capacity"),
    "ribbons_missing": ("warning", "Reported but not scanned"),
    Concern.WRONG_HOSPITAL: ("warning", "Wrong hospital"),
    Concern.RETRIAGE_DUE: ("warning", "Re-triage due"),
    Concern.NO_CATEGORY: ("warning", "No category"),
    Concern.CONTAMINATED: ("warning", "Contaminated"),
    "reserve_short": ("warning", "Reserve short"),
    Concern.UNIT_CONFLICT: ("warning", "On two units"),
    Concern.DESTINATION_CONFLICT: ("warning", "Sent to two hospitals"),
    Concern.UNIT_AWAY: ("warning", "On a unit that had left"),
    Concern.LATE_SCAN: ("warning", "Scanned after leaving"),
    Concern.NOT_LEFT: ("warning", "Loaded long ago"),
    Concern.NO_DESTINATION: ("warning", "No destination"),
    Concern.NO_UNIT: ("warning", "No unit"),
    "custody": ("warning", "Bag's chain in doubt"),
    "written_apart": ("warning", "Written apart"),
    "twin": ("warning", "Two stations, one name"),
    "alert": ("warning", "Alert"),
    "level": ("warning", "Level"),
    Concern.UNTIMED: ("note", "Left at an unknown time"),
    "untold": ("note", "Hospital not told"),
    "notifications": ("note", "Notifications due"),
    "resources": ("note", "Resources to ask for"),
    "searches": ("note", "Searches not finished"),
    "supplies": ("note", "Supplies wanted"),
    "notice": ("note", "Notice"),
    "setup": ("note", "Set-up"),
}
_ORDER = {kind: rank for rank, kind in enumerate(KINDS)}


class Group(NamedTuple):
    kind: str
    # There may be more than `cases` lists.
    size: int
    cases: list[Case]
    of_patients: bool = False


def exceptions(outlook: Outlook, health: Health, each: int) -> list[Group]:
    """At most `each` patients of each kind."""
    found: dict[str, list[Case]] = {}
    for kind, case in (
        *_of_stations(outlook, health),
        *_of_numbers(outlook),
        *_of_links(outlook),
        *_of_chips(outlook),
        *_of_trips(outlook),
        *_of_warnings(outlook),
        *of_registrations(outlook.incident),
        *_of_phones(outlook),
        *of_filing(outlook),
        *of_places.place_cases(outlook),
        *_of_guests(outlook),
        *_of_hospitals(outlook),
        *alert_cases(outlook),
        *_of_command(outlook),
        *operation_cases(outlook),
        *custody_cases(outlook.picture, outlook.incident),
    ):
        found.setdefault(kind, []).append(case)
    groups = [Group(kind, len(cases), cases[:100]) for kind, cases in found.items()]
    concerns = concerns_of(outlook.picture, outlook.incident, outlook.plan.limits)
    for concern in Concern:
        if count := concerns.count(concern, outlook.now):
            tags = islice(concerns.tags(concern, outlook.now), each)
            cases = [case_of(outlook, concern, outlook.incident.patients[tag]) for tag in tags]
            groups.append(Group(concern, count, cases, of_patients=True))
    return sorted(groups, key=lambda group: _ORDER[group.kind])


def _of_stations(outlook: Outlook, health: Health) -> Iterator[tuple[str, Case]]:
    look = [Look("Stations", "stations")]

    def dismissible(
        kind: str, text: str, key: str, since: Moment | None
    ) -> Iterator[tuple[str, Case]]:
        seen = outlook.incident.histories.latest(
            "acknowledged", key := f"{kind}:{key}"[:200].strip()
        )
        if not seen or (since and outlook.incident.when(seen).ms < since.ms):
            dismiss = do("Dismiss", "acknowledgements", exception=key)
            yield kind, Case(text, [*look, dismiss], since=since)

    if health.fault:
        yield "not_recording", Case(f"This machine: {health.fault}", look)
    if not health.linked:
        peer = "the broker" if health.is_collector else "the collector"
        yield "no_link", Case(f"Cut off from {peer}: other stations' scans are missing", look)
    for text in health.notices:
        yield from dismissible("notice", text, text, None)
    if health.set_aside:
        text = f"{counted(health.set_aside, 'unusable message')} set aside"
        yield from dismissible("notice", text, text, None)
    for name, online, last_heard, twin, fault, readers_down, notices, revoked in health.stations:
        if revoked:
            yield from dismissible("station_revoked", f"{name}, last heard", name, last_heard)
            continue
        if twin:
            yield "twin", Case(f"Two machines call themselves {name}; rename one", look)
        if not online:
            yield from dismissible("station_silent", f"{name}, last heard", name, last_heard)
            continue
        if fault:
            yield "not_recording", Case(f"{name}: {fault}", look)
        for reader in readers_down:
            yield "reader_down", Case(f"{name}: {reader}", look)
        for text in notices:
            yield from dismissible("notice", f"{name}: {text}", f"{name}:{text}", None)
    for text, tag, link in health.alerts:
        yield "alert", Case(text, [Look("Open", link)] if link else [], tag)


def _of_numbers(outlook: Outlook) -> Iterator[tuple[str, Case]]:
    """From the picture, since the two stations may each have known only one of the numbers."""
    incident = outlook.incident
    for first, second in doubles(incident):
        key = f"looks_alike:{min(first, second)} {max(first, second)}"
        if not incident.histories.of("acknowledged", key):
            cures = (
                do("Same patient", "joins", tag=second, into=first),
                do("Two people", "acknowledgements", exception=key),
            )
            category = incident.patients[second].category
            yield "looks_alike", Case(f"May be {first}, read another way", cures, second, category)


def _of_links(outlook: Outlook) -> Iterator[tuple[str, Case]]:
    """A Link card that was left waiting hides the next patient in the last one's record."""
    incident, histories = outlook.incident, outlook.incident.histories
    for tag in histories.names("caution"):
        patient = incident.patient(tag)
        for event in histories.of("caution", tag) if patient and patient.other_ids else ():
            if patient and getattr(event.body, "code", None) in ("doubtful_link", "both_known"):
                key = "doubtful_link@{}.{}:".format(*event.id) + patient.tag
                if not histories.of("acknowledged", key):
                    cures = (
                        Look("Sort out", "record", patient.tag),
                        do("Accept", "acknowledgements", exception=key),
                    )
                    text = f"Linked to {', '.join(patient.other_ids[:3])}, who may be someone else"
                    yield "doubtful_link", Case(text, cures, patient.tag, patient.category)


def _of_chips(outlook: Outlook) -> Iterator[tuple[str, Case]]:
    """Until the chip is linked to a number, or a category shows that somebody wears the label."""
    incident, histories = outlook.incident, outlook.incident.histories
    for tag in histories.names("caution"):
        patient = incident.patient(tag)
        if patient is None or patient.other_ids:
            continue
        codes = {getattr(event.body, "code", None) for event in histories.of("caution", tag)}
        if OTHER_NUMBER.code in codes:
            kind, text = OTHER_NUMBER.code, "Its printed number may be a second record"
        elif GOODS_LABEL.code in codes and not patient.category:
            kind, text = GOODS_LABEL.code, "Read from afar, and numbered like a shop's label"
        else:
            continue
        if not histories.of("acknowledged", key := f"{kind}:{tag}"):
            cures = (Look("Open", "patients", tag), do("Accept", "acknowledgements", exception=key))
            yield kind, Case(text, cures, patient.tag, patient.category)


def _of_trips(outlook: Outlook) -> Iterator[tuple[str, Case]]:
    """Each unit's last warning, while it has patients who have not arrived."""
    histories, on_unit = outlook.incident.histories, headcount_of(outlook.incident).on_unit
    for unit in histories.names("unit_caution"):
        if not (on_unit[unit, Status.LOADED] or on_unit[unit, Status.EN_ROUTE]):
            continue
        for event in reversed(histories.of("unit_caution", unit)):
            if isinstance(event.body, CautionGiven) and event.body.code in FOR_COMMAND:
                key = "trip_in_doubt:{}.{}".format(*event.id)
                if not histories.of("acknowledged", key):
                    cures = (
                        Look("Transport", "transport"),
                        do("Accept", "acknowledgements", exception=key),
                    )
                    text = event.body.text.partition(". ")[0]
                    yield "trip_in_doubt", Case(text, cures, since=outlook.incident.when(event))
                break


def _of_warnings(outlook: Outlook) -> Iterator[tuple[str, Case]]:
    """Those about a patient that leave no flag, until the patient is triaged again."""
    incident = outlook.incident
    for tag in incident.histories.names("caution"):
        event, patient = incident.histories.latest("caution", tag), incident.patient(tag)
        if event and patient and getattr(event.body, "code", None) == LOWERED.code:
            key = "lowered@{}.{}:".format(*event.id) + patient.tag
            if not (incident.histories.of("acknowledged", key) or _triaged_since(patient, event)):
                cures = (
                    Look("Open", "patients", tag),
                    do("Accept", "acknowledgements", exception=key),
                )
                text = "Changed at the scene, after the patient had left"
                yield (
                    "lowered",
                    Case(text, cures, patient.tag, patient.category, incident.when(event)),
                )


def _of_phones(outlook: Outlook) -> Iterator[tuple[str, Case]]:
    """What was found only when an act was delivered, unless it has been undone."""
    histories, undone = outlook.incident.histories, outlook.picture.withdrawals.whole
    for event in histories.of(*LATE_WARNINGS):
        body, key = event.body, "late_warning:{}.{}".format(*event.id)
        settled = histories.of("acknowledged", key)
        if isinstance(body, LateWarningGiven) and not (settled or body.about in undone):
            look = [Look("Open", "patients", body.tag)] if body.tag else []
            accept = do("Accept", "acknowledgements", exception=key)
            # Less the words that say it was made in a browser.
            who = (event.who or "").rpartition("(")[0].strip() or event.made_at
            text = f"{body.text.removesuffix('.')}. By {who}"
            yield "late_warning", Case(text, [*look, accept], since=outlook.incident.when(event))


def _triaged_since(patient: Patient, event: Event) -> bool:
    triages = [each for each in patient.events if isinstance(each.body, Triaged)]
    return not triages or (triages[-1].run, triages[-1].act) != (event.run, event.act)


def _of_guests(outlook: Outlook) -> Iterator[tuple[str, Case]]:
    """On every incident's board, since theirs is likely to be closed."""
    for each in late_acts.waiting(outlook.picture).values():
        text = f"{counted(len(each.acts), 'act')} of {each.name}, delivered late"
        if each.incident != outlook.incident.id:
            text += f" for {outlook.picture.incidents[each.incident].title}"
        look = Look("Decide", f"/board/guests?incident={each.incident}")
        yield "late_acts", Case(text, [look], since=each.since)


def _of_hospitals(outlook: Outlook) -> Iterator[tuple[str, Case]]:
    if not outlook.incident.is_open:
        return
    lines = worksheet(outlook.filer, outlook.incident)
    sheet = [Look("Hospitals", "hospitals")]
    for line in lines:
        over = [
            f"{-left} {outlook.plan.categories[Category(name)].label}"
            if name != "trauma_alerts"
            else counted(-left, "trauma alert")
            for name, tally in line.tallies.items()
            if (left := tally.remaining or 0) < 0
        ]
        if over:
            yield "over_capacity", Case(f"{line.code} has {' and '.join(over)} too many", sheet)
        if line.divert and (sent := sum(tally.sent for tally in line.tallies.values())):
            text = f"{counted(sent, 'patient')} bound for {line.code}"
            yield "bound_for_divert", Case(text, [Look("Divert", "transport")])
    if not any(line.listed for line in lines):
        yield "setup", Case("No hospitals are listed", [Look("Add", "hospitals")])
    if untold := [each for each in departures_under_way(outlook.incident) if not each.told]:
        text = f"{counted(len(untold), 'departure')} to pass on"
        yield "untold", Case(text, [Look("Read out", "transport")], since=untold[0].at)


def _of_command(outlook: Outlook) -> Iterator[tuple[str, Case]]:
    incident = outlook.incident
    if not incident.is_open:
        return
    headcount, size = headcount_of(incident), levels.size_of(outlook.picture, incident)
    reported = structs.asdict(records.ribbon_total(incident) or Ribbons())
    # Re-triage moves patients between categories, so it matters only while some are missing.
    if sum(reported.values()) > headcount.from_scene.total():
        for category in Category:
            if reported[category] > (scanned := headcount.from_scene[category]):
                label = outlook.plan.categories[category].label
                text = f"{reported[category]} {label} reported, {scanned} scanned in"
                yield "ribbons_missing", Case(text, [Look("Ribbons", "command")])
    suggested = levels.suggested_level(outlook.plan, size.patients, size.by_category[Category.RED])
    if suggested and incident.info.level is not None and incident.info.level < suggested:
        key = f"level:{suggested}"
        if not incident.histories.of("acknowledged", key):
            keep = do("Keep", "acknowledgements", exception=key)
            cures = Look("Declare", "command"), keep
            yield "level", Case(f"The counts suggest level {suggested}", cures)
    if headcount.queue and (short := staging.reserve_short(outlook)):
        yield (
            "reserve_short",
            Case(f"Staging has {short}", [Look("Staging", "staging")]),
        )
    ticked = records.ticks(incident, NOTIFICATIONS)
    if due := len(set(levels.notifications_of(outlook)) - ticked.keys()):
        yield (
            "notifications",
            Case(f"{due} still to make at this level", [Look("Tick off", "command")]),
        )
    for supply in records.supplies(incident):
        for request in supply.requests:
            text = f"{request.quantity} × {supply.item}"
            filled = do("Filled", "supplies/requests/close", request="{}:{}".format(*request.id))
            yield "supplies", Case(text, [filled], since=request.at)
    if not incident.info.name:
        yield "setup", Case("This incident has no name", [Look("Name it", "incident")])
    if not outlook.filer.is_live(incident):
        yield (
            "setup",
            Case("Idle for so long that new scans will not join it", [Look("Close", "incident")]),
        )
