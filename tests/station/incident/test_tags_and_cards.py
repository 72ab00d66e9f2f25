import pytest

from station.incident.cards import Card, CardKind, card_in
from station.incident.errors import RefusedError
from station.incident.tags import TagRules


@pytest.mark.parametrize(
    ("text", "tag"),
    [(" ab-007\t", "AB-007"), ("]C000123", "00123"), ("abc", "ABC"), ("9" * 40, "9" * 40)],
)
def test_case_blanks_and_prefixes_do_not_count_and_zeros_do(text, tag):
    assert TagRules().tag_in(text) == tag


@pytest.mark.parametrize(
    ("text", "cause"),
    [("12", "has 2"), ("9" * 41, "has 41"), ("AB\x00C", "unprintable"), ("x" * 999, "too long")],
)
def test_what_is_no_tag_is_refused_with_its_cause(text, cause):
    with pytest.raises(RefusedError, match=cause):
        TagRules().tag_in(text)


def test_patterns_pick_the_number_out_and_refuse_the_rest():
    rules = TagRules([r"35\d{7}", r"https://tags\.example/t/(\w+)(\?.*)?"])
    assert rules.tag_in("350018004") == "350018004"
    assert rules.tag_in("https://tags.example/t/fl0042?from=a-very-long-campaign") == "FL0042"
    assert not rules.accepts("3500180045")
    with pytest.raises(RefusedError, match="not a regular expression"):
        TagRules(["("])


@pytest.mark.parametrize(
    ("text", "card"),
    [
        ("TT.CAT.RED", Card(CardKind.CATEGORY, "red")),
        ("]C0tt.cat.gray", Card(CardKind.CATEGORY, "grey")),
        ("TT.UNIT.r.12", Card(CardKind.UNIT, "R.12")),
        ("TT.HOSP.GEN", Card(CardKind.HOSPITAL, "GEN")),
        ("TT.BAG.0042", Card(CardKind.PROPERTY, "0042")),
        ("TT.DEPART", Card(CardKind.DEPART)),
        ("TT.UNDO", Card(CardKind.UNDO)),
        ("TT0042", None),
    ],
)
def test_cards(text, card):
    assert card_in(text) == card


@pytest.mark.parametrize("text", ["TT.", "TT.CAT.BLUE", "TT.UNIT.", "TT.UNDO.X", "TT.DEPAR"])
def test_a_damaged_card_never_becomes_a_patient(text):
    with pytest.raises(RefusedError):
        card_in(text)
    assert not TagRules().accepts(text)
