"""What each format version wrote opens whole. The files in tests/stored never change."""

import json

import pytest

from station.incident.events import codec
from station.journal.photo_files import PhotoFiles
from tests.support.cli import tagtrail
from tests.support.system import ROOT

SAMPLES = sorted(ROOT.glob("tests/stored/*/events.jsonl"))
PARCELS = sorted(ROOT.glob("tests/stored/*/*.tagtrail"))


def named(file):
    return f"{file.parent.name}-{file.stem}"


def lines_of(file):
    return file.read_bytes().splitlines()


@pytest.mark.parametrize("sample", SAMPLES, ids=named)
def test_every_field_of_every_kind_of_event_is_still_read(sample):
    for line in lines_of(sample):
        assert json.loads(codec.encode(codec.decode_strictly(line))) == json.loads(line)


def test_every_kind_of_event_has_a_stored_example():
    lines = [line for sample in SAMPLES for line in lines_of(sample)]
    assert {type(codec.decode_strictly(line).body) for line in lines} == set(codec.KINDS)


@pytest.mark.parametrize("parcel", PARCELS, ids=named)
def test_a_backup_and_a_stick_give_the_same_patients_as_then(parcel, tmp_path):
    stored, data = parcel.parent, ("--data", tmp_path / "data")
    command = ["restore"] if parcel.stem == "backup" else ["transfer", "import"]
    tagtrail(*command, parcel, *data)
    found = {each["tag"]: each for each in json.loads(tagtrail("patients", "--json", *data).stdout)}
    then = [json.loads(line) for line in lines_of(stored / "patients.jsonl")]
    assert len(found) == len(then) > 50
    for expected in then:
        patient = found[expected["tag"]]
        # This flag depends on today's date.
        patient["flags"] = [flag for flag in patient["flags"] if flag != "overdue"]
        if (stored.name, expected["tag"]) == ("1", "350018007"):
            # The others of its unit were scanned at the hospital, which version 1 did not flag.
            expected["flags"].append("probably_arrived")
        assert expected.items() <= patient.items()
    for photo in stored.glob("tagtrail-photos/*.jpg"):
        assert PhotoFiles(tmp_path / "data").read(photo.stem) == photo.read_bytes()
