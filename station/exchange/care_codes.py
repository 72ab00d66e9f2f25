"""The care record's closed lists in other systems' codes. What has none travels as text.

docs/hospital/hl7-and-fhir.md says where each was checked.
"""

from typing import NamedTuple

from station.incident.care.record import Treatment
from station.incident.events.care import Avpu, Dose, DoseUnit, Route, Site, Wound


class System(NamedTuple):
    hl7: str
    fhir: str


LOINC = System("LN", "http://loinc.org")
SNOMED = System("SCT", "http://snomed.info/sct")
RXNORM = System("RXNORM", "http://www.nlm.nih.gov/research/umls/rxnorm")
UCUM = System("UCUM", "http://unitsofmeasure.org")


class Code(NamedTuple):
    code: str
    words: str
    system: System = SNOMED


# By the field of `Vitals`, each with its unit.
SIGNS = {
    "breaths": (Code("9279-1", "Respiratory rate", LOINC), "/min"),
    "pulse": (Code("8867-4", "Heart rate", LOINC), "/min"),
    "systolic": (Code("8480-6", "Systolic blood pressure", LOINC), "mm[Hg]"),
    "diastolic": (Code("8462-4", "Diastolic blood pressure", LOINC), "mm[Hg]"),
    "spo2": (Code("59408-5", "Oxygen saturation in Arterial blood by Pulse oximetry", LOINC), "%"),
    "gcs": (Code("9269-2", "Glasgow coma score total", LOINC), "{score}"),
}
PRESSURE = Code("85354-9", "Blood pressure panel with all children optional", LOINC)
SATURATION = Code("2708-6", "Oxygen saturation in Arterial blood", LOINC)
RESPONSIVENESS = Code("67775-7", "Level of responsiveness", LOINC)
MECHANISM = Code("67494-5", "General mechanism of the forces which caused the injury", LOINC)
AVPU: dict[Avpu, Code] = {
    "alert": Code("248234008", "Mentally alert"),
    "voice": Code("300202002", "Responds to voice"),
    "pain": Code("450847001", "Responds to pain"),
    "unresponsive": Code("422768004", "Unresponsive"),
}
UNITS: dict[DoseUnit, str] = {
    "mcg": "ug",
    "mg": "mg",
    "g": "g",
    "mL": "mL",
    # UCUM's own U is a measure of enzymes.
    "units": "{units}",
    "puffs": "{puff}",
    "L/min": "L/min",
}
ROUTES: dict[Route, Code] = {
    "IV": Code("47625008", "Intravenous route"),
    "IO": Code("417255000", "Intraosseous route"),
    "IM": Code("78421000", "Intramuscular route"),
    "SC": Code("34206005", "Subcutaneous route"),
    "nasal": Code("46713006", "Nasal route"),
    "oral": Code("26643006", "Oral route"),
    "inhaled": Code("447694001", "Respiratory tract route"),
}
SITES = {
    Site.HEAD: Code("69536005", "Head structure"),
    Site.FACE: Code("89545001", "Face structure"),
    Site.NECK: Code("45048000", "Neck structure"),
    Site.RIGHT_CHEST: Code("51872008", "Right thorax structure"),
    Site.LEFT_CHEST: Code("40768004", "Left thorax structure"),
    Site.ABDOMEN: Code("818983003", "Abdomen"),
    Site.PELVIS: Code("12921003", "Pelvis"),
    Site.LOWER_BACK: Code("37822005", "Lower back structure"),
    Site.BUTTOCKS: Code("46862004", "Buttock structure"),
    Site.RIGHT_ARM: Code("6921000", "Structure of right upper limb"),
    Site.LEFT_ARM: Code("80768000", "Structure of left upper limb"),
    Site.RIGHT_LEG: Code("62175007", "Structure of right lower limb"),
    Site.LEFT_LEG: Code("32153003", "Structure of left lower limb"),
}
WOUNDS = {
    Wound.BLEEDING: Code("131148009", "Bleeding"),
    Wound.LACERATION: Code("312608009", "Laceration - injury"),
    Wound.PENETRATING: Code("262560006", "Penetrating wound"),
    Wound.GUNSHOT: Code("283545005", "Gunshot wound"),
    Wound.BLUNT: Code("425359009", "Blunt injury"),
    Wound.FRACTURE: Code("125605004", "Fracture of bone"),
    Wound.BURN: Code("48333001", "Burn injury"),
    Wound.CRUSH: Code("125665001", "Crushing injury"),
    Wound.AMPUTATION: Code("262595009", "Traumatic amputation"),
    Wound.PAIN: Code("22253000", "Pain"),
}
# By the plan's name. Where a touch says less than the usual code, the code is a broader one.
_TREATMENTS = {
    "tourniquet": Code("20655006", "Application of tourniquet"),
    "packing": Code("225358003", "Wound care"),
    "chest-seal": Code("22206003", "Application of dressing, occlusive plastic"),
    "decompression": Code("182705007", "Tension pneumothorax relief"),
    "airway": Code("232663008", "Airway procedure"),
    "fluids": Code("103744005", "Administration of intravenous fluids"),
    "splint": Code("79321009", "Application of splint"),
    "oxygen": Code("7806", "oxygen", RXNORM),
    "txa": Code("10691", "tranexamic acid", RXNORM),
    "fentanyl": Code("4337", "fentanyl", RXNORM),
    "morphine": Code("7052", "morphine", RXNORM),
    "ketamine": Code("6130", "ketamine", RXNORM),
    "midazolam": Code("6960", "midazolam", RXNORM),
    "epinephrine": Code("3992", "epinephrine", RXNORM),
    "naloxone": Code("7242", "naloxone", RXNORM),
    "atropine": Code("1223", "atropine", RXNORM),
}


def code_of(given: Treatment) -> Code | None:
    if given.name == "fluids" and given.route not in (None, "IV"):
        return None
    return _TREATMENTS.get(given.name)


def undisputed(given: Treatment) -> tuple[Site | None, Dose | None, Route | None]:
    """What stations dispute gets no field of its own, where it would look certain."""
    return (
        None if "site" in given.disputed else given.site,
        None if "dose" in given.disputed else given.dose,
        None if "route" in given.disputed else given.route,
    )


def is_medicine(given: Treatment) -> bool:
    """To other systems oxygen is one."""
    code = code_of(given)
    return code.system is RXNORM if code else given.sort == "medicine"
