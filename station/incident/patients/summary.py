"""A patient as plain data, the same from the command line and the API."""

from datetime import UTC, datetime
from typing import Any

from station.incident.events.agency import Hospital
from station.incident.events.base import Moment
from station.incident.patient import Patient
from station.incident.places.naming import stop_words
from station.incident.transport.trips import flags_at


def utc_of(moment: Moment) -> str:
    utc = datetime.fromtimestamp(max(0, moment.ms) / 1000, UTC)
    return utc.isoformat(timespec="milliseconds").replace("+00:00", "Z")


def time_as_json(moment: Moment | None) -> dict[str, Any] | None:
    return {"utc": utc_of(moment), "approximate": moment.approximate} if moment else None


def patient_as_json(
    patient: Patient, hospitals: dict[str, Hospital], now: Moment
) -> dict[str, Any]:
    ride, visits = patient.ride, patient.visits
    return {
        "tag": patient.tag,
        "category": patient.category,
        "status": patient.status,
        "unit": patient.unit,
        "destination": patient.destination,
        "hospital": patient.hospital,
        "name": patient.details.name,
        "name_unconfirmed": patient.details.identity_confirmed is False,
        "flags": list(flags_at(patient, hospitals, now)),
        "other_ids": list(patient.other_ids),
        "incident": patient.incident,
        "entered_at": time_as_json(patient.entered_at),
        "loaded_at": time_as_json(ride.loaded_at if ride else None),
        "departed_at": time_as_json(ride.departed_at if ride else None),
        "arrived_at": time_as_json(visits[-1].arrived_at if visits else None),
        **({"whereabouts": stop_words(here)} if (here := patient.trail.here) else {}),
    }
