"""CSV as people save it: any common encoding and delimiter."""

import codecs
import csv
import io
import re
from collections.abc import Iterator

from station.exchange.grid import Cell, Grid, check_size
from station.incident.errors import RefusedError

_DELIMITERS = ",;\t|"
_SAVE_AGAIN = "save it as 'CSV UTF-8' or xlsx"
# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DECLARED_DELIMITER = re.compile(r'"?sep=([^\r\n])"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)
_BINARY = re.compile(r"[\x00-\x08\x0e-\x19]")
# What other code pages look like when read as Windows-1252, and Western text does not.
_NOT_WESTERN = re.compile(
    r"[\ufffdƒˆ˜‡‰‚¤¥¦¨¬¯¸]"
    r"|[^\x00-\x7f\xa0]{4}"
    r"|[ÂÃ][^\x00-\x7fÀ-ÿ]"
    r"|[a-z][À-ÖØ-ÞŠŒŽŸ]"
    r"|[A-Za-z][^\x00-\x7fÀ-ÿŠŒŽšœž’‘´·\xa0\xad][a-z]"
)


def delimited_grids(data: bytes) -> Iterator[Grid]:
    """The file split at each likely delimiter; only the header can tell which is meant."""
    text = _decode(data).replace("\ufeff", "").rstrip("\x1a")
    if found := _BINARY.search(text):
        line = text.count("\n", 0, found.start()) + 1
        raise RefusedError(
            f"the file is neither CSV nor xlsx, since line {line} holds a character that is not "
            f"text; {_SAVE_AGAIN}"
        )
    if declared := _DECLARED_DELIMITER.match(text):
        yield _split(text[declared.end() :], declared[1])
        return
    for delimiter in [each for each in _DELIMITERS if each in text] or ",":
        yield _split(text, delimiter)


def _decode(data: bytes) -> str:
    encoding = _marked_encoding(data)
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise RefusedError(
                f"the file is marked as {encoding.upper()} but is damaged; {_SAVE_AGAIN}"
            ) from error
    text = data.decode("cp1252", errors="replace")
    if not _BINARY.search(text) and (odd := _NOT_WESTERN.search(text)):
        row = len(text[: odd.end()].splitlines())
        raise RefusedError(
            f"row {row}: the letters are neither UTF-8 nor Windows-1252, "
            f"and would be garbled; {_SAVE_AGAIN}"
        )
    return text


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Unmarked UTF-16: delimiters and digits leave a zero in every other byte.
    even, odd = data[0::2].count(0), data[1::2].count(0)
    if max(even, odd) > len(data) // 8 and min(even, odd) < max(even, odd) // 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _split(text: str, delimiter: str) -> Grid:
    rows: list[list[Cell]] = []
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    cells = 0
    broken: set[int] = set()
    while True:
        try:
            fields = next(reader)
        except StopIteration:
            return Grid(rows, delimiter=delimiter, broken_rows=frozenset(broken))
        except csv.Error:
            # No fault yet: this may be the wrong delimiter, or a title above the table.
            broken.add(len(rows) + 1)
            fields = []
        cells += len(fields)
        check_size(len(rows), cells)
        rows.append([Cell.of(_unprotected(field)) for field in fields])


def _unprotected(field: str) -> str:
    """Exports write ="007" to keep a spreadsheet from dropping the zeros."""
    protected = re.fullmatch(r'="([^"]*)"', field)
    return protected[1] if protected else field
