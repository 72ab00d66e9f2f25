import json
import os

from firmware_bridge.camera.settings import Format
from tests.support.cli import refusal, tagtrail
from tests.support.pictures import LICENCE, picture
from tests.support.system import ROOT


def saved(path, *texts, **options):
    picture(*texts, **options).save(path)
    return path


def lines(result):
    return [json.loads(line) for line in result.stdout.splitlines()]


def test_bad_files_are_named_and_the_others_still_read(tmp_path):
    (tmp_path / "notes.jpg").write_text("no image")
    good, empty = saved(tmp_path / "tag.jpg", "A100"), saved(tmp_path / "floor.webp")
    files = [tmp_path / "notes.jpg", tmp_path / "gone.png", tmp_path, good, empty]
    result = tagtrail("decode", *files, "--json", check=False)
    assert result.returncode == 1
    assert [line["file"] for line in lines(result)] == list(map(str, files))
    assert lines(result)[3:] == [
        {"file": str(good), "reads": [{"text": "A100", "format": "Code128"}]},
        {"file": str(empty), "reads": []},
    ]
    causes = ["not an image", "No such file", "is a folder"]
    for cause, line, error in zip(
        causes, lines(result)[:3], result.stderr.splitlines(), strict=True
    ):
        assert cause in error
        assert cause in line["error"]


def test_a_pattern_keeps_only_tags_and_finds_the_number_in_a_url(tmp_path):
    url = saved(tmp_path / "a.png", "https://example.org/t/wc12", symbology=Format.QR)
    other = saved(tmp_path / "b.png", "SERIAL-7")
    result = tagtrail("decode", url, other, "--tag-pattern", r"https://.*/(WC\d+)")
    assert result.stdout.splitlines() == [
        f"{url}: WC12 (QRCode)",
        f"{other}: no tag that matches the pattern",
    ]


def test_a_licence_shows_no_address_or_number(tmp_path):
    photo = saved(tmp_path / "licence.png", LICENCE, symbology=Format.PDF417)
    assert lines(tagtrail("decode", photo, "--json"))[0]["reads"] == [
        {
            "text": "driver's licence",
            "format": "PDF417",
            "licence": {"name": "ADA OKAFOR", "birth_date": "1988-02-14", "sex": "female"},
        }
    ]
    assert tagtrail("decode", photo).stdout == (
        f"{photo}: driver's licence, ADA OKAFOR, 1988-02-14, female (PDF417)\n"
    )


def test_control_characters_do_not_reach_the_terminal(tmp_path):
    photo = saved(tmp_path / "a.png", "A\x1b[2J\nB", symbology=Format.QR)
    assert tagtrail("decode", photo).stdout == f"{photo}: A\\x1b[2J\\nB (QRCode)\n"


def test_itf_is_read_when_asked_for_with_a_warning_about_its_length(tmp_path):
    photo = saved(tmp_path / "a.png", "00421788", symbology=Format.ITF)
    result = tagtrail("decode", photo, "--format", "itf")
    assert result.stdout == f"{photo}: 00421788 (ITF)\n"
    assert "cut short" in result.stderr


def test_a_pattern_that_is_no_regular_expression():
    assert "not a regular expression" in refusal("decode", "a.png", "--tag-pattern", "(")


def test_without_opencv_slanted_codes_are_still_read_and_the_extra_is_named_once(tmp_path):
    for library in ("cv2", "numpy"):
        (tmp_path / f"{library}.py").write_text("raise ImportError")
    photos = [saved(tmp_path / f"{turn}.png", "A100", degrees=turn) for turn in (38, 157)]
    without = {"PYTHONPATH": f"{tmp_path}{os.pathsep}{ROOT}"}
    result = tagtrail("decode", *photos, env=without)
    assert result.stdout.splitlines() == [f"{photo}: A100 (Code128)" for photo in photos]
    assert result.stderr.count("tagtrail[camera]") == 1
