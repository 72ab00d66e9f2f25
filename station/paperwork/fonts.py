"""Sets any text. A letter that cannot be printed as written raises a warning, never a box.

Western text is Helvetica, which every PDF viewer has. Other letters come from the machine's fonts,
and failing that are built from a letter and its accent.
"""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby
from pathlib import Path
from typing import Any

from reportlab.lib.colors import Color, black
from reportlab.lib.units import mm
from reportlab.pdfbase import pdfmetrics, ttfonts
from reportlab.pdfgen.canvas import Canvas

from station.paperwork.direction import in_visual_order, levels
from station.paperwork.font_files import SYSTEM_FONT_FOLDERS, font_with, script_of

# Scripts whose letters change with their neighbours: Arabic to Myanmar, and Khmer.
_JOINED = re.compile("[\u0600-\u109f\u1780-\u17ff]")
_JOINERS = "\u200c\u200d"
_MIRRORED = str.maketrans("()[]{}<>«»", ")(][}{><»«")
# A combining accent, the free-standing one in the bundled font, and how far to lower that, in ems.
_ACCENTS = {
    "\u0300": ("`", 0.0),
    "\u0301": ("´", 0.0),
    "\u0302": ("ˆ", 0.0),
    "\u0303": ("˜", 0.0),
    "\u0304": ("¯", 0.0),
    "\u0306": ("˘", 0.0),
    "\u0307": ("˙", 0.0),
    "\u0308": ("¨", 0.0),
    "\u030a": ("˚", 0.0),
    "\u030b": ("˝", 0.0),
    "\u030c": ("ˇ", 0.0),
    "\u0323": (".", 0.22),
    "\u0326": (",", 0.2),
    "\u0327": ("¸", 0.0),
    "\u0328": ("˛", 0.0),
}
_ABOVE = 230
_ACCENT_HEIGHT_EM = 0.19


@dataclass(frozen=True)
class Style:
    size_pt: float
    bold: bool = False
    colour: Color = black


@dataclass(frozen=True)
class _Run:
    font: str
    glyphs: str
    width_em: float
    # Drawn over `glyphs`, which is then one letter.
    accents: str = ""


class Typesetter:
    """One for each document, whose warnings it gathers. Widths are in millimetres."""

    def __init__(self, font_folders: tuple[Path, ...] = SYSTEM_FONT_FOLDERS) -> None:
        self._font_folders = font_folders
        self._warnings: dict[str, None] = {}
        self._laid_out: dict[tuple[str, bool], list[_Run]] = {}

    @property
    def warnings(self) -> list[str]:
        """They name the script and never the text, which may be a patient's name."""
        return list(self._warnings)

    def width(self, text: str, style: Style) -> float:
        return sum(run.width_em for run in self._runs(text, style.bold)) * style.size_pt / mm

    def wrap(self, text: str, style: Style, width: float) -> list[str]:
        """Nothing is cut off: a word wider than the line is continued on the next."""
        lines = [""]
        for word in text.split():
            if lines[-1] and self.width(f"{lines[-1]} {word}", style) <= width:
                lines[-1] += f" {word}"
                continue
            if lines[-1]:
                lines.append("")
            for piece in [word] if self.width(word, style) <= width else _letters(word):
                if lines[-1] and self.width(lines[-1] + piece, style) > width:
                    lines.append("")
                lines[-1] += piece
        return lines

    def draw(self, canvas: Canvas, x_pt: float, y_pt: float, text: str, style: Style) -> None:
        canvas.setFillColor(style.colour)
        for run in self._runs(text, style.bold):
            if run.accents:
                self._draw_accented(canvas, x_pt, y_pt, run, style)
            else:
                _show(canvas, x_pt, y_pt, run.glyphs, run.font, style.size_pt)
            x_pt += run.width_em * style.size_pt

    def _draw_accented(self, canvas: Canvas, x: float, y: float, run: _Run, style: Style) -> None:
        size = style.size_pt
        # So that searching and copying give the letter, not its parts.
        letter = unicodedata.normalize("NFC", run.glyphs + run.accents)
        canvas.addLiteral(f"/Span <</ActualText <feff{letter.encode('utf-16-be').hex()}>>> BDC")
        above = any(unicodedata.combining(accent) == _ABOVE for accent in run.accents)
        if above and run.glyphs == "i":
            font = font_with("ı", style.bold, ()) or run.font
            _show(canvas, x, y, "ı", font, size)
        else:
            _show(canvas, x, y, run.glyphs, run.font, size)
        rise = _ACCENT_HEIGHT_EM if run.glyphs.isupper() or run.glyphs in "bdfhklt" else 0.0
        for accent in run.accents:
            glyph, drop = _ACCENTS[accent]
            font = font_with(glyph, style.bold, ()) or run.font
            left = x + (run.width_em - pdfmetrics.stringWidth(glyph, font, 1)) * size / 2
            is_above = unicodedata.combining(accent) == _ABOVE
            _show(canvas, left, y + (rise if is_above else -drop) * size, glyph, font, size)
            rise += _ACCENT_HEIGHT_EM * is_above
        canvas.addLiteral("EMC")

    def _runs(self, text: str, bold: bool) -> list[_Run]:
        if text.isascii() and text.isprintable():
            return [_plain(text, _helvetica(bold))]
        if (text, bold) not in self._laid_out:
            self._laid_out[text, bold] = self._lay_out(_printable(text), bold)
        return self._laid_out[text, bold]

    def _lay_out(self, text: str, bold: bool) -> list[_Run]:
        letters: list[str] = []
        fonts: list[str | None] = []
        for word in re.findall(" |[^ ]+", text):
            # One font for a whole word looks better, and joined scripts need it.
            word_font = self._font(word, bold)
            for letter in _letters(word):
                letters.append(letter)
                fonts.append(word_font or self._font(letter, bold))
        runs: list[tuple[int, _Run]] = []
        placed = zip(levels(letters), fonts, letters, strict=True)
        for (level, font), group in groupby(placed, lambda each: each[:2]):
            part = [letter for *_, letter in group]
            if font:
                runs.append((level, self._set("".join(part), font, backwards=level == 1)))
            else:
                runs += [(level, self._stand_in(letter, bold)) for letter in part]
        return in_visual_order(runs)

    def _font(self, text: str, bold: bool) -> str | None:
        text = "".join(character for character in text if character not in _JOINERS)
        if _is_western(text):
            return _helvetica(bold)
        return font_with(text, bold, self._font_folders)

    def _set(self, text: str, font: str, backwards: bool) -> _Run:
        joined = _JOINED.search(text)
        if joined and getattr(pdfmetrics.getFont(font), "shapable", False):
            shaped: Any = ttfonts.shapeStr(text, font, 1, force=True)
            return _Run(font, shaped, sum(each.x_advance for each in shaped.__shapeData__) / 1000)
        if joined:
            self._warn(
                f"{script_of(joined[0])} letters are printed unjoined and may be misread; "
                "install the Python package uharfbuzz"
            )
        if backwards:
            # Right-to-left fonts expect a vowel point to be drawn before its letter.
            text = text[::-1].translate(_MIRRORED)
        return _plain(re.sub(f"[{_JOINERS}]", "", text), font)

    def _stand_in(self, letter: str, bold: bool) -> _Run:
        base, *accents = list(unicodedata.normalize("NFD", letter))
        known = "".join(accent for accent in accents if accent in _ACCENTS)
        is_latin = _is_western(base)
        if not is_latin or len(known) < len(accents):
            self._warn(
                f"no font on this machine has some {script_of(letter[0])} characters, so they are "
                f"printed {'without an accent' if is_latin else 'as ?'}; install a TrueType font "
                "that has them, such as fonts-noto-core, fonts-droid-fallback or fonts-nanum"
            )
        run = _plain(base if is_latin else "?", _helvetica(bold))
        return _Run(run.font, run.glyphs, run.width_em, known if is_latin else "")

    def _warn(self, warning: str) -> None:
        self._warnings[warning] = None


def _helvetica(bold: bool) -> str:
    return "Helvetica-Bold" if bold else "Helvetica"


def _is_western(text: str) -> bool:
    return len(text.encode("cp1252", errors="ignore")) == len(text)


# A log measures each cell twice, and most cells repeat.
@lru_cache(maxsize=256)
def _plain(text: str, font: str) -> _Run:
    return _Run(font, text, pdfmetrics.stringWidth(text, font, 1))


def _printable(text: str) -> str:
    spaced = re.sub(r"\s", " ", unicodedata.normalize("NFC", text))
    return "".join(
        character
        for character in spaced
        if character in _JOINERS or unicodedata.category(character) not in ("Cc", "Cf")
    )


def _letters(word: str) -> list[str]:
    """Each character with the accents and joiners that follow it."""
    letters: list[str] = []
    for character in word:
        if letters and (character in _JOINERS or unicodedata.category(character)[0] == "M"):
            letters[-1] += character
        else:
            letters.append(character)
    return letters


def _show(canvas: Canvas, x: float, y: float, glyphs: str, font: str, size_pt: float) -> None:
    text = canvas.beginText(x, y)
    text.setFont(font, size_pt)
    text.textOut(glyphs)
    canvas.drawText(text)
