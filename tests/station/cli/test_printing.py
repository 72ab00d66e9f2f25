import pytest

from station.incident.events.agency import Hospital, HospitalListed, Unit, UnitListed
from station.incident.events.command import PlanPreferred, PlanStored
from station.journal.node import Node
from tests.support.cli import refusal, tagtrail
from tests.support.incidents.paperwork import GERMAN_PLAN
from tests.support.pdf import codes, page_images, page_texts


def texts_in(path):
    return {text for page in page_images(path.read_bytes()) for _, text in codes(page)}


def test_numbers_continue_and_printing_some_again_warns(tmp_path):
    pdf = tmp_path / "tags.pdf"
    command = ("tags", "print", "--prefix", "fd-", "--count", 2, "-o", pdf)
    home = {"XDG_STATE_HOME": str(tmp_path)}
    assert tagtrail(*command, env=home).stderr == ""

    following = tagtrail(*command, "--labels", "l7160", env=home)
    assert (following.stderr, texts_in(pdf)) == ("", {"FD-00003", "FD-00004"})

    again = tagtrail(*command, "--start", 4, "--labels", "5160", "--data", tmp_path / "tagtrail")
    assert "warning: FD-00004 already printed on" in again.stderr
    assert texts_in(pdf) == {"FD-00004", "FD-00005"}


def test_numbers_are_not_used_up_by_a_file_that_could_not_be_written(tmp_path):
    line = refusal("tags", "print", "--count", 1, "--data", tmp_path, "-o", tmp_path / "no/t.pdf")
    assert "cannot write" in line
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("options", "cause"),
    [(["--copies", 2], "only with --labels"), (["--labels", 5160, "--paper", "A4"], "letter")],
)
def test_options_that_contradict_each_other(tmp_path, options, cause):
    assert cause in refusal("tags", "print", "--data", tmp_path, "-o", tmp_path / "t.pdf", *options)


def test_cards_from_files_and_options(tmp_path):
    (tmp_path / "units.csv").write_text("Unit;Type\nm12;ALS\n", encoding="utf-16")
    (tmp_path / "hospitals.csv").write_text("code,name,red,yellow,green\nMGH,Mercy General,1,2,3\n")
    pdf = tmp_path / "cards.pdf"
    result = tagtrail(
        *(
            "cards",
            "print",
            "-o",
            pdf,
            "--unit",
            "e4",
            "--hospital",
            "sl=St Luke",
            "--hospital=mgh",
        ),
        *("--units", tmp_path / "units.csv", "--hospitals", tmp_path / "hospitals.csv"),
    )
    assert result.stderr == ""
    assert {"TT.UNIT.M12", "TT.UNIT.E4", "TT.HOSP.MGH", "TT.HOSP.SL"} < texts_in(pdf)
    hospitals = page_texts(pdf.read_bytes())[3]
    assert "Mercy General" in hospitals and "St Luke" in hospitals


def test_a_bad_list_is_named_and_nothing_is_written(tmp_path):
    (tmp_path / "units.csv").write_text("id,seats\nM1,two\n")
    line = refusal("cards", "print", "--units", tmp_path / "units.csv", "-o", tmp_path / "c.pdf")
    assert "units.csv: row 2, column seats" in line
    assert not (tmp_path / "c.pdf").exists()


def test_cards_from_a_data_folder(tmp_path):
    with Node.for_command(tmp_path / "data", create=True) as node:
        node.record(
            HospitalListed(Hospital("MGH", "Mercy General")),
            UnitListed(Unit("M12", "County", "als")),
            UnitListed(Unit("M13"), removed=True),
        )
    pdf = tmp_path / "cards.pdf"
    tagtrail("cards", "print", "--data", tmp_path / "data", "-o", pdf)
    listed = {text for text in texts_in(pdf) if text.startswith(("TT.UNIT", "TT.HOSP"))}
    assert listed == {"TT.UNIT.M12", "TT.HOSP.MGH"}
    units, hospitals = page_texts(pdf.read_bytes())[2:4]
    assert "ALS · County" in units and "Mercy General" in hospitals


def test_a_plan_changes_the_printed_words_and_never_the_barcodes(tmp_path):
    with Node.for_command(tmp_path, create=True) as node:
        node.record(PlanStored("sichtung", GERMAN_PLAN), PlanPreferred("sichtung"))
    pdf = tmp_path / "out.pdf"

    tagtrail("cards", "print", "--data", tmp_path, "-o", pdf)
    cards, *_ = pages = page_texts(pdf.read_bytes())
    (treatment_guide,) = (page for page in pages if page.startswith("Treatment entrance"))
    assert any("TT.CARE.TOURNIQUET" in page for page in pages)
    assert "SK I SOFORTBEHANDLUNG" in cards
    assert "SK I" in treatment_guide
    assert "RED" not in treatment_guide
    assert ("Code128", "TT.CAT.GREY") in codes(page_images(pdf.read_bytes())[0])

    tagtrail("tags", "print", "--count", 1, "--data", tmp_path, "-o", pdf)
    assert "SK IV ABWARTEND" in page_texts(pdf.read_bytes())[0]
