"""Finds a TrueType font that has given letters."""

import os
import re
import struct
import unicodedata
from functools import cache
from pathlib import Path

import reportlab
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFError, TTFont, TTFontFile

SYSTEM_FONT_FOLDERS = tuple(
    Path(os.path.expandvars(folder))
    for folder in (
        "/usr/share/fonts",
        "/usr/local/share/fonts",
        "$HOME/.local/share/fonts",
        "$HOME/.fonts",
        "/System/Library/Fonts",
        "/Library/Fonts",
        "$WINDIR/Fonts",
    )
)
# ReportLab brings Bitstream Vera along, so there is one font even on a bare machine.
_BUNDLED = Path(reportlab.__file__).parent / "fonts"
# Those that look most like Helvetica come first.
_PREFERRED = ("liberationsans-", "arial", "dejavusans[-.]", "notosans-", "droidsans")
_UNSUITABLE = re.compile("italic|oblique|light|thin|emoji|math", re.IGNORECASE)
_BOLD = re.compile(r"bold|bd\.", re.IGNORECASE)


def script_of(character: str) -> str:
    """Such as ARABIC or CJK."""
    is_letter = unicodedata.category(character)[0] in "LM"
    return unicodedata.name(character, "RARE").split()[0] if is_letter else "SYMBOL"


def font_with(letters: str, bold: bool, folders: tuple[Path, ...]) -> str | None:
    """The name, registered with ReportLab, of the best font that has every one of the letters."""
    wanted = set(map(ord, letters))
    for path in _candidates(folders, script_of(max(letters)).lower(), bold):
        if wanted <= _coverage(path):
            return _registered(path)
    return None


@cache
def _candidates(folders: tuple[Path, ...], script: str, bold: bool) -> list[Path]:
    def rank(path: Path) -> tuple[bool, int, bool, str]:
        name = path.name.lower()
        liking = next((n for n, start in enumerate(_PREFERRED) if re.match(start, name)), 99)
        return script not in name, liking, bool(_BOLD.search(name)) != bold, name

    return [*sorted(_files(folders), key=rank), _BUNDLED / ("VeraBd.ttf" if bold else "Vera.ttf")]


@cache
def _files(folders: tuple[Path, ...]) -> list[Path]:
    found = (path for folder in folders for path in folder.rglob("*.[tT][tT][fFcC]"))
    return [path for path in found if not _UNSUITABLE.search(path.name)]


@cache
def _coverage(path: Path) -> frozenset[int]:
    try:
        font = TTFontFile(str(path))
    except (TTFError, OSError, struct.error, LookupError, ValueError):
        # Damaged, not to be embedded, or with outlines that ReportLab cannot embed.
        return frozenset()
    return frozenset(code for code, glyph in font.charToGlyph.items() if glyph)


@cache
def _registered(path: Path) -> str:
    font = TTFont(str(path), str(path))
    pdfmetrics.registerFont(font)
    return str(path)
