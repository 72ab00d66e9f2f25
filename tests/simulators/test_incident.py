import pytest

from simulators.incident import generate


@pytest.mark.parametrize("seed", range(5))
def test_every_mishap_happens(seed):
    scenario = generate(seed, patients=20)
    flags = {flag for truth in scenario.truth.values() for flag in truth.flags}
    assert flags == {"walk_in", "missed_treatment", "missed_loading", "wrong_hospital"}
    at_treatment = [step.texts for step in scenario.steps if step.station == "treatment"]
    assert any(texts[0] == texts[1] for texts in at_treatment)
    assert len({texts[0] for texts in at_treatment}) < len(at_treatment)
    assert scenario == generate(seed, patients=20) != generate(seed + 1, patients=20)


def test_the_comparison_sees_each_kind_of_error():
    scenario = generate(1, patients=20)
    first, second, _, *rest = (vars(truth) for truth in scenario.truth.values())
    found = scenario.compare([first, first, {**second, "unit": "M99"}, *rest])
    assert {kind: len(texts) for kind, texts in found.items()} == {
        "lost": 1,
        "duplicated": 1,
        "misplaced": 1,
    }
