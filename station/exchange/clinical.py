"""What HL7 and FHIR say in the same way."""

from station.incident.events.base import Category

CATEGORY_WORDS = {
    Category.RED: "Immediate",
    Category.YELLOW: "Delayed",
    Category.GREEN: "Minor",
    Category.GREY: "Expectant",
    Category.BLACK: "Deceased",
}
_SUFFIXES = frozenset({"jr", "sr", "ii", "iii", "iv"})


def name_parts(name: str) -> tuple[str, str]:
    """Family name and given names: "Family, Given" if there is a comma, else the last word."""
    before, _, after = (part.strip() for part in name.partition(","))
    if before and after and not _is_suffix(after):
        return before, after
    words = f"{before} {after}".split()
    cut = -2 if len(words) > 1 and _is_suffix(words[-1]) else -1
    return " ".join(words[cut:]), " ".join(words[:cut])


def _is_suffix(word: str) -> bool:
    return word.rstrip(".").casefold() in _SUFFIXES
