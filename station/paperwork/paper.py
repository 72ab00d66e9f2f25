"""Paper and label stock. Kept free of ReportLab, because commands name these at every start."""

from enum import StrEnum


class Paper(StrEnum):
    LETTER = "letter"
    A4 = "a4"


class LabelStock(StrEnum):
    """By Avery's numbers, which other makers quote too."""

    AVERY_5160 = "5160"
    AVERY_5163 = "5163"
    AVERY_L7160 = "L7160"
    AVERY_L7163 = "L7163"
