"""A patient's condition, as it is read out to a hospital."""

from station.incident.care import wording
from station.incident.care.entering import unlikely
from station.incident.care.record import CareRecord
from station.incident.events.base import Moment
from station.incident.events.care import Vitals
from station.incident.wording import counted

_RESPONSES = {
    "alert": "conscious and alert",
    "voice": "responds to voice",
    "pain": "responds only to pain",
    "unresponsive": "unresponsive",
}
# What an answer in a triage aid shows, by its question's name.
_CONSCIOUSNESS = {
    ("walks", "Yes"): "walking",
    ("obeys", "Yes"): "following commands",
    ("obeys", "No"): "not following commands",
    ("responds", "Alert, or fittingly to voice or pain"): "responding",
    ("responds", "Posturing"): "posturing",
    ("responds", "Unresponsive"): "unresponsive",
}
_BREATHING = {
    ("breathes", "Yes"): "breathing",
    ("breathes", "No"): "not breathing",
    ("airway", "Yes"): "breathing once the airway was opened",
    ("rescue_breaths", "Yes"): "breathing after rescue breaths",
    ("rate", "Over 30"): "breathing over 30",
    ("rate", "Over 45"): "breathing over 45",
    ("rate", "Under 15"): "breathing under 15",
}


def care_on_the_air(care: CareRecord, now: Moment) -> list[str]:
    """Only what was recorded. Each sign is said once, with the age of its last reading."""
    said = [wording.MECHANISMS[each.body.mechanism].lower() for each in care.mechanisms]
    said += [f"{i.body.wound} {wording.site_in_words(i.body.site)}" for i in care.injuries]
    said = list(dict.fromkeys(said))
    readings = [(each.at, _signs(each.body.vitals), "") for each in care.vitals]
    for _, at, aid in care.findings:
        answers = [(each.name, each.answer) for each in aid.findings]
        shown = {"response": _CONSCIOUSNESS, "breaths": _BREATHING}
        signs = {name: words[a] for name, words in shown.items() for a in answers if a in words}
        readings.append((at, signs, "at triage "))
    heard: set[str] = set()
    for at, signs, occasion in sorted(readings, key=lambda each: each[0].ms)[::-1]:
        if fresh := [words for name, words in signs.items() if name not in heard]:
            said.append(f"{', '.join(fresh)} ({occasion}{_ago(at, now)})")
        heard |= signs.keys()
        if "pressure" in signs:
            heard.add("diastolic")
    for given in care.treatments:
        if given in care.tourniquets or (
            given is care.last_given(given.name) and not given.removed_at
        ):
            times = sum(each.name == given.name for each in care.treatments)
            again = f"the last of {times}, " if times > 1 and given.sort != "tourniquet" else ""
            words = wording.treatment_in_words(given).replace(",", "")
            said.append(f"{words[0].lower()}{words[1:]} ({again}{_ago(given.at, now)})")
    return said


def _signs(vitals: Vitals) -> dict[str, str]:
    pressure = " over ".join(str(v) for v in (vitals.systolic, vitals.diastolic) if v is not None)
    # A diastolic alone does not replace the last whole pressure.
    kind = "diastolic" if vitals.systolic is None else "pressure"
    response = (_RESPONSES.get(vitals.avpu or ""), vitals.gcs and f"GCS {vitals.gcs}")
    signs = {
        "response": ", ".join(each for each in response if isinstance(each, str)),
        "breaths": {None: "", 0: "not breathing"}.get(
            vitals.breaths, f"breathing {vitals.breaths}"
        ),
        "pulse": {None: "", 0: "no pulse"}.get(vitals.pulse, f"pulse {vitals.pulse}"),
        kind: pressure and f"{kind} {pressure}",
        "spo2": "" if vitals.spo2 is None else f"SpO2 {vitals.spo2}",
    }
    odd = {kind if name in ("systolic", "diastolic") else name for name in unlikely(vitals)}
    return {name: "unusual " * (name in odd) + words for name, words in signs.items() if words}


def _ago(at: Moment, now: Moment) -> str:
    minutes = (now.ms - at.ms) // 60_000
    if minutes < -1:
        return "time unknown"
    about = "about " * (at.approximate or now.approximate)
    return f"{about}{counted(minutes, 'minute')} ago" if minutes > 0 else "just now"
