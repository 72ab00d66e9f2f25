"""An incident that is hard to lay out: long names in three scripts, and something of everything."""

from station.incident.events import command, custody, patient, reunification
from station.incident.events import operations as ops
from station.incident.events.agency import Hospital, HospitalListed, Unit
from station.incident.events.base import Category
from station.incident.events.patient import Assessment, Details, Disposition
from station.incident.events.transport import Departed

NAMES = (
    "Maximiliana Wolfeschlegelsteinhausenbergerdorff-Featherstonehaugh",
    "عبد الرحمن بن محمد بن عبد الله الحسيني الهاشمي القرشي",
    "爱新觉罗·溥杰欧阳娜娜司马相如诸葛孔明",
)
LONG_TAG = "E28011606000020A1B2C3D4E"
HOSPITALS = (
    Hospital("STBARTHOLOMEW", "St Bartholomew's University Regional Medical Centre", 8, 12, 40, 2),
    Hospital("FAISAL", "مستشفى الملك فيصل التخصصي ومركز الأبحاث", 2, 4, 10, minutes_away=25),
    Hospital("XIEHE", "中国医学科学院北京协和医院东单院区急诊科", 2, 4, 10, burn=True),
)
DOOR = HOSPITALS[0].code


def crowd(desk):
    """Returns the incident, which is a drill so that every banner shows."""
    desk.node.record(*map(HospitalListed, HOSPITALS))
    incident = desk.open(
        "Multiple-vehicle collision, Interstate 95 northbound at Okeechobee",
        location="Between exits 70 and 71, under the Southern Boulevard overpass",
        kind="Road crash",
        drill=True,
    )
    categories = [*Category, None]
    for n in range(18):
        tag, category = LONG_TAG if n == 0 else f"35000{n:04}", categories[n % 6]
        details = Details(name=NAMES[n % 3], age=40, description=NAMES[1], note=" ".join(NAMES))
        desk.record(patient.Entered(tag), patient.Described(tag, details))
        desk.record(*[patient.Triaged(tag, category)] if category else [patient.Noticed(tag)])
    grave = Assessment(
        trauma_alert=True, child=True, needs=("burn", "ventilated"), contaminated=True
    )
    desk.record(patient.Assessed(LONG_TAG, grave), patient.Assessed("350000006", grave))
    bus = [f"36000{n:04}" for n in range(24)]
    desk.record(*(patient.Triaged(tag, Category.GREEN) for tag in bus))
    loads = {"BUS1": bus, "PALMBEACHRESCUE114": [LONG_TAG, "350000001"], "M2": ["350000012"]}
    for unit, tags in loads.items():
        desk.record(command.UnitCheckedIn(Unit(unit, NAMES[0], "als", NAMES[1])))
        desk.record(*(patient.Loaded(tag, unit, DOOR) for tag in tags))
        desk.record(Departed(unit=unit, tags=tuple(tags), destination=DOOR))
    desk.record(
        command.UnitCheckedIn(Unit("M3", NAMES[2], "bls", NAMES[2])),
        patient.Loaded("350000007", "M4", "FAISAL"),
        patient.Arrived("350000002", "XIEHE"),
        patient.Arrived("350000013", DOOR),
        patient.Disposed("350000013", Disposition.DECEASED, DOOR),
        patient.Disposed("350000008", Disposition.REFUSED),
        patient.Disposed("350000004", Disposition.MORGUE),
        *(command.CapacityStated(h.code, command.Capacity(divert=True)) for h in HOSPITALS[:2]),
        command.Noted(command.Notes("\n".join(NAMES), *NAMES)),
        command.RoleAssigned("command", NAMES[0]),
        command.RibbonsCounted(NAMES[2], command.Ribbons(120, 340, 1200, 10, 10)),
        command.SupplyRequested(NAMES[0], 200, NAMES[1]),
    )
    for n, name in enumerate(NAMES):
        desk.record(
            reunification.MissingReported(f"r{n}", reunification.Enquiry(name, reported_by=name)),
            reunification.ListChanged(
                NAMES[n % 2], (reunification.Listed(name, f"L-{n}", note=name),)
            ),
            reunification.CentreEntered(f"e{n}", reunification.Entrant(name, "relative", n == 0)),
        )
    bag = {"tag": LONG_TAG, "link": "l1"}
    desk.record(
        custody.BagHanded(**bag, evidence=True),
        custody.BagSigned(**bag, receiver=NAMES[0], giver=NAMES[1], contents=NAMES[2]),
        patient.PropertySeen(LONG_TAG, f"hospital {DOOR}"),
        ops.ResourceStated(key="crane", entry=ops.Resource(2, 1, NAMES[0])),
        ops.TeamStated(key="t", entry=ops.Team(NAMES[0], NAMES[1], "warm", NAMES[2])),
        ops.TeamStaffed(key="t", entry=ops.Roster(NAMES)),
        ops.SearchStated(key="s", entry=ops.Search(NAMES[0], "under_way", NAMES[1])),
        ops.TalkGroupStated(key="g", entry=ops.TalkGroup(*NAMES[:2])),
        ops.ImprovementStated(key="i", entry=ops.Improvement(*NAMES)),
        ops.ParCalled(),
    )
    desk.clock.advance(minutes=20)
    return incident
