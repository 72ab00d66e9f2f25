from firmware_bridge.reads import Medium, Read, Signal
from station.incident.events.agency import ChipLinked

CHIP, OTHER_CHIP, MAKER = "047BCB51962280", "0476BFE1BF0280", "https://chips.example"


def lay(desk, text, chip):
    feedback = desk.checkpoint("treatment").read(Read(text, Medium.CHIP, chip))
    return feedback.tag, [caution.code for caution in feedback.cautions], feedback.signal


def test_linked_chips_that_carry_their_makers_address_are_separate_patients(desk):
    desk.node.record(ChipLinked(CHIP, "A-001"), ChipLinked(OTHER_CHIP, "A-002"))
    assert lay(desk, MAKER, CHIP) == ("A-001", [], Signal.GOOD)
    assert lay(desk, MAKER, OTHER_CHIP) == ("A-002", [], Signal.GOOD)


def test_a_second_chip_with_the_same_text_never_passes_for_a_plain_repeat(desk):
    assert [lay(desk, MAKER, CHIP)[1] for _ in "12"] == [[], []]
    assert lay(desk, MAKER, OTHER_CHIP)[1:] == (["shared_number"], Signal.WARNING)


def test_a_written_number_stands_against_a_link_with_a_warning(desk):
    desk.node.record(ChipLinked(CHIP, "A-001"))
    assert lay(desk, "a-001", CHIP) == ("A-001", [], Signal.GOOD)
    assert lay(desk, "B-005", CHIP) == ("B-005", ["linked_elsewhere"], Signal.WARNING)
